using static KnockoffPipeline.Benchmarks.Rows;
using static KnockoffPipeline.Benchmarks.Workloads;

namespace KnockoffPipeline.Benchmarks;

/// <summary>Whole processes against their yardsticks, on one thread unless said.</summary>
internal sealed class Comparisons(Bench bench)
{
    private readonly Workloads work = new(bench);

    /// <summary>Runs the named groups, or all.</summary>
    public void Run(string[] chosen)
    {
        (string Name, Action Run)[] groups =
        [
            ("large", Large),
            ("huge", Huge),
            ("wide", Wide),
            ("threads", Threads),
            ("start", StartUp),
            ("paper", Paper),
            ("tall", Tall),
            ("logistic", Logistic),
            ("crossed", Crossed),
        ];
        if (chosen.Except(groups.Select(group => group.Name)).Any())
            throw new ArgumentException($"The groups are {string.Join(", ", groups.Select(group => group.Name))}, and kernels.");
        Header();
        foreach (var (_, run) in groups.Where(group => chosen.Length == 0 || chosen.Contains(group.Name)))
            run();
    }

    private void Large()
    {
        var threads = Environment.ProcessorCount;
        var fread = Bench.R("fread.R", work.Large.File, threads) with { Setting = ("OMP_NUM_THREADS", $"{threads}") };
        var (ours, release) = (
            work.Run(work.Large, oneThread: false),
            work.Run(work.Large, oneThread: false, tool: bench.Release)
        );
        var seconds = Bench.InTurn(
            5,
            () => bench.Time(ours).Seconds,
            () => bench.Time(fread).Reported("fread"),
            () => bench.Time(release).Seconds
        );
        AtMost(
            "Default method, 1,000,000 × 50 in 100,000 clusters, all threads, against `fread` reading the file",
            seconds[0],
            seconds[1],
            1.5
        );
        AtMost(
            "Its peak memory, against the numbers as doubles",
            bench.Time(ours, watchMemory: true).Peak,
            51 * sizeof(double),
            1.5,
            "MB"
        );
        AtMost("Its time, against the release", seconds[0], seconds[2], 1.25);
        var (tenth, longer) = (work.Made(10_000, 10, 50), work.Made(10_000, 100, 50));
        Command[] sizes = [work.Run(tenth), work.Run(work.Large), work.Run(longer)];
        var (times, peaks) = (bench.InTurn(3, sizes), Array.ConvertAll(sizes, size => bench.Time(size, watchMemory: true).Peak));
        foreach (var (what, k) in new[] { ("clusters", 1), ("rows a cluster", 2) })
        {
            AtMost($"Ten times the {what}: time", times[k], times[0], 11);
            AtMost($"Ten times the {what}: memory", peaks[k], peaks[0], 11, "MB");
        }
    }

    private void Huge()
    {
        var data = work.Made(1_000_000, 10, 50, shuffled: true);
        (Timing Timing, string Selection) Analyse(Command command) =>
            (bench.Time(command, watchMemory: true), File.ReadAllText(bench.PathOf("out/selection.csv")));
        var free = Analyse(work.Run(data, oneThread: false));
        var capped = Analyse(
            work.Run(data, oneThread: false) with
            {
                Setting = ("DOTNET_GCHeapHardLimit", $"0x{1_000_000_000:X}"),
            }
        );
        File.Delete(bench.PathOf(data.File));
        if (free.Selection != capped.Selection)
            throw new InvalidOperationException("The selection under the cap differs from that without it.");
        AtMost(
            "10,000,000 × 50 in 1,000,000 clusters, shuffled, all threads, in a heap of 1 GB, against no cap",
            capped.Timing.Seconds,
            free.Timing.Seconds,
            3
        );
        AtMost("Its peak memory, against no cap", capped.Timing.Peak, free.Timing.Peak, null, "MB");
    }

    private void Wide()
    {
        var seconds = bench.InTurn(3, work.Run(work.Wide), work.Run(work.Wide, tool: bench.Release));
        Faster("Default method, 20,000 × 1,000, against the release", seconds[0], seconds[1], 2);
        var (draw, note) = bench.TimeAtMost(Bench.R("baseline.R", work.Wide.File, 1), 4 * seconds[0]);
        Faster($"The same, against one draw in R{note}", seconds[0], draw, 1);
    }

    private void Threads()
    {
        var seconds = Bench.InTurn(
            3,
            () => work.Study(100, 2),
            () => work.Study(100, 1),
            () => work.Study(100, 1, bench.Release)
        );
        Faster("A study of 100 replicates on two threads, against one", seconds[0], seconds[1], 1.8);
        AtMost("On one thread, against the release", seconds[1], seconds[2], 1.25);
    }

    private void StartUp()
    {
        var seconds = bench.InTurn(
            21,
            work.Run(work.Paper, oneThread: false),
            work.Run(work.Paper, oneThread: false, tool: bench.Release),
            bench.Empty(),
            new([.. work.Run(work.Paper, oneThread: false).Words, "--threads", $"{Environment.ProcessorCount}"])
        );
        AtMost("Default method on the paper-size file, all threads, against the release", seconds[0], seconds[1], 1.5);
        AtMost("The same, against an empty program", seconds[0], seconds[2], 10);
        AtMost("The same, against a start without its rehearsal", seconds[0], seconds[3], 1);
    }

    private void Paper()
    {
        var baseline = bench.Time(Bench.R("baseline.R", work.Paper.File, 31));
        var seconds = bench.InTurn(5, work.Run(work.Paper, PaperMethod), work.Run(work.Paper, PaperMethod, tool: bench.Release));
        Faster("Paper-size file, `gaussian` + `lasso-cv`, 31 draws, against R", seconds[0], baseline.Seconds, 10);
        AtMost("The same, against the release", seconds[0], seconds[1], 1.25);
        Faster(
            "The same for each replicate of a study, against R's analysis alone",
            work.Study(40, 1) / 40,
            baseline.Reported("analysis"),
            25
        );
    }

    private void Tall()
    {
        var (ours, release) = (work.TallDraw(), work.TallDraw(bench.Release));
        Faster(
            "50,000 × 100, `gaussian` + `lasso-cv`, each draw, against R",
            ours,
            bench.Time(Bench.R("baseline.R", work.Tall.File, 2)).Reported("draws") / 2,
            50
        );
        AtMost("The same, against the release", ours, release, 1.25);
    }

    private void Crossed()
    {
        bench.Time(Bench.R("layouts.R"));
        foreach (
            var (name, keys, peer) in new[]
            {
                ("InstEval", "cluster: s, crossed: d, categorical: dept, ", "lmer"),
                ("VerbAgg", "cluster: id, crossed: item, family: binomial, ", "glmer"),
            }
        )
        {
            var seconds = Bench.InTurn(
                3,
                () => bench.Time(work.Run(new($"{name}.csv", keys))).Seconds,
                () => bench.Time(Bench.R("crossed.R", name)).Reported("fit")
            );
            Faster($"Crossed analysis of {name}, against one fit by `{peer}`", seconds[0], seconds[1], 3);
        }

        DataFiles.WriteWorkers(bench.PathOf("workers.csv"), 200_000, 10_000);
        var crossed = bench.Time(
            work.Run(new("workers.csv", "cluster: worker, crossed: firm, "), oneThread: false),
            watchMemory: true
        );
        var plain = bench.Time(work.Run(new("workers.csv", "cluster: worker, exclude: firm, "), oneThread: false));
        AtMost(
            "1,000,000 × 10 of 200,000 workers in 10,000 firms, all threads, against leaving the firms out",
            crossed.Seconds,
            plain.Seconds,
            null
        );
        AtMost("Its peak memory, against 4 GB", crossed.Peak, 4000, 1, "MB");
    }

    private void Logistic()
    {
        var (paper, linear) = (work.Logistic(work.Paper), work.Made(10_000, 10, 50));
        var ours = bench.InTurn(5, work.Run(paper))[0];
        var (glmer, note) = bench.TimeAtMost(Bench.R("glmer.R", paper.File), 50 * ours);
        Faster($"Logistic analysis of the paper-size file, against one fit by `glmer`{note}", ours, glmer, 20);
        var seconds = bench.InTurn(3, work.Run(work.Logistic(linear)), work.Run(linear));
        AtMost("Logistic analysis of 100,000 × 50 in 10,000 clusters, against the linear one", seconds[0], seconds[1], 10);
    }
}

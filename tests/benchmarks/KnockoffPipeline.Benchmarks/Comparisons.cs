using static KnockoffPipeline.Benchmarks.Rows;
using static KnockoffPipeline.Benchmarks.Workloads;

namespace KnockoffPipeline.Benchmarks;

/// <summary>Whole processes against their yardsticks, on one thread unless said.</summary>
internal sealed class Comparisons(Bench bench)
{
    private readonly Workloads work = new(bench);

    /// <summary>Runs the named groups, or all but the last.</summary>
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
            ("many", Many),
            ("release", Release),
        ];
        if (chosen.Except(groups.Select(group => group.Name)).Any())
            throw new ArgumentException($"The groups are {string.Join(", ", groups.Select(group => group.Name))}, and kernels.");
        Header();
        foreach (var (_, run) in chosen.Length == 0 ? groups[..^1] : groups.Where(group => chosen.Contains(group.Name)))
            run();
    }

    private void Large()
    {
        var threads = Environment.ProcessorCount;
        var fread = Bench.R("fread.R", work.Large.File, threads) with { Setting = ("OMP_NUM_THREADS", $"{threads}") };
        var ours = work.Run(work.Large, oneThread: false);
        var seconds = Bench.InTurn(
            7,
            () => bench.Time(ours).Seconds,
            () => bench.Time(fread).Reported("fread"),
            () => bench.Time(ours with { Setting = ("DOTNET_EnableAVX512", "0") }).Seconds
        );
        AtMost("1,000,000 × 50 in 100,000 clusters, all threads, against `fread` reading the file", seconds[0], seconds[1], 1.5);
        AtMost("The same with 256-bit registers only", seconds[2], seconds[1], 1.5);
        AtMost(
            "Its peak memory, against the numbers as doubles",
            bench.Time(ours, watchMemory: true).Peak,
            51 * sizeof(double),
            1.5,
            "MB"
        );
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
        var ours = bench.InTurn(3, work.Run(work.Wide))[0];
        var (draw, note) = bench.TimeAtMost(Bench.R("baseline.R", work.Wide.File, 1), 5 * ours);
        Faster($"20,000 × 1,000, against one draw of knockoffs in R{note}", ours, draw, 1);
    }

    private void Many()
    {
        var (small, large) = (work.Made(100, 4, 500), work.Made(100, 4, 10_000));
        double Peer(Data data, string name) => bench.Time(Bench.R("many.R", data.File, name)).Reported("analysis");
        var seconds = Bench.InTurn(3, () => bench.Time(work.Run(large)).Seconds, () => Peer(large, "glmnet"));
        AtMost("400 × 10,000 at both levels, against `fread` and one `cv.glmnet` a level", seconds[0], seconds[1], 2);
        AtMost("Its peak memory, against 1 GB", bench.Time(work.Run(large), watchMemory: true).Peak, 1000, 1, "MB");
        Faster("400 × 500 at both levels, against stabs", bench.InTurn(3, work.Run(small))[0], Peer(small, "stabs"), 1);
        var widest = bench.Time(work.Run(work.Made(250, 4, 50_000), oneThread: false), watchMemory: true);
        AtMost(
            $"Peak memory of 1,000 × 50,000, which takes {widest.Seconds:0} s on all threads, against 4 GB",
            widest.Peak,
            4000,
            1,
            "MB"
        );
    }

    private void Threads()
    {
        var seconds = Bench.InTurn(3, () => work.Study(100, 2), () => work.Study(100, 1));
        Faster("A study of 100 replicates on two threads, against one", seconds[0], seconds[1], 1.8);
    }

    private void StartUp()
    {
        var seconds = bench.InTurn(21, work.Run(work.Paper, oneThread: false), bench.Empty());
        AtMost("The paper-size file, all threads, against an empty program", seconds[0], seconds[1], null);
    }

    private void Paper()
    {
        var baseline = bench.Time(Bench.R("baseline.R", work.Paper.File, 31));
        Faster(
            "The paper-size file, `gaussian` + `lasso-cv`, 31 draws, against R",
            bench.InTurn(5, work.Run(work.Paper, PaperMethod))[0],
            baseline.Seconds,
            10
        );
        Faster(
            "The same for each replicate of a study, against R's analysis alone",
            work.Study(40, 1) / 40,
            baseline.Reported("analysis"),
            25
        );
    }

    private void Tall() =>
        Faster(
            "50,000 × 100, `gaussian` + `lasso-cv`, each draw, against R",
            work.TallDraw(),
            bench.Time(Bench.R("baseline.R", work.Tall.File, 2)).Reported("draws") / 2,
            50
        );

    // Shows whether a change has made anything slower.
    private void Release()
    {
        foreach (
            var (what, data) in new[]
            {
                ("The paper-size file", work.Paper),
                ("1,000,000 × 50", work.Large),
                ("20,000 × 1,000", work.Wide),
            }
        )
        {
            var seconds = bench.InTurn(data == work.Paper ? 15 : 3, work.Run(data), work.Run(data, tool: bench.Release));
            AtMost($"{what}, against the release", seconds[0], seconds[1], 1.1);
        }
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

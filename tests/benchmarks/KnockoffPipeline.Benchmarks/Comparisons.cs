using System.Diagnostics;
using System.Globalization;
using KnockoffPipeline.Tests;

namespace KnockoffPipeline.Benchmarks;

/// <summary>Whole processes against their yardsticks, on one thread unless said. Prints a Markdown table.</summary>
internal sealed class Comparisons(Bench bench)
{
    private const string PaperMethod = "knockoffs: {generator: gaussian}, select: {selector: lasso-cv}";

    /// <summary>Runs the named groups, or all.</summary>
    public void Run(string[] chosen)
    {
        (string Name, Action Run)[] groups =
        [
            ("paper", Paper),
            ("tall", Tall),
            ("start", StartUp),
            ("large", Large),
            ("wide", Wide),
            ("threads", Threads),
        ];
        if (chosen.Except(groups.Select(group => group.Name)).Any())
            throw new ArgumentException($"The groups are {string.Join(", ", groups.Select(group => group.Name))}, and kernels.");
        bench.Time(bench.Knockoff("simulate", PaperStudy("knockoffs: {}"), "--out", "paper"));
        Console.WriteLine("| Work | Ours | Yardstick | Ratio | Target |\n|---|--:|--:|--:|---|");
        foreach (var (_, run) in groups.Where(group => chosen.Length == 0 || chosen.Contains(group.Name)))
            run();
    }

    private void Paper()
    {
        var baseline = bench.Time(Baseline("paper/data.csv", 31));
        var whole = Bench.Median(5, () => bench.Time(RunOn("paper/data.csv", PaperMethod)).Seconds);
        Faster("Paper-size file, `gaussian` + `lasso-cv`, 31 draws, against R", whole, baseline.Seconds, 10);
        Faster(
            "The same for each replicate of a study, against R's analysis alone",
            Study(PaperMethod, 40, 1) / 40,
            Reported(baseline.Output, "analysis"),
            25
        );
    }

    private void Tall()
    {
        DataFiles.Write(bench.PathOf("tall.csv"), 50_000, 1, 100);
        double Draws(int count) =>
            Bench.Median(3, () =>
                bench.Time(RunOn("tall.csv", $"knockoffs: {{generator: gaussian, draws: {count}}}", clustered: false)).Seconds
            );
        Faster(
            "50,000 × 100, the same method, each draw, against R",
            (Draws(31) - Draws(1)) / 30,
            Reported(bench.Time(Baseline("tall.csv", 2)).Output, "draws") / 2,
            50
        );
    }

    private void StartUp()
    {
        var seconds = Bench.InTurn(
            21,
            () => bench.Time(RunOn("paper/data.csv", "", oneThread: false)).Seconds,
            () => bench.Time(bench.Empty).Seconds
        );
        AtMost("Default method on the paper-size file, all threads, against an empty program", seconds[0], seconds[1], 10, "s");
    }

    private void Large()
    {
        const double megabyte = 1e6;
        (double Seconds, double Peak) Measure(string file, int clusters, int size)
        {
            DataFiles.Write(bench.PathOf(file), clusters, size, 50);
            var runs = Enumerable.Range(0, 3).Select(_ => bench.Time(RunOn(file, ""), watchMemory: true)).ToList();
            return (runs.Select(run => run.Seconds).Order().ElementAt(1), runs.Max(run => run.Peak) / megabyte);
        }

        var large = Measure("large.csv", 100_000, 10);
        var seconds = Bench.InTurn(
            5,
            () => bench.Time(["dotnet", typeof(Bench).Assembly.Location, "parse", "large.csv"]).Seconds,
            () => bench.Time(RunOn("large.csv", "", oneThread: false)).Seconds,
            () => bench.Time(RunOn("large.csv", "")).Seconds
        );
        AtMost(
            "Default method, 1,000,000 × 50 in 100,000 clusters, all threads, against parsing with Sep",
            seconds[1],
            seconds[0],
            2,
            "s"
        );
        AtMost("The same on one thread", seconds[2], seconds[0], 2, "s");
        AtMost("Its peak memory, against the numbers as doubles", large.Peak, 1e6 * 51 * sizeof(double) / megabyte, 3, "MB");
        var (tenth, longer) = (Measure("tenth.csv", 10_000, 10), Measure("large.csv", 10_000, 100));
        foreach (var (what, tenfold) in new[] { ("clusters", large), ("rows a cluster", longer) })
        {
            AtMost($"Ten times the {what}: time", tenfold.Seconds, tenth.Seconds, 11, "s");
            AtMost($"Ten times the {what}: memory", tenfold.Peak, tenth.Peak, 11, "MB");
        }
    }

    // One draw in R takes so long that it is stopped once it has lost by a wide margin.
    private void Wide()
    {
        const int patience = 4;
        DataFiles.Write(bench.PathOf("wide.csv"), 20_000, 1, 1000);
        var ours = bench.Time(RunOn("wide.csv", "", clustered: false)).Seconds;
        using var baseline = bench.Start(Baseline("wide.csv", 1));
        if (baseline.StandardOutput.ReadLine() != "drawing")
            throw new InvalidOperationException(baseline.StandardError.ReadToEnd());
        var clock = Stopwatch.StartNew();
        var ended = baseline.WaitForExit(TimeSpan.FromSeconds(patience * ours));
        baseline.Kill(entireProcessTree: true);
        if (ended && baseline.ExitCode != 0)
            throw new InvalidOperationException(baseline.StandardError.ReadToEnd());
        Faster(
            $"Default method, 20,000 × 1,000, 1001 draws, against one draw in R{(ended ? "" : " (stopped unfinished)")}",
            ours,
            clock.Elapsed.TotalSeconds,
            1
        );
    }

    private void Threads()
    {
        var seconds = Bench.InTurn(3, () => Study(PaperMethod, 100, 2), () => Study(PaperMethod, 100, 1));
        Faster("A study on two threads, against one", seconds[0], seconds[1], 1.8);
    }

    private static string[] Baseline(string file, int draws) =>
        ["Rscript", Repository.PathOf("tests/benchmarks/baseline.R"), file, $"{draws}"];

    private static double Reported(string output, string name) =>
        double.Parse(
            output.Split('\n').Last(line => line.StartsWith(name + " ", StringComparison.Ordinal)).Split(' ')[1],
            CultureInfo.InvariantCulture
        );

    private string[] RunOn(string file, string stages, bool clustered = true, bool oneThread = true)
    {
        var roles =
            (clustered ? "cluster: cluster, " : "")
            + (file.StartsWith("paper", StringComparison.Ordinal) ? "exclude: time, " : "");
        File.WriteAllText(bench.PathOf("run.yaml"), $"{{load: {{{roles}file: {file}, response: y}}, {stages}}}");
        return bench.Knockoff(["run", "run.yaml", "--out", "out", .. oneThread ? ["--threads", "1"] : Array.Empty<string>()]);
    }

    private string PaperStudy(string method)
    {
        var design = File.ReadAllText(Repository.PathOf("pipelines/paper-study.yaml")).Split("simulate:")[1].Split("scenarios:")[
            0
        ];
        File.WriteAllText(
            bench.PathOf("study.yaml"),
            $"simulate:{design}scenarios: {{name: paper}}\nmethods: {{name: timed, {method}}}"
        );
        return "study.yaml";
    }

    private double Study(string method, int replicates, int threads) =>
        bench
            .Time(
                bench.Knockoff(
                    "study",
                    PaperStudy(method),
                    "--replicates",
                    $"{replicates}",
                    "--threads",
                    $"{threads}",
                    "--out",
                    Path.GetRandomFileName()
                )
            )
            .Seconds;

    private static void Faster(string work, double ours, double yardstick, double target) =>
        Row(work, ours, yardstick, "s", $"{yardstick / ours:0.00}× faster", $"at least {target}×", yardstick / ours >= target);

    private static void AtMost(string work, double ours, double yardstick, double target, string unit) =>
        Row(work, ours, yardstick, unit, $"{ours / yardstick:0.00}×", $"at most {target}×", ours / yardstick <= target);

    private static void Row(string work, double ours, double yardstick, string unit, string ratio, string target, bool isMet)
    {
        string Amount(double value) => value.ToString(value >= 100 ? "0" : "G3", CultureInfo.InvariantCulture) + " " + unit;
        Console.WriteLine($"| {work} | {Amount(ours)} | {Amount(yardstick)} | {ratio} | {target}{(isMet ? "" : ", missed")} |");
    }
}

namespace KnockoffPipeline.Tests;

public sealed class StudyCommandTests : IDisposable
{
    internal const string Study = """
        replicates: 7
        pooled: true
        simulate: {clusters: 40, within: {count: 4}, between: {count: 3}, effects: {within: {X1: 0.3}, between: {Z1: 0.5}}}
        scenarios: [{name: a}, {name: b, size: 3}]
        methods:
          - {name: default, knockoffs: {draws: 21}, select: {control: {pfer: [1, 2]}}}
          - {name: lasso, select: {selector: elastic-net, options: {alpha: 1}}}
        """;

    private readonly Scratch scratch = new();

    public StudyCommandTests() => scratch.Write("study.yaml", Study);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void The_summary_is_the_mean_of_the_replicates_at_every_level()
    {
        Succeed("study", "study.yaml", "--out", "out");

        var (summary, replicates) = (Rows("out/summary.csv"), Rows("out/replicates.csv"));
        Assert.Equal("scenario,method,level,replicates,pfer,pfer_se,fdr,fdr_se,tpr,tpr_se,seconds", string.Join(',', summary[0]));
        Assert.Equal(["within", "between", "combined", "pooled"], summary.Skip(1).Take(4).Select(row => row[2]));
        Assert.Equal((2 * 3 * 4, 2 * 3 * 4 * 7), (summary.Length - 1, replicates.Length - 1));
        Assert.All(summary.Skip(1), row =>
        {
            var wrong = replicates.Where(one => one.Take(3).SequenceEqual(row.Take(3))).Select(one => Number(one[5])).ToList();
            Assert.Equal(wrong.Average(), Number(row[4]), 1e-4);
            Assert.Equal(Math.Sqrt(wrong.Sum(count => Math.Pow(count - wrong.Average(), 2)) / 6 / 7), Number(row[5]), 1e-4);
        });
        Assert.Equal(Number(summary[1][4]) + Number(summary[2][4]), Number(summary[3][4]), 1e-4);
        Assert.True(File.Exists(scratch.PathOf("out/report.html")));
    }

    [Fact]
    public void Shards_give_the_figures_of_a_straight_run_and_the_merge_names_missing_ones()
    {
        Succeed("study", "study.yaml", "--out", "straight", "--threads", "1");
        Succeed("study", "study.yaml", "--out", "parts", "--shard", "2/3");

        var early = Run("merge", "study.yaml", "--out", "parts");
        Succeed("study", "study.yaml", "--out", "parts", "--shard", "3/3");
        Succeed("study", "study.yaml", "--out", "parts", "--shard", "1/3");
        Succeed("merge", "study.yaml", "--out", "parts");

        Assert.Equal(2, early.Status);
        Assert.Contains("shards 1/3, 3/3", early.Errors);
        AssertSameFigures(scratch.PathOf("straight"), scratch.PathOf("parts"));
    }

    [Theory]
    [InlineData("KILL")]
    [InlineData("INT")]
    public void An_interrupted_study_goes_on_to_the_same_figures(string signal)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals are sent with kill.");
        string[] command = ["study", "study.yaml", "--replicates", "150", "--threads", "1", "--out"];
        var checkpoint = scratch.PathOf("broken/checkpoints/shard-1-of-1.jsonl");

        Tool.Interrupt(Tool.StartInfo(scratch.Folder, [.. command, "broken"]), signal, () =>
            File.Exists(checkpoint) && new FileInfo(checkpoint).Length > 5000
        );
        Assert.False(File.Exists(scratch.PathOf("broken/summary.csv")));
        File.AppendAllText(checkpoint, "{\"scenario\":\"a\",\"replicate\":149,\"tall");

        Assert.Contains("came from the checkpoints", Succeed([.. command, "broken"]).Errors);
        Succeed([.. command, "straight"]);
        AssertSameFigures(scratch.PathOf("straight"), scratch.PathOf("broken"));
    }

    [Fact]
    public void A_checkpoint_serves_more_replicates_but_not_another_study()
    {
        Succeed("study", "study.yaml", "--out", "out", "--replicates", "2");
        scratch.Write("study.yaml", "# A comment changes nothing.\n" + Study);
        Assert.Contains("4 of 6 replicates came", Succeed("study", "study.yaml", "--out", "out", "--replicates", "3").Errors);
        var before = scratch.Read("out/summary.csv");

        scratch.Write("study.yaml", Study.Replace("Z1: 0.5", "Z1: 0.6"));
        var refused = Run("study", "study.yaml", "--out", "out");

        Assert.Equal((2, before), (refused.Status, scratch.Read("out/summary.csv")));
        Assert.Contains("a different study", refused.Errors);
    }

    [Fact]
    public void A_checkpoint_of_format_1_opens()
    {
        var stored = Repository.PathOf("tests/stored/checkpoint-1");
        scratch.Write("out/checkpoints/shard-1-of-1.jsonl", File.ReadAllText(Path.Combine(stored, "shard-1-of-1.jsonl")));

        Succeed("merge", Path.Combine(stored, "study.yaml"), "--out", "out");

        Assert.Equal(File.ReadAllText(Path.Combine(stored, "summary.csv")), scratch.Read("out/summary.csv"));
    }

    [Fact]
    public void Failed_replicates_are_counted_and_shown()
    {
        scratch.Write(
            "study.yaml",
            "replicates: 3\nscenarios: {name: s, clusters: 12, within: {count: 8}}\nmethods: {name: m, knockoffs: {generator: fixed-x, draws: 5}}"
        );

        var outcome = Succeed("study", "study.yaml", "--out", "out");

        Assert.Equal(["3", "0", "0"], Rows("out/summary.csv").Skip(1).Select(row => row[3]));
        Assert.Contains("fixed-X knockoffs for 8 columns", outcome.Output);
        Assert.Contains("replicates failed", outcome.Errors);
        Assert.Contains("fixed-X knockoffs for 8 columns", scratch.Read("out/replicates.csv"));
    }

    [Fact]
    public void A_matrix_that_is_not_positive_definite_is_refused_by_name()
    {
        scratch.Write("study.yaml", Study.Replace("size: 3", "between: {correlation: {rho: -0.5}}"));

        var outcome = Run("study", "study.yaml");

        Assert.Equal(2, outcome.Status);
        Assert.Contains("line 4: the 'between' correlation matrix of scenario 'b' is not positive definite", outcome.Errors);
    }

    [Fact]
    public void Simulate_writes_data_in_which_run_finds_the_truth()
    {
        scratch.Write("study.yaml", Study.Replace("clusters: 40", "clusters: 400"));
        scratch.Write(
            "run.yaml",
            "load: {file: out/data.csv, cluster: cluster, response: y, adjust: time}\nselect: {control: {pfer: 0.02}}"
        );

        Succeed("simulate", "study.yaml", "--scenario", "b", "--out", "out");
        Succeed("run", "run.yaml", "--out", "run");

        Assert.Equal(1201, Rows("out/data.csv").Length);
        Assert.Equal(
            Rows("out/truth.csv").Where(row => row[2] == "true").Select(row => (row[0], row[1])),
            Rows("run/selection.csv").Where(row => row[2] == "true").Select(row => (row[1], row[0]))
        );
    }

    /// <summary>Compares all but the timings.</summary>
    internal static void AssertSameFigures(string first, string second)
    {
        foreach (var (name, seconds) in new[] { ("summary.csv", 10), ("replicates.csv", 8) })
        {
            IEnumerable<string> Figures(string folder) =>
                File.ReadLines(Path.Combine(folder, name)).Select(line => string.Join(',', line.Split(',')[..seconds]));
            Assert.Equal(Figures(first), Figures(second));
        }
    }

    private static double Number(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);

    private string[][] Rows(string name) => [.. File.ReadLines(scratch.PathOf(name)).Select(line => line.Split(','))];

    private Outcome Run(params string[] arguments) => Tool.Run(scratch.Folder, arguments);

    private Outcome Succeed(params string[] arguments) => Run(arguments).Succeeded();
}

using System.Text.Json;

namespace KnockoffPipeline.Tests;

public sealed class RunCommandTests : IDisposable
{
    private const string Load =
        "load: {file: males.csv, cluster: nr, response: wage, predictors: [exper, union, married, health, school, ethn]}\n";
    private static readonly string[] Files = ["result.json", "selection.csv", "pipeline.yaml", "predictor.json", "report.html"];
    private readonly Scratch scratch = new();

    public RunCommandTests() => File.Copy(Repository.PathOf("pipelines/data/males.csv"), scratch.PathOf("males.csv"));

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("auto")]
    [InlineData("gaussian")]
    [InlineData("sparse-sequential")]
    public void The_wage_panel_gives_experience_within_and_school_and_union_between(string generator)
    {
        var outcome = Run(Load + $"knockoffs: {{generator: {generator}}}").Succeeded();

        using var result = JsonDocument.Parse(scratch.Read("out/result.json"));
        var data = result.RootElement.GetProperty("data");
        Assert.Equal((4360, 545), (data.GetProperty("rows").GetInt32(), data.GetProperty("clusters").GetInt32()));
        Assert.All(["within,exper,true", "between,school,true", "between,union,true", "within,health,false"], line =>
            Assert.Contains(line, scratch.Read("out/selection.csv"))
        );
        Assert.Matches(@"exper +0\.0\d+ +0\.00\d+ +(1\.000 +yes|0\.0\d+ +0\.0\d+ to 0\.0\d+ +< 0\.0001 +firm)", outcome.Output);
        Assert.DoesNotContain("warning", outcome.Output);
    }

    [Fact]
    public void Faults_in_keys_columns_plugins_and_options_come_at_once_and_before_any_work()
    {
        var outcome = Run(
            "sed: 1\n"
                + Load.Replace("married", "maried")
                + "knockoffs: {generator: gaussain}\nselect: {selector: lasso-cv, options: {lambda: 3}}"
        );

        Assert.Equal(2, outcome.Status);
        Assert.All(["line 1.*'seed'", "line 2.*'married'", "line 3.*'gaussian'", "line 4.*'lambdas'"], expected =>
            Assert.Matches(expected, outcome.Errors)
        );
        Assert.False(Directory.Exists(scratch.PathOf("out")));
    }

    [Theory]
    [InlineData(
        "load: {file: males.csv, cluster: nr, response: wage, adjust: year, categorical: year, missing: impute, imputations: 2}\nknockoffs: {draws: 51}"
    )]
    [InlineData(
        "load: {file: males.csv, response: union, predictors: [wage, school, ethn]}\nselect: {control: {kfwer: {alpha: 0.2}}}"
    )]
    [InlineData(
        "load: {file: males.csv, cluster: nr, response: wage, predictors: [school, ethn]}\nlevels: {between: {select: {selector: elastic-net}}}"
    )]
    public void The_resolved_pipeline_repeats_the_run(string pipeline)
    {
        Run(pipeline, "--seed", "7").Succeeded();

        Tool.Run(scratch.Folder, "run", "out/pipeline.yaml", "--out", "again", "--threads", "1").Succeeded();

        Assert.Equal(scratch.Read("out/selection.csv"), scratch.Read("again/selection.csv"));
        Assert.Equal(scratch.Read("out/pipeline.yaml"), scratch.Read("again/pipeline.yaml"));
    }

    [Fact]
    public void Dropped_rows_are_reported_with_the_column_responsible()
    {
        var outcome = Run(Load.Replace("ethn", "residence")).Succeeded();

        Assert.StartsWith(
            "3,115 rows in 429 clusters (nr). Values are missing in 'residence' (1,245). Dropped: 1,245 rows and 116 whole clusters.",
            outcome.Output
        );
        Assert.Contains("1,245 rows (28.6%)", outcome.Errors);
    }

    [Fact]
    public void A_users_own_pipeline_is_never_replaced()
    {
        var outcome = Tool.Run(scratch.Folder, "run", scratch.Write("pipeline.yaml", Load), "--out", ".");

        Assert.Equal((2, Load), (outcome.Status, scratch.Read("pipeline.yaml")));
    }

    [Fact]
    public void An_interruption_leaves_earlier_results_whole()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals are sent with kill.");
        Run(Load).Succeeded();
        var before = Array.ConvertAll(Files, name => scratch.Read($"out/{name}"));
        scratch.Write("p.yaml", Load + "knockoffs: {generator: sequential, draws: 100000}");
        var polls = 0;

        var status = Tool.Interrupt(Tool.StartInfo(scratch.Folder, "run", "p.yaml", "--out", "out"), "INT", () => ++polls > 150);

        Assert.NotEqual(0, status);
        Assert.Equal(before, Array.ConvertAll(Files, name => scratch.Read($"out/{name}")));
        Assert.Equal(Files.Length, Directory.GetFiles(scratch.PathOf("out")).Length);
    }

    [Theory]
    [InlineData("run", "nothing.yaml")]
    [InlineData("run", "males.csv")]
    [InlineData("run", "p.yaml", "--threads", "0")]
    [InlineData("run", "p.yaml", "--out", "males.csv/results")]
    [InlineData("study", "p.yaml")]
    [InlineData("study", "p.yaml", "--shard", "0/2")]
    [InlineData("rnu")]
    public void A_wrong_command_line_exits_2_without_a_stack_trace(params string[] arguments)
    {
        scratch.Write("p.yaml", Load);

        var outcome = Tool.Run(scratch.Folder, arguments);

        Assert.Equal((2, ""), (outcome.Status, outcome.Output));
        Assert.StartsWith("error: ", outcome.Errors);
        Assert.DoesNotContain("   at ", outcome.Errors);
    }

    [Fact]
    public void Work_that_cannot_fit_in_memory_is_refused()
    {
        var start = Tool.StartInfo(scratch.Folder, "run", scratch.Write("p.yaml", Load + "knockoffs: {draws: 1000000}"));
        start.Environment["DOTNET_GCHeapHardLimit"] = "0x8000000";

        var outcome = Tool.Run(start);

        Assert.Equal(2, outcome.Status);
        Assert.Contains("GB of memory", outcome.Errors);
    }

    private Outcome Run(string pipeline, params string[] more) =>
        Tool.Run(scratch.Folder, ["run", scratch.Write("p.yaml", pipeline), "--out", "out", .. more]);
}

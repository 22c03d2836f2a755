namespace KnockoffPipeline.Tests;

/// <summary><c>knockoff run DATA</c>. The R and Python packages' own tests cover <c>--frame</c>.</summary>
public sealed class RunDataTests : IDisposable
{
    private const string Saved = "results/males/males.yaml";
    private const string Selection = "results/males/selection.csv";
    private readonly Scratch scratch = new();

    public RunDataTests() => File.Copy(Repository.PathOf("pipelines/data/males.csv"), scratch.PathOf("males.csv"));

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void One_step_gives_a_report_and_a_pipeline_that_repeats_it()
    {
        OneStep("--seed", "5", "--exclude", "residence").Succeeded();
        var selection = scratch.Read(Selection);
        File.Delete(scratch.PathOf(Selection));

        Tool.Run(scratch.Folder, "run", Saved).Succeeded();

        Assert.Contains("between,school,true", selection);
        Assert.DoesNotContain("residence", selection);
        Assert.Equal(selection, scratch.Read(Selection));
        Assert.Contains("\nseed: 5\n", scratch.Read(Saved));
        Assert.True(File.Exists(scratch.PathOf("results/males/report.html")));
    }

    [Fact]
    public void An_edited_pipeline_is_never_replaced_and_an_unedited_one_is()
    {
        OneStep().Succeeded();
        foreach (var path in new[] { Saved, "results/males/pipeline.yaml" })
        {
            var original = scratch.Read(path);
            scratch.Write(path, original + "# Mine\n");

            var refused = OneStep();

            Assert.Equal(2, refused.Status);
            Assert.Contains($"{Path.GetFileName(path)} has been edited", refused.Errors);
            Assert.EndsWith("# Mine\n", scratch.Read(path));
            scratch.Write(path, original);
        }

        OneStep("--seed", "2").Succeeded();
        Assert.Contains("\nseed: 2\n", scratch.Read(Saved));
    }

    [Theory]
    [InlineData("males.csv --cluster nr", "needs --response")]
    [InlineData("males.csv", "--response")]
    [InlineData("mine.yaml --response wage", "--response goes with a data file")]
    [InlineData("males.csv --response wages", "'wage'")]
    public void A_wrong_call_says_what_to_do_and_leaves_nothing(string arguments, string message)
    {
        var outcome = Tool.Run(scratch.Folder, ["run", .. arguments.Split(' ')]);

        Assert.Equal(2, outcome.Status);
        Assert.Contains(message, outcome.Errors);
        Assert.False(Directory.Exists(scratch.PathOf("results")));
    }

    private Outcome OneStep(params string[] more) =>
        Tool.Run(scratch.Folder, ["run", "males.csv", "--cluster", "nr", "--response", "wage", .. more]);
}

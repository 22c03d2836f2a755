namespace KnockoffPipeline.Tests;

public sealed class PluginsCommandTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void The_list_includes_the_environments_folders_and_warns_of_unusable_plugins()
    {
        var start = Tool.StartInfo(scratch.Folder, "plugins");
        start.Environment["KNOCKOFF_PLUGINS"] = Outside.Folder + Path.PathSeparator;
        var outcome = Tool.Run(start);
        Assert.Equal(0, outcome.Status);
        Assert.Matches(@"(?s)fixed-x +fixed-X generator.*outsider +moment selector", outcome.Output);
        Assert.Contains("warning: The plugin 'idle' in", outcome.Errors);
    }

    [Fact]
    public void A_description_shows_options_with_their_defaults() =>
        Assert.Matches(@"trees +100 +a whole number from 1 to", Tool.Run(scratch.Folder, "plugins", "describe", "forest").Output);

    [Theory]
    [InlineData("describe forrest", "Did you mean 'forest'?")]
    [InlineData("verify absent", "does not exist")]
    [InlineData("verify .", "holds no plugin")]
    [InlineData("verify --name script", "--option file=FILE")]
    [InlineData("verify --name forest --option trees=0", "from 1 to")]
    [InlineData("verify --option trees=5", "Say with --name")]
    public void Wrong_input_is_explained(string arguments, string message)
    {
        var outcome = Tool.Run(scratch.Folder, ["plugins", .. arguments.Split(' ')]);
        Assert.Equal(2, outcome.Status);
        Assert.Contains(message, outcome.Errors);
    }

    [Theory]
    [InlineData("none", 0, "ok    W flips under swaps")]
    [InlineData("cheat", 1, "FAIL  W flips under swaps")]
    public void Verify_gives_its_verdict_in_the_exit_status(string fault, int status, string line)
    {
        var outcome = Tool.Run(
            scratch.Folder,
            "plugins",
            "verify",
            Outside.Folder,
            "--name",
            "outsider",
            "--option",
            $"fault={fault}"
        );
        Assert.Equal(status, outcome.Status);
        Assert.Contains(line, outcome.Output);
    }

    [Theory]
    [InlineData("throw", "Out of luck.")]
    [InlineData("nan", "NaN")]
    [InlineData("short", "returned 1 ")]
    public void A_run_names_the_plugin_that_misbehaves(string fault, string detail)
    {
        var outcome = Run($"select: {{selector: outsider, options: {{fault: {fault}}}}}");
        Assert.Equal(1, outcome.Status);
        Assert.Contains("outsider", outcome.Errors);
        Assert.Contains(detail, outcome.Errors);
        Assert.DoesNotContain("   at ", outcome.Errors);
    }

    [Theory]
    [InlineData("outsider", 0, "")]
    [InlineData("idle", 2, "exactly one of")]
    public void An_unusable_plugin_stops_only_the_run_that_names_it(string selector, int status, string message)
    {
        var outcome = Run($"select: {{selector: {selector}}}");
        Assert.True(status == outcome.Status, outcome.Errors);
        Assert.Contains(message, outcome.Errors);
    }

    private Outcome Run(string select)
    {
        Outside.CopyTo(scratch, "mine");
        File.Copy(Repository.PathOf("pipelines/data/males.csv"), scratch.PathOf("males.csv"));
        scratch.Write(
            "p.yaml",
            $"plugins: [mine]\nload: {{file: males.csv, cluster: nr, response: wage, predictors: [exper, union]}}\n{select}\n"
        );
        return Tool.Run(scratch.Folder, "run", "p.yaml");
    }
}

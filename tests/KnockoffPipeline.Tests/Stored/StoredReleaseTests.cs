using System.Text.Json;
using System.Text.Json.Nodes;
using KnockoffPipeline.Stored;
using static KnockoffPipeline.Tests.StoredFiles;

namespace KnockoffPipeline.Tests;

/// <summary>What release 0.1.0 wrote, and what was written against it. make.sh, beside the files, made them.</summary>
public sealed class StoredReleaseTests : IDisposable
{
    private readonly Scratch scratch = new();

    public static TheoryData<string> Runs => [.. Directory.GetDirectories(Stored("runs")).Select(run => Path.GetFileName(run))];

    public static string Stored(string name) => Repository.PathOf($"tests/stored/release-0.1.0/{name}");

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Runs))]
    public void A_resolved_pipeline_gives_its_stored_result(string run)
    {
        Assert.SkipWhen(run == "script" && Tool.Find("python3") is null, "python3 is not installed.");
        var stored = JsonNode.Parse(File.ReadAllText(Stored($"runs/{run}/result.json")))!;

        var again = Rerun(run);

        AssertHolds(stored["data"], again["data"]);
        var levels = stored["levels"]!.AsArray();
        Assert.Equal(levels.Count, again["levels"]!.AsArray().Count);
        foreach (var (level, repeated) in levels.Zip(again["levels"]!.AsArray()))
        {
            // The release's robust variances were the jackknife's, which are not CR2's.
            if ((string?)level!["method"]!["errors"] == "robust")
                AssertSameClearVerdicts(level, repeated!);
            // In a tree's small nodes several columns split alike, and rounding decides which gets the credit.
            else if (run == "forest")
                AssertHolds(level, repeated, [.. Prose, "w"]);
            else
                AssertHolds(level, repeated);
        }

        // The release did not split adjusters by level in its refit.
        var hasWithinAdjuster = stored["data"]!["columns"]!
            .AsArray()
            .Any(column => (string?)column!["role"] == "adjust" && (string?)column["level"] == "within");
        // Its robust errors there were CR1's, which are too small.
        if (!hasWithinAdjuster && Selected(stored).SequenceEqual(Selected(again)))
            AssertHolds(stored["refit"], again["refit"], [.. Prose, "robust_se", "low", "high"]);
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void A_result_opens_whole(string run) => AssertResultOpens(Stored($"runs/{run}/result.json"), scratch);

    [Fact]
    public void A_study_opens_whole() => AssertStudyOpens(Stored("study/study.json"), "default/pfer=2", scratch);

    [Fact]
    public void A_checkpoint_cut_after_one_replicate_goes_on_to_the_stored_figures() =>
        AssertCheckpointGoesOn(Stored("study"), scratch);

    [Fact]
    public void A_library_program_prints_what_it_printed()
    {
        using var output = new StringWriter { NewLine = "\n" };

        LibraryProgram.Run(Stored("data.csv"), scratch.PathOf("saved"), output);

        Assert.Equal(File.ReadAllText(Stored("library/output.txt")), output.ToString());
    }

    private JsonNode Rerun(string run)
    {
        var built = Path.GetRelativePath(Repository.PathOf("src/KnockoffPipeline.Cli"), Tool.Folder);
        var text = File.ReadAllText(Stored($"runs/{run}/pipeline.yaml"))
            .Replace("plugins: [plugin]", $"plugins: [{JsonSerializer.Serialize(Stored($"plugin/{built}"))}]");
        string[] files = [Stored("data.csv"), Stored("few.csv"), Repository.PathOf("examples/scripts/correlation.py")];
        foreach (var file in files)
            File.Copy(file, scratch.PathOf(Path.GetFileName(file)));
        return Run(text, scratch.Folder);
    }

    private static IEnumerable<bool> Selected(JsonNode run) =>
        run["levels"]!.AsArray().SelectMany(level => level!["variables"]!.AsArray()).Select(v => (bool)v!["selected"]!);

    private static void AssertSameClearVerdicts(JsonNode level, JsonNode repeated)
    {
        string[] varying = [.. Prose, "frequency", "borderline", "w", "knockoff_correlation"];
        AssertHolds(level, repeated, [.. varying, "selected"]);
        foreach (var (variable, again) in level["variables"]!.AsArray().Zip(repeated["variables"]!.AsArray()))
        {
            if ((double)variable!["frequency"]! is < 0.2 or > 0.8)
                AssertHolds(variable, again, varying);
        }
    }
}

using System.Text.Json;
using System.Text.Json.Nodes;
using KnockoffPipeline.Cli;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Stored;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Tests;

/// <summary>What release 0.1.0 wrote, and what was written against it. make.sh, beside the files, made them.</summary>
public sealed class StoredReleaseTests : IDisposable
{
    // A resolved pipeline names its method, so nothing in it is a fallback.
    private static readonly string[] Prose = ["guarantee", "why_empty", "reason", "fallback", "warnings", "notes", "provenance"];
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
        if (!hasWithinAdjuster && Selected(stored).SequenceEqual(Selected(again)))
            AssertHolds(stored["refit"], again["refit"]);
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void A_result_opens_whole(string run)
    {
        var text = File.ReadAllText(Stored($"runs/{run}/result.json"));
        var path = scratch.Write("result.json", text);

        var report = File.ReadAllText(ReportCommand.Rebuild(path));

        var stored = JsonNode.Parse(text)!;
        AssertHolds(stored, JsonNode.Parse(RunJson.Write(RunJson.Read(path))), except: []);
        var shown = System.Net.WebUtility.HtmlDecode(report);
        foreach (var level in stored["levels"]!.AsArray())
        {
            Assert.Contains((string)level!["guarantee"]!, shown, StringComparison.OrdinalIgnoreCase);
            Assert.All(level["variables"]!.AsArray(), variable => Assert.Contains($">{variable!["name"]}<", shown));
        }

        Assert.All(stored["warnings"]!.AsArray(), warning => Assert.Contains((string)warning!, shown));
    }

    [Fact]
    public void A_study_opens_whole()
    {
        var text = File.ReadAllText(Stored("study/study.json"));
        var path = scratch.Write("study.json", text);

        Assert.Contains("default/pfer=2", File.ReadAllText(ReportCommand.Rebuild(path)));
        AssertHolds(JsonNode.Parse(text), JsonNode.Parse(StudyJson.Write(StudyJson.Read(path))), except: []);
    }

    [Fact]
    public void A_checkpoint_cut_after_one_replicate_goes_on_to_the_stored_figures()
    {
        var begun = File.ReadLines(Stored("study/shard-1-of-1.jsonl")).Take(2);
        scratch.Write("out/checkpoints/shard-1-of-1.jsonl", string.Join('\n', begun) + "\n");

        var outcome = Tool.Run(scratch.Folder, "study", Stored("study/study.yaml"), "--out", "out").Succeeded();

        Assert.Contains("1 of 4 replicates came", outcome.Errors);
        AssertHolds(
            JsonNode.Parse(File.ReadAllText(Stored("study/study.json"))),
            JsonNode.Parse(scratch.Read("out/study.json")),
            [.. Prose, "seconds"]
        );
    }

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
        var execution = new Execution(1);
        using var analysis = Analysis.Open(new YamlDocument(text, run, scratch.Folder), [], null, null, execution);
        return JsonNode.Parse(RunJson.Write(analysis.Run(execution)))!;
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

    /// <summary>Every stored field is there with its value, to rounding. Further fields may have been added.</summary>
    private static void AssertHolds(JsonNode? stored, JsonNode? actual, string[]? except = null)
    {
        switch (stored, actual)
        {
            case (JsonObject fields, JsonObject others):
                foreach (var (name, value) in fields.Where(field => !(except ?? Prose).Contains(field.Key)))
                {
                    Assert.True(others.ContainsKey(name), $"{stored.GetPath()}.{name} is missing.");
                    AssertHolds(value, others[name], except);
                }

                break;
            case (JsonArray items, JsonArray others) when items.Count == others.Count:
                foreach (var (item, other) in items.Zip(others))
                    AssertHolds(item, other, except);
                break;
            default:
                var isNumber = stored?.GetValueKind() == JsonValueKind.Number && actual?.GetValueKind() == JsonValueKind.Number;
                Assert.True(
                    isNumber
                        ? Math.Abs((double)stored! - (double)actual!) <= 1e-5 * (1 + Math.Abs((double)stored!))
                        : JsonNode.DeepEquals(stored, actual),
                    $"{(stored ?? actual)?.GetPath()} is {actual?.ToJsonString()}, and was {stored?.ToJsonString()}."
                );
                break;
        }
    }
}

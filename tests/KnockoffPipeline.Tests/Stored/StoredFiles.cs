using System.Text.Json;
using System.Text.Json.Nodes;
using KnockoffPipeline.Cli;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Tests;

/// <summary>What must hold of the files that any release wrote.</summary>
internal static class StoredFiles
{
    // A resolved pipeline names its method, so nothing in it is a fallback.
    public static readonly string[] Prose =
    [
        "guarantee",
        "guarantee_parts",
        "why_empty",
        "reason",
        "fallback",
        "warnings",
        "notes",
        "provenance",
    ];

    /// <summary>The result of a pipeline whose files are in a folder.</summary>
    public static JsonNode Run(string pipeline, string folder)
    {
        var execution = new Execution(1);
        using var analysis = Analysis.Open(new YamlDocument(pipeline, "pipeline.yaml", folder), [], null, null, execution);
        return JsonNode.Parse(RunJson.Write(analysis.Run(execution)))!;
    }

    public static void AssertResultOpens(string file, Scratch scratch)
    {
        var text = File.ReadAllText(file);
        var path = scratch.Write("result.json", text);

        var report = File.ReadAllText(ReportCommand.Rebuild(path));

        var stored = JsonNode.Parse(text)!;
        AssertHolds(stored, JsonNode.Parse(RunJson.Write(RunJson.Read(path))), except: []);
        var shown = System.Net.WebUtility.HtmlDecode(report);
        foreach (var level in stored["levels"]!.AsArray())
        {
            // What the levels' guarantees share is said once.
            foreach (var part in level!["guarantee_parts"]?.AsArray() ?? [level["guarantee"]!.DeepClone()])
                Assert.Contains((string)part!, shown, StringComparison.OrdinalIgnoreCase);
            Assert.All(level["variables"]!.AsArray(), variable => Assert.Contains($">{variable!["name"]}<", shown));
        }

        Assert.All(stored["warnings"]!.AsArray(), warning => Assert.Contains((string)warning!, shown));
    }

    public static void AssertStudyOpens(string file, string method, Scratch scratch)
    {
        var text = File.ReadAllText(file);
        var path = scratch.Write("study.json", text);

        Assert.Contains(method, File.ReadAllText(ReportCommand.Rebuild(path)));
        AssertHolds(JsonNode.Parse(text), JsonNode.Parse(StudyJson.Write(StudyJson.Read(path))), except: []);
    }

    /// <summary>A study of four replicates, cut after the first, goes on to the stored figures, but for a method that was corrected.</summary>
    public static void AssertCheckpointGoesOn(string folder, Scratch scratch, string? corrected = null)
    {
        var begun = File.ReadLines(Path.Combine(folder, "shard-1-of-1.jsonl")).Take(2);
        scratch.Write("out/checkpoints/shard-1-of-1.jsonl", string.Join('\n', begun) + "\n");

        var outcome = Tool.Run(scratch.Folder, "study", Path.Combine(folder, "study.yaml"), "--out", "out").Succeeded();

        Assert.Contains("1 of 4 replicates came", outcome.Errors);
        JsonNode Figures(string text)
        {
            var study = JsonNode.Parse(text)!;
            foreach (var rows in study.AsObject().Select(field => field.Value).OfType<JsonArray>())
                rows.RemoveAll(row => corrected is not null && row is JsonObject && (string?)row["method"] == corrected);
            return study;
        }

        AssertHolds(
            Figures(File.ReadAllText(Path.Combine(folder, "study.json"))),
            Figures(scratch.Read("out/study.json")),
            [.. Prose, "seconds"]
        );
    }

    /// <summary>Every stored field is there with its value, to rounding. Further fields may have been added.</summary>
    public static void AssertHolds(JsonNode? stored, JsonNode? actual, string[]? except = null)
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

using System.Globalization;
using System.Text.Json.Nodes;
using KnockoffPipeline.Core;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;
using static KnockoffPipeline.Tests.StoredFiles;

namespace KnockoffPipeline.Tests;

/// <summary>What the first release with designs and families wrote. make.sh, beside the files, made them.</summary>
public sealed class StoredDesignTests : IDisposable
{
    // The runs whose figures a later release has corrected. Their selections stay.
    private static readonly string[] Corrected = ["binomial-nested"];

    // Those in which weights are now paired, imputation follows the model, or a mixed model judges crossed groupings.
    // Their firm selections stay.
    private static readonly string[] Refitted =
    [
        "row-weights",
        "cluster-weights",
        "poisson-weights",
        "binomial-imputed",
        "crossed",
    ];
    private readonly Scratch scratch = new();

    public static TheoryData<string> Runs => [.. Directory.GetDirectories(Stored("runs")).Select(run => Path.GetFileName(run))];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Runs))]
    public void A_resolved_pipeline_gives_its_stored_selection_and_figures(string run)
    {
        var stored = JsonNode.Parse(File.ReadAllText(Stored($"runs/{run}/result.json")))!;

        var again = Run(File.ReadAllText(Stored($"runs/{run}/pipeline.yaml")), Stored(""));

        Assert.NotEmpty(Selected(stored));
        AssertHolds(stored["data"], again["data"]);
        Assert.Empty(Selected(stored, firmOnly: true).Except(Selected(again)));
        if (Corrected.Contains(run) || Refitted.Contains(run))
            return;

        // The calibrated rule selects less of what is weak, and halves a likelihood's jackknife between clusters.
        var isCalibrated = (string?)stored["levels"]![0]!["method"]!["rule"] == "calibrated";
        var isHalved = again["levels"]!.AsArray().Any(level => (string?)level!["fit"]?["sandwich"] == "halved-jackknife");
        string[] weighed = isCalibrated ? ["adjusted_p", "selected", "borderline"] : [];
        string[] halved = isHalved ? ["p_value", "w", "frequency", "knockoff_correlation"] : [];
        AssertHolds(stored["levels"], again["levels"], [.. Prose, .. weighed, .. halved]);
        if (!isHalved)
            Assert.Equal(Selected(stored, mostPlain: isCalibrated ? PValues.mostPlain : 1), Selected(again));

        // The refit's robust errors were CR1's.
        string[] corrected = [.. Prose, "robust_se", "low", "high"];
        if (Selected(stored).SequenceEqual(Selected(again)))
            AssertHolds(stored["refit"]!["terms"], again["refit"]!["terms"], corrected);
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void A_result_opens_whole(string run) => AssertResultOpens(Stored($"runs/{run}/result.json"), scratch);

    [Fact]
    public void A_study_opens_whole() => AssertStudyOpens(Stored("study/study.json"), "tests", scratch);

    [Fact]
    public void A_checkpoint_cut_after_one_replicate_goes_on_to_the_stored_figures() =>
        AssertCheckpointGoesOn(Stored("study"), scratch, corrected: "default");

    [Fact]
    public void Each_scenario_gives_the_data_that_it_gave()
    {
        using var study = StudyFile.Open(Stored("study/scenarios.yaml"), []);

        Assert.Equal(Directory.GetFiles(Stored("study/simulated")).Length, study.Settings.Scenarios.Count);
        Assert.All(study.Settings.Scenarios, scenario =>
        {
            var sample = Study.data(study.Settings, scenario, 1);
            var lines = string.Concat(StudyFiles.Data(scenario, sample.Table, sample.Time).Single().Lines).TrimEnd().Split('\n');
            AssertHolds(
                Cells(File.ReadLines(Stored($"study/simulated/{scenario.Name}.csv"))),
                Cells([.. lines[..3], .. lines[^2..]])
            );
        });
    }

    private static string Stored(string name) => Repository.PathOf($"tests/stored/release-d620895/{name}");

    private static JsonArray Cells(IEnumerable<string> lines) =>
        [
            .. lines
                .SelectMany(line => line.TrimEnd().Split(','))
                .Select(cell => double.TryParse(cell, CultureInfo.InvariantCulture, out var number) ? (JsonNode)number : cell),
        ];

    private static List<string> Selected(JsonNode run, bool firmOnly = false, double mostPlain = 1) =>
        [
            .. from level in run["levels"]!.AsArray()
            from variable in level["variables"]!.AsArray()
            where
                (bool)variable["selected"]!
                && !((double?)variable["p_value"] > mostPlain)
                && !(firmOnly && (double?)variable["adjusted_p"] > 0.05)
            select $"{level["name"]} {variable["name"]} {variable["direction"]}",
        ];
}

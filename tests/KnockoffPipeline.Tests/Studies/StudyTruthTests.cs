using KnockoffPipeline.Core;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

public class StudyTruthTests
{
    private const string Nested =
        "outer: {region: {units: 12, count: 1, effects: {region1: 1}}, school: {units: 3, count: 2, effects: {school1: 1, X3: 1}}}, "
        + "crossed: {item: {units: 20, count: 2, effects: {item2: 1}}}, effects: {within: {X1: 1}, between: {X2: 1}}";
    private const string Products = "effects: {within: {X1-X3: 1, X2:X1: 1, Z1:X1: 1}, between: {X1:X3: 1}}";
    private const string Contextual = "effects: {within: {X1-X2: 1}, between: {X1: 1, X3: 1, Z1: 1}}";

    public static TheoryData<string> ShippedStudies =>
        [.. Directory.GetFiles(Repository.PathOf("pipelines"), "*-study.yaml").Select(path => Path.GetFileName(path))];

    [Theory]
    [InlineData(Nested, "", "within", "X1", "X2 X3")]
    [InlineData(Nested, "", "between", "X2", "X1 X3 Z1")]
    [InlineData(Nested, "", "school", "X3 school1", "X1 X2 school2")]
    [InlineData(Nested, "", "region", "region1", "X3 school1")]
    [InlineData(Nested, "", "item", "X1 item2", "X2 item1")]
    [InlineData(Nested, "load: {ignore: school}", "between", "X2 X3 school1", "X1 school2")]
    [InlineData(Nested, "load: {ignore: outer}", "between", "X2 X3 school1 region1", "X1 school2")]
    [InlineData(Nested, "load: {ignore: region}", "school", "X3 school1 region1", "X2")]
    [InlineData(Nested, "load: {ignore: crossed}", "within", "X1 item2", "X2 item1")]
    [InlineData(Nested, "decompose: {means: contextual}", "school", "X2 X3 school1", "X1 Z1")]
    [InlineData(Contextual, "decompose: {means: contextual}", "between", "X2 X3 Z1", "X1")]
    [InlineData(Contextual, "terms: {groups: {a: [X1, X3], b: [Z1]}}", "within", "a X2", "b")]
    [InlineData(Products, "terms: {modifiers-of: X1}", "within", "X1:X2 X1:Z1", "X1:X3")]
    [InlineData(Products, "terms: {modifiers-of: X1, groups: {a: [X2, X3]}}", "between", "X1:a", "X1:Z1")]
    [InlineData(Products, "terms: {interactions: [[X3, X1], [X1, X2]]}", "between", "X3:X1", "X1 X1:X2")]
    [InlineData("effects: {squared: {X1: 1}, within-squared: {X2-X3: 1}}", "terms: {curves: X2}", "between", "X1 X2", "X3")]
    public void Each_variable_has_its_truth_at_each_level(string keys, string method, string level, string real, string nulls)
    {
        var (effects, others) = (real.Split(' '), nulls.Split(' '));

        var found = Score(keys, method, level, effects.Select(name => Selected(name, level)));
        var mistaken = Score(keys, method, level, others.Select(name => Selected(name, level)));

        Assert.Equal((0, effects.Length, effects.Length), (found.False, found.True, found.Effects));
        Assert.Equal((others.Length, 0), (mistaken.False, mistaken.True));
    }

    [Fact]
    public void A_group_that_the_method_finds_counts_once()
    {
        var group = Selected("X1+X2", "within") with { Kind = TermKind.Group, Members = ["X1", "X2"] };

        var score = Score("effects: {within: {X1-X3: 1}}", "terms: {groups: auto}", "within", [group]);

        Assert.Equal((0, 1, 2), (score.False, score.True, score.Effects));
    }

    [Theory]
    [MemberData(nameof(ShippedStudies))]
    public void A_shipped_study_opens_without_a_warning(string name)
    {
        using var study = StudyFile.Open(Repository.PathOf($"pipelines/{name}"), []);

        Assert.Empty(study.Settings.Methods.SelectMany(method => method.Settings.Warnings));
    }

    private static VariableResult Selected(string name, string level) =>
        new()
        {
            Name = name,
            Column = name,
            Part = level == "within" ? Part.Within : Part.Between,
            Selected = true,
            Frequency = 1,
        };

    private static StudyTruth.Score Score(string keys, string method, string level, IEnumerable<VariableResult> variables)
    {
        var study = Stages.Study($"within: {{count: 3}}, between: {{count: 1}}, {keys}", method);
        return StudyTruth.score(
            study.Scenarios[0],
            study.Methods[0].SettingsFor(study.Scenarios[0]),
            new Level(level),
            variables
        );
    }
}

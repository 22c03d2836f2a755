using KnockoffPipeline.Core;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Nested and crossed groupings, time and sampling weights, from the table to the result.</summary>
public class DesignTests
{
    private const string Nested =
        "outer: {school: {units: 40, count: 4, effects: {school1: 1}}}, clusters: {min: 2, max: 5}, size: {min: 2, max: 6}, "
        + "within: {count: 3}, between: {count: 2}, effects: {within: {X1: 0.5}, between: {Z1: 0.8}}";

    private const string Crossed =
        "clusters: 40, size: 12, crossed: {item: {units: 30, count: 4, effects: {item1: 1}}}, within: {count: 3}, between: {count: 2}, effects: {within: {X1: 0.5}}";

    private const string Panel =
        "clusters: 60, size: 10, within: {count: 6, serial: 0.8}, time: {trend: 0.1}, effects: {within: {X1: 0.15}}, errors: {serial: 0.8}";

    [Theory]
    [InlineData(Nested, "between", "outer")]
    [InlineData(Crossed, "within", "crossed")]
    [InlineData(
        "clusters: 80, size: 15, within: {count: 6}, sampling: {rows: {X2-X6: 0.3}}, effects: {within: {X1: 0.3}}",
        "within",
        "weights"
    )]
    public void The_PFER_holds_with_the_design_and_not_without(string scenario, string level, string ignored)
    {
        var rates = Stages.Rates(scenario, 100, level, "", $"load: {{ignore: {ignored}}}");

        Rates.AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, 0.9);
        Rates.AssertBreaks(rates[1].Pfer, 1);
    }

    [Theory]
    [InlineData(Nested, "within: X1 X2 X3; between: X1 X2 X3 Z1 Z2; school: X1 X2 X3 Z1 Z2 school1 school2 school3 school4")]
    [InlineData(Crossed, "within: X1 X2 X3; between: X1 X2 X3 Z1 Z2; item: X1 X2 X3 item1 item2 item3 item4")]
    public void Each_grouping_judges_what_varies_among_its_units(string scenario, string expected)
    {
        var levels = Stages.Select(Stages.Simulate(scenario));

        Assert.Equal(
            expected,
            string.Join(
                "; ",
                levels.Select(level => $"{level.Name}: {string.Join(' ', level.Variables.Select(variable => variable.Name))}")
            )
        );
        Assert.All(levels, level => Assert.Contains("PFER ≤ 1", level.Guarantee));
    }

    [Fact]
    public void A_grouping_of_few_units_is_only_adjusted_for()
    {
        var levels = Stages.Select(Stages.Simulate(Nested.Replace("units: 40", "units: 6").Replace("{min: 2, max: 5}", "12")));

        Assert.Equal([Level.Within, Level.Between], levels.Select(level => level.Name));
        Assert.Equal(["cluster"], levels[0].Method!.RobustBy);
        Assert.Contains("only among the 6 units of 'school'", Assert.Single(levels[1].Warnings));
    }

    [Theory]
    [InlineData("knockoffs: {generator: gaussian, draws: 9}, select: {selector: lasso-cv}")]
    [InlineData("knockoffs: {generator: sparse-sequential, draws: 9}")]
    [InlineData("knockoffs: {generator: fixed-x, draws: 9}, select: {selector: lasso-cv}")]
    [InlineData("load: {missing: impute, imputations: 3}")]
    public void Row_methods_and_imputation_work_at_every_nested_level(string stages)
    {
        var levels = Stages.Select(Stages.Simulate(Nested + ", missing: {columns: [X1, Z2, school2], share: 0.05}"), stages);

        Assert.All(levels.Zip(["X1", "Z1", "school1"]), pair => Assert.Contains(pair.Second, pair.First.Selected()));
        Assert.DoesNotContain("school2", levels[1].Variables.Select(variable => variable.Name));
    }

    [Fact]
    public void Whitening_gains_power_and_is_suggested_only_where_it_would()
    {
        var rates = Stages.Rates(Panel, 80, "within", "decompose: {means: false}", "decompose: {means: false, serial: true}");
        static bool Suggests(string scenario) =>
            Stages.Select(Stages.Simulate(scenario))[0].Warnings.Any(warning => warning.Contains("'serial: true'"));

        Rates.AssertHolds(rates[1].Pfer, 1, rates[1].Tpr, rates[0].Tpr!.Mean + 0.1);
        Assert.Equal((true, false), (Suggests(Panel), Suggests(Panel.Replace("errors: {serial: 0.8}", "errors: {serial: 0}"))));
    }

    [Fact]
    public void A_doubt_about_the_design_ends_the_guarantee()
    {
        var level = Pipeline
            .run(Stages.Context(), Stages.Settings(), ["the clusters are nested"], Stages.Simulate(Panel))
            .Levels.Head;

        Assert.True(level.InDoubt);
        Assert.EndsWith("may not hold, because the clusters are nested.", level.Guarantee);
    }

    [Fact]
    public void A_frame_that_Deedle_computed_serves_as_well_as_our_own()
    {
        var regression = Stages.Regression(Stages.Simulate(Nested), Level.Within);
        var computed = regression.Data.Frame * 2.0;
        computed.ReplaceColumn(regression.Data.Response, regression.Data.Frame.GetColumn<double>(regression.Data.Response) * 6);

        var again = Screen.run(Strata.withFrame(Stages.Context(), computed, regression.Data));

        Close.To(Array.ConvertAll(regression.Estimates.Value, b => 3 * b), again.Estimates.Value, 1e-10);
    }
}

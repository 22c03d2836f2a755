using System.Text.Json;
using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>Each design's estimates against R's with dummies, and its variances against clubSandwich's.</summary>
public class DesignOracleTests
{
    private const string Sizes = "decompose: {weights: size}, aggregate: {rule: t-test}";

    private static readonly Fixture Data = JsonSerializer.Deserialize<Fixture>(
        File.ReadAllText(Repository.PathOf("tests/oracles/designs/designs.json")),
        JsonSerializerOptions.Web
    )!;

    private static readonly Table Classes = new(
        Factor("class"),
        Number("y"),
        [Number("x"), Number("skew"), Factor("f"), Number("z")],
        []
    );

    [Theory]
    [InlineData("within", "within", false)]
    [InlineData("between", "between", false)]
    [InlineData("nestedWithin", "within", true)]
    [InlineData("nestedBetween", "between", true)]
    [InlineData("school", "school", true)]
    public void Variances_and_degrees_of_freedom_are_those_of_CR2(string name, string level, bool isNested)
    {
        var (expected, table) = (Data.Fits[name], isNested ? Classes with { Outer = [Factor("school")] } : Classes);

        var fit = Stages.Fitted(table, new Level(level), Sizes).First.Fit.Value;

        AssertSandwich(expected, fit);
        Close.To(expected.Df!, fit.Degrees, 1e-5);
        Assert.Equal(expected.P![0], PValues.plain(fit)[0], 1e-7);
    }

    [Fact]
    public void A_contextual_effect_is_that_of_the_joint_regression_on_values_and_means()
    {
        var fit = Stages
            .Fitted(Classes, Level.Between, "decompose: {weights: size, means: contextual}, aggregate: {rule: t-test}")
            .First.Fit.Value;

        AssertSandwich(Data.Fits["contextual"], fit);
        // Ours are combined from the two levels' own.
        Assert.All(fit.Degrees.Zip(Data.Fits["contextual"].Df!, (ours, exact) => ours / exact), ratio =>
            Assert.InRange(ratio, 0.7, 1.3)
        );
    }

    [Fact]
    public void The_series_for_small_leverages_agrees_with_the_exact_root()
    {
        var regression = Stages.Regression(
            Stages.Simulate("clusters: 150, size: {min: 2, max: 30}, within: {count: 6}, skewed: X1, categorical: {X2: 4}"),
            Level.Within
        );
        var sandwich = new Cr2(
            regression.Data.Sums.Value,
            regression.Data.Blocks.Head.Clusters,
            Fits.groups(regression.Variables)
        );

        var (exact, quick) = (sandwich.Covariance(new(), isExact: true), sandwich.Covariance(new(), isExact: false));

        var scales = Matrices.UnitScales(exact.Matrix);
        Close.To(Matrices.ScaleBothSides(exact.Matrix, scales), Matrices.ScaleBothSides(quick.Matrix, scales), 1e-6);
        // The quick degrees of freedom err on the safe side, and most for the skewed column.
        Assert.All(quick.Freedom.Zip(exact.Freedom, (a, b) => a / b), ratio => Assert.InRange(ratio, 0.8, 1.02));
    }

    [Theory]
    [InlineData("crossed")]
    [InlineData("time")]
    [InlineData("weighted")]
    public void Absorbing_gives_the_estimates_that_dummies_give(string design)
    {
        var table = design switch
        {
            "crossed" => Classes with { Crossed = [Factor("item")] },
            "time" => Classes with { Time = Number("time") },
            _ => Classes with { RowWeights = Number("weight") },
        };

        Close.To(Data.Fits[design].Coefficients, Stages.Regression(table, Level.Within).Estimates.Value, 1e-6);
    }

    [Fact]
    public void Whitening_with_gaps_gives_the_REML_fit_of_gls()
    {
        var (expected, table) = (Data.Fits["serial"], Classes with { Time = Number("time") });

        var regression = Stages.Regression(table, Level.Within, "load: {time: time}, decompose: {serial: true}");

        Assert.Equal(expected.Rho!.Value, regression.Data.Stratum.Serial.Value, 2e-3);
        Close.To(expected.Coefficients, regression.Estimates.Value, 1e-3);
    }

    private static void AssertSandwich(Expected expected, Fit fit)
    {
        Close.To(expected.Coefficients, fit.Estimates, 1e-8);
        var scales = Matrices.UnitScales(expected.Covariance!);
        Close.To(
            Matrices.ScaleBothSides(expected.Covariance!, scales),
            Matrices.ScaleBothSides(Sandwich.total(fit.Variables, fit.Sandwiches).Matrix, scales),
            1e-5
        );
    }

    private static Column Number(string name) => new(name, Data.Columns[name]);

    private static Column Factor(string name) =>
        new(
            name,
            Array.ConvertAll(Data.Columns[name], code => code - 1),
            [.. Enumerable.Range(1, (int)Data.Columns[name].Max()).Select(code => $"{code}")]
        );

    private sealed record Fixture(Dictionary<string, double[]> Columns, Dictionary<string, Expected> Fits);

    private sealed record Expected(double[] Coefficients, double[][]? Covariance, double[]? Df, double[]? P, double? Rho);
}

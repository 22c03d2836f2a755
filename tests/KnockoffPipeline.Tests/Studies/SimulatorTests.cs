using KnockoffPipeline.Core;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

public class SimulatorTests
{
    [Fact]
    public void The_papers_design_has_the_stated_correlations_and_effects()
    {
        using var study = StudyFile.Open(Repository.PathOf("pipelines/paper-study.yaml"), []);
        var scenario = study.Settings.Scenarios[0];

        var between = scenario.Correlation(Level.Between);
        Assert.Equal(
            [0.6, 0.3, 0.15, 0.3, 0.15],
            [between[0][20], between[0][5], between[0][6], between[21][26], between[0][25]]
        );
        Assert.Equal(0.25, Matrices.Eigen(between).Values[0], 0.005);
        Assert.Equal(
            (4, 8),
            (
                scenario.Predictors.Count(one => !one.At(Level.Within).IsNull),
                scenario.Predictors.Count(one => !one.At(Level.Between).IsNull)
            )
        );
    }

    [Fact]
    public void Coefficients_correlations_and_variance_components_come_back()
    {
        var table = Stages.Simulate(
            "clusters: 20000, size: 4, within: {count: 2, correlation: {rho: -0.4}}, between: {count: 2, correlation: {among: Z1, with: Z2, rho: 0.7}}, "
                + "effects: {within: {X1: 2}, between: {X2: -1, Z2: 3}, scale: 0.5}, errors: {cluster-variance: 2, variance: 3, t: 8}"
        );

        var (within, between) = (Stages.Regression(table, Level.Within), Stages.Regression(table, Level.Between));
        static double Correlation(Core.Regression level, int i, int j) =>
            Matrices.ScaleBothSides(level.Problem.Gram, Matrices.UnitScales(level.Problem.Gram))[i][j];

        Close.To([1, 0, 0, -0.5, 0, 1.5], [.. within.Estimates.Value, .. between.Estimates.Value], 0.05);
        Close.To([3, 2 + 3.0 / 4], [.. new[] { within, between }.Select(one => one.ResidualSquares / one.ResidualFreedom)], 0.1);
        Close.To([-0.4, 0.7], [Correlation(within, 0, 1), Correlation(between, 2, 3)], 0.015);
    }

    [Fact]
    public void Trend_serial_correlation_and_random_slopes_show()
    {
        var table = Stages.Simulate(
            "clusters: 8000, size: 2, within: {count: 1, serial: 0.6, trend: 0.5}, errors: {serial: -0.5, slope-sd: 2}"
        );
        static double[] Steps(Column column) => [.. column.Values.Chunk(2).Select(pair => pair[1] - pair[0])];
        var (x, y) = (Steps(table.Predictors[0]), Steps(table.Response));

        Close.To([0.5, 0.25 + 2 * 0.4], [x.Average(), Vectors.Dot(x, x) / x.Length], 0.05);
        Assert.Equal(2 * 1.5 + 4 * 1.05, Vectors.Dot(y, y) / y.Length, 0.45);
    }

    [Fact]
    public void Kinds_sizes_and_gaps_are_as_declared()
    {
        var table = Stages.Simulate(
            "clusters: 5000, size: {log-mean: 1.6, log-sd: 1, max: 30}, within: {count: 2}, between: {count: 2}, response: binary, "
                + "categorical: {X1: [0.7, 0.2, 0.1]}, binary: Z1, skewed: X2, missing: {columns: Z2, share: 0.3, on-response: 2}"
        );
        var clusters = Columns.clustering(table.Cluster);
        var gaps = Array.ConvertAll(table.Predictors[3].Values, value => double.IsNaN(value) ? 1.0 : 0);

        Assert.Equal([1, 5, 30], [clusters.Sizes.Min(), clusters.Sizes.Order().ElementAt(2500), clusters.Sizes.Max()]);
        Assert.Equal([0, 1], table.Response.Values.Distinct().Order());
        Close.To(
            [0.1, 0.5, 0.3],
            [
                table.Predictors[0].Values.Average(code => code == 2 ? 1.0 : 0),
                table.Predictors[2].Values.Average(),
                clusters.Means(gaps).Average(),
            ],
            0.025
        );
        Assert.True(table.Predictors[1].Values.Average(value => value * value * value) > 5);
        Assert.False(clusters.VariesWithin(gaps));
        Assert.True(Vectors.Correlation(clusters.Means(gaps), clusters.Means(table.Response.Values)) > 0.4);
    }

    [Fact]
    public void Lists_expand_to_grids_and_targets_share_their_draws()
    {
        var study = Stages.Study(
            "clusters: [20, 30], between: {count: 2}, effects: {between: {Z1: [0, 1]}}",
            "knockoffs: {draws: [3, 5]}, select: {control: [{pfer: [1, 2]}, {fdr: 0.1}]}",
            "knockoffs: {draws: 3}, aggregate: {threshold: 0.7}"
        );

        Assert.Equal(
            ["s/clusters=20/Z1=0", "s/clusters=20/Z1=1", "s/clusters=30/Z1=0", "s/clusters=30/Z1=1"],
            study.Scenarios.Select(scenario => scenario.Name)
        );
        Assert.Equal(
            ["m0/draws=3/pfer=1", "m0/draws=3/pfer=2", "m0/draws=3/fdr=0.1"],
            study.Methods.Where(method => method.DrawsKey == study.Methods[0].DrawsKey).Select(method => method.Name)
        );
    }

    [Theory]
    [InlineData(
        "between: {count: 2}, effects: {between: {Z3: 1}}",
        "'Z3' is no predictor or range of them. Here there are Z1 to Z2."
    )]
    [InlineData("between: {count: 2}, effects: {within: {Z1: 1}}", "'Z1' is no predictor")]
    [InlineData("between: {count: 2}, categorical: {Z1: [0.5, 0.2]}", "add up to 1")]
    [InlineData("clusters: 10", "has no predictors")]
    [InlineData("within: {count: 2}, binary: X1, means: generating", "only with normal level-1 predictors")]
    [InlineData("within: {count: 2, corelation: []}", "Did you mean 'correlation'?")]
    public void A_faulty_scenario_is_refused(string scenario, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Stages.Study(scenario)).Message);
}

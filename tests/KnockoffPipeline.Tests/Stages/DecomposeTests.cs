using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KnockoffPipeline.Tests;

public class DecomposeTests
{
    private const string Unequal =
        "clusters: 60, size: {min: 1, max: 9}, within: {count: 3}, between: {count: 2}, "
        + "effects: {within: {X1: 1}, between: {X1: -1, Z1: 1}}";

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_two_levels_give_the_coefficients_of_the_joint_regression(int replicate)
    {
        var table = InvarianceTests.Shuffled(Stages.Simulate(Unequal, replicate));
        var cluster = table.Cluster!.Values;
        double[] Means(double[] x) => [.. cluster.Select(own => x.Where((_, i) => cluster[i] == own).Average())];
        var means = table.Predictors.Select(column => Means(column.Values)).ToList();
        var deviations = table
            .Predictors.Take(3)
            .Select((column, j) => column.Values.Zip(means[j], (x, mean) => x - mean).ToArray());
        var joint = Matrix<double>.Build.DenseOfColumnArrays([.. deviations, .. means, Vectors.Filled(cluster.Length, 1)]);

        var within = Stages.Regression(table, Level.Within);
        var between = Stages.Regression(table, Level.Between, "decompose: {weights: size}");

        Close.To(
            joint.QR().Solve(Vector<double>.Build.Dense(table.Response.Values)).ToArray()[..^1],
            [.. within.Estimates.Value, .. between.Estimates.Value],
            1e-10
        );
        Assert.Equal(cluster.Length - 60, within.Freedom);
    }

    [Fact]
    public void A_predictor_that_varies_in_the_last_cluster_only_is_level_1()
    {
        var table = Stages.Simulate("clusters: 40, between: {count: 2}");
        var late = table.Predictors[0].Map((value, row) => row == 199 ? value + 1 : value) with { Name = "late" };

        Assert.Equal(
            ["late"],
            Stages
                .Regression(table.WithPredictors(late), Level.Within, "decompose: {errors: independent}")
                .Variables.Select(variable => variable.Name)
        );
    }

    [Fact]
    public void Precision_weights_recover_the_variances_of_the_cluster_means()
    {
        var table = Stages.Simulate(
            "clusters: 6000, size: {min: 1, max: 9}, within: {count: 1}, between: {count: 1}, "
                + "effects: {within: {X1: 2}, between: {Z1: 3}}, errors: {cluster-variance: 0.5, variance: 4}"
        );
        var sizes = Columns.clustering(table.Cluster).Sizes;
        double Ratio(string weights) =>
            Stages.Regression(table, Level.Between, $"decompose: {{weights: {weights}}}").Data.Sums.Value.Weights is { } all
                ? all[Array.IndexOf(sizes, 9)] / all[Array.IndexOf(sizes, 1)]
                : 1;

        Assert.Equal((0.5 + 4) / (0.5 + 4.0 / 9), Ratio("precision"), 0.3);
        Assert.Equal(9, Ratio("size"), 1e-9);
        Assert.Equal(1, Ratio("equal"));
    }

    [Theory]
    [InlineData("", "within: X1 X2 X3; between: X1 X2 X3 Z1 Z2")]
    [InlineData("decompose: {means: false}", "within: X1 X2 X3; between: Z1 Z2")]
    [InlineData("decompose: {by: none, means: false}", "pooled: X1 X2 X3 Z1 Z2")]
    [InlineData("decompose: {by: none}", "pooled: X1 X2 X3 X1 (cluster mean) X2 (cluster mean) X3 (cluster mean) Z1 Z2")]
    public void Each_level_offers_its_own_variables(string stages, string expected)
    {
        var levels = Stages.Select(Stages.Simulate(Unequal), stages);

        Assert.Equal(
            expected,
            string.Join(
                "; ",
                levels.Select(level => $"{level.Name}: {string.Join(' ', level.Variables.Select(variable => variable.Name))}")
            )
        );
    }

    [Fact]
    public void Opposite_effects_at_the_two_levels_get_opposite_directions()
    {
        var levels = Stages.Select(Stages.Simulate(Unequal));

        Assert.Equal(
            [(true, Direction.Positive), (true, Direction.Negative)],
            levels.Select(level => (level.Variables[0].Selected, level.Variables[0].Direction!.Value))
        );
    }

    [Theory]
    [InlineData("fixed-x", "lasso")]
    [InlineData("fixed-x", "lasso-cv")]
    [InlineData("gaussian", "lasso")]
    [InlineData("gaussian", "lasso-cv")]
    [InlineData("sequential", "lasso-cv")]
    [InlineData("sparse-sequential", "lasso-cv")]
    public void Adjusting_for_a_confounder_clears_its_proxy_with_any_generator(string generator, string selector)
    {
        // X2 and Z2 have no effect, but go with X3 and Z3, which do.
        const string scenario =
            "clusters: 120, size: {min: 2, max: 6}, within: {count: 4, correlation: {among: [X2, X3], rho: 0.8}}, "
            + "between: {count: 3, correlation: {among: [Z2, Z3], rho: 0.8}}, effects: {within: {X1: 1, X3: 2}, between: {Z1: 1, Z3: 2}}";
        var stages = $"knockoffs: {{generator: {generator}, draws: 9}}, select: {{selector: {selector}}}";
        double[] MeanFrequencies(bool adjust) =>
            [
                .. Matrices
                    .Transpose([
                        .. Enumerable
                            .Range(1, 8)
                            .Select(replicate =>
                            {
                                var table = Stages.Simulate(scenario, replicate);
                                var confounders = table.Predictors.Where(column => column.Name.EndsWith('3')).ToList();
                                var levels = Stages.Select(
                                    table with
                                    {
                                        Predictors = [.. table.Predictors.Except(confounders)],
                                        Adjust = adjust ? confounders : [],
                                    },
                                    stages
                                );
                                return (double[])
                                    [
                                        .. levels[0]
                                            .Variables.Take(2)
                                            .Concat(levels[1].Variables.TakeLast(2))
                                            .Select(variable => variable.Frequency),
                                    ];
                            }),
                    ])
                    .Select(values => values.Average()),
            ];

        var (confounded, adjusted) = (MeanFrequencies(false), MeanFrequencies(true));

        Assert.All([confounded[1], confounded[3], adjusted[0], adjusted[2]], frequency => Assert.InRange(frequency, 0.9, 1));
        Assert.All([adjusted[1], adjusted[3]], frequency => Assert.InRange(frequency, 0, 0.6));
    }
}

using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

public class SMatrixTests
{
    private static readonly double[][] Correlation = Designs.Correlation(Designs.Normal(new Rng(1), 60, 12, 0.7));

    [Fact]
    public void Minimum_variance_and_maximum_entropy_are_stationary_points()
    {
        var mvr = SMatrix.MinimumVariance(Correlation, NoLimit);
        var maxent = SMatrix.MaximumEntropy(Correlation, NoLimit);

        // The gradients vanish where 1/s² is the diagonal of (2Σ − S)⁻², and 1/s that of (2Σ − S)⁻¹.
        Close.To(
            Vectors.Filled(12, 1),
            [.. SMatrix.Slack(Correlation, mvr).Inverse().Select((column, j) => mvr[j] * Vectors.Norm(column))],
            5e-3
        );
        Close.To(
            Vectors.Filled(12, 1),
            [.. SMatrix.Slack(Correlation, maxent).Inverse().Select((column, j) => maxent[j] * column[j])],
            5e-3
        );
    }

    [Theory]
    [InlineData(0.2, 1)]
    [InlineData(0.8, 0.4)]
    public void Equal_correlations_have_a_known_solution(double rho, double expected)
    {
        double[][] equal = [.. Matrices.Identity(6).Select(column => Array.ConvertAll(column, value => value == 1 ? 1 : rho))];

        Close.To(Vectors.Filled(6, expected), SMatrix.Equicorrelated(equal), 2e-3);
        Close.To(Vectors.Filled(6, expected), SMatrix.Semidefinite(equal, NoLimit), 2e-3);
    }

    [Fact]
    public void The_semidefinite_solution_has_the_largest_sum()
    {
        var sum = SMatrix.Semidefinite(Correlation, NoLimit).Sum();

        Assert.All(
            [
                SMatrix.MinimumVariance(Correlation, NoLimit),
                SMatrix.MaximumEntropy(Correlation, NoLimit),
                SMatrix.Equicorrelated(Correlation),
            ],
            s => Assert.True(s.Sum() < sum)
        );
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.999)]
    [InlineData(0.99999999)]
    public void Every_solution_is_feasible_even_near_collinearity(double rho)
    {
        var correlation = Designs.Decaying(15, rho);
        Func<double[][], double[]>[] solvers =
        [
            matrix => SMatrix.MinimumVariance(matrix, () => { }),
            matrix => SMatrix.MaximumEntropy(matrix, () => { }),
            SMatrix.Equicorrelated,
            matrix => SMatrix.Semidefinite(matrix, () => { }),
        ];

        Assert.All(solvers.Select(solve => solve(correlation)), s =>
        {
            Assert.InRange(s.Min(), double.Epsilon, 1.001);
            Assert.True(
                Matrices
                    .Eigen([.. correlation.Select((column, j) => column.Select((r, i) => 2 * r - (i == j ? s[j] : 0)).ToArray())])
                    .Values[0] > -1e-14
            );
        });
    }

    [Fact]
    public void A_solver_that_runs_out_of_sweeps_says_so()
    {
        var reached = false;

        SMatrix.MinimumVariance(Correlation, () => reached = true, sweeps: 2);

        Assert.True(reached);
    }

    private static void NoLimit() => Assert.Fail("The solver reached its limit.");
}

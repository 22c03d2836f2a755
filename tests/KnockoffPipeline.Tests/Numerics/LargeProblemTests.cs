using KnockoffPipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KnockoffPipeline.Tests;

/// <summary>The ways that solvers take only with many columns or rows.</summary>
public class LargeProblemTests
{
    [Theory]
    [InlineData(128)]
    [InlineData(131)]
    public void A_large_factor_inverts_as_Math_NET_does_and_passes_over_a_copy(int p)
    {
        var columns = Designs.Normal(new Rng(1), 400, p, 0.6);
        var gram = Designs.Correlation(columns);
        var factor = new Cholesky(gram);

        Close.To(Matrix<double>.Build.DenseOfColumnArrays(gram).Inverse().ToColumnArrays(), factor.Inverse(), 1e-10);
        Close.To(Matrices.Identity(p), Matrices.Congruence(gram, factor.InverseUpper()), 1e-10);
        columns[101] = columns[7];
        var withCopy = new Cholesky(Designs.Correlation(columns));
        Assert.Equal((p - 1, true), (withCopy.Rank, withCopy.IsDependent(101)));
        Assert.All(withCopy.InverseUpper()[101], value => Assert.Equal(0, value));
    }

    [Theory]
    [InlineData(2000, 5)]
    [InlineData(10, 300)]
    public void The_leading_eigenvalues_are_those_of_Math_NET(int rows, int returned)
    {
        var columns = Designs.Normal(new Rng(1), rows, 300, 0.1);
        for (var j = 0; j < 60; j++)
            Vectors.AddScaled(columns[j], 1 + j % 5, columns[^(1 + j % 5)]);
        var gram = Designs.Correlation(columns);

        var (values, vectors) = Lanczos.Leading(gram, _ => 5);

        Assert.Equal(returned, values.Length);
        Close.To(Matrices.Eigen(gram).Values[^5..], values[^5..], 1e-9);
        Close.To(Array.ConvertAll(vectors[^5], entry => entry * values[^5]), Matrices.Apply(gram, vectors[^5]), 1e-7);
    }

    [Fact]
    public void A_large_S_is_a_stationary_point()
    {
        var correlation = Designs.Correlation(Designs.Normal(new Rng(1), 1000, 203, 0.5));
        var s = SMatrix.MinimumVariance(correlation, () => Assert.Fail("It reached its limit."));

        Close.To(
            Vectors.Filled(203, 1),
            [.. SMatrix.Slack(correlation, s).Inverse().Select((column, j) => s[j] * Vectors.Norm(column))],
            5e-3
        );
    }

    [Theory]
    [InlineData(60)]
    [InlineData(450)]
    public void The_lasso_by_descent_is_that_of_the_exact_path(int p)
    {
        var rng = new Rng(3);
        var columns = Designs.Normal(rng, 900, p + 1, 0.7);
        Vectors.AddScaled(columns[p], 0.5, columns[3]);
        var all = Designs.Correlation(columns);
        var problem = new GramProblem(Matrices.Block(all, 0, p), all[p][..p]);
        var (b, lambda) = (new double[p], problem.LargestLambda / 60);

        Assert.True(GroupLasso.Solve(problem, [.. rng.Permutation(p).Select(j => new ColumnGroup(j, 1))], lambda, b, 1e-11));

        Assert.InRange(b.Count(value => value != 0), p / 5, p * 4 / 5);
        Close.To(LassoHomotopy.Trace(problem, lambda).At(lambda), b, 1e-8);
    }

    [Fact]
    public void The_lasso_of_fixed_X_knockoffs_is_that_of_the_exact_path()
    {
        const int p = 210;
        var rng = new Rng(5);
        var correlation = Designs.Correlation(Designs.Normal(rng, 900, p, 0.5));
        var gram = Core.MomentForm.jointGram(correlation, SMatrix.MinimumVariance(correlation, () => { }));
        var problem = new GramProblem(gram, Matrices.Apply(gram, rng.NormalMatrix(2 * p, 1)[0]));
        var b = new double[2 * p];

        Assert.True(GroupLasso.Solve(problem, [.. rng.Permutation(2 * p).Select(j => new ColumnGroup(j, 1))], 0.3, b, 1e-11));

        Assert.NotNull(MirroredGram.Of(gram));
        Assert.Contains(Enumerable.Range(0, p), j => b[j] != 0 && b[p + j] != 0);
        Close.To(LassoHomotopy.Trace(problem, 0.3).At(0.3), b, 1e-8);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_sandwich_of_single_rows_is_that_of_the_general_way(bool sampled)
    {
        const int rows = 301;
        var rng = new Rng(4);
        double[][] columns = [Vectors.Filled(rows, 1), .. Designs.Normal(rng, rows, 5, 0.5)];
        var weights = sampled ? Array.ConvertAll(columns[0], _ => 0.5 + rng.NextUniform()) : null;
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = 1 };
        var problem = RowProblem.Of(Array.ConvertAll(columns, ColumnView.Of), weights, hasConstant: true, parallel);
        var sandwich = new Cr2(problem, Clustering.Singletons(rows), [new(0, 1), new(1, 2), new(3, 1)], sampled);

        var (quick, exact) = (sandwich.Covariance(parallel, isExact: false), sandwich.Covariance(parallel, isExact: true));

        Close.To(exact.Matrix, quick.Matrix, 1e-14);
        Close.To([1, 1, 1], [.. quick.Freedom.Zip(exact.Freedom, (first, second) => first / second)], 0.05);
    }
}

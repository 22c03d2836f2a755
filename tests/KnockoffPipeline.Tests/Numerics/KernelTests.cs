using CsCheck;
using KnockoffPipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KnockoffPipeline.Tests;

/// <summary>One suite for every register width. A width that the processor lacks runs in software.</summary>
public class KernelTests
{
    private static readonly Gen<(int, int, int, ulong)> Shapes = Gen.Select(
        Gen.Int[1, 700],
        Gen.Int[1, 17],
        Gen.Int[1, 6],
        Gen.ULong
    );

    public static TheoryData<string> Widths => [.. Enum.GetNames<SimdWidth>()];

    [Theory]
    [MemberData(nameof(Widths))]
    public void Weighted_grams_of_groups_equal_the_plain_sums(string width) =>
        ForAllShapes(
            (rows, columns, groupCount, rng) =>
            {
                var x = rng.NormalMatrix(rows, columns);
                var weights = Array.ConvertAll(x[0], _ => rng.NextUniform());
                var shifts = Array.ConvertAll(x, _ => rng.NextNormal());
                var groups = Array.ConvertAll(x[0], _ => rng.NextIndex(groupCount));

                var grams = CrossProducts.ByGroup(
                    x,
                    weights,
                    shifts,
                    groupCount == 1 ? null : groups,
                    groupCount,
                    Enum.Parse<SimdWidth>(width)
                );

                for (var g = 0; g < groupCount; g++)
                {
                    var plain = Matrix<double>.Build.Dense(rows, columns, (i, j) =>
                        groups[i] == g ? Math.Sqrt(weights[i]) * (x[j][i] - shifts[j]) : 0
                    );
                    Close.To(plain.TransposeThisAndMultiply(plain).ToColumnArrays(), grams[g], 1e-9);
                }
            }
        );

    [Fact]
    public void A_gram_in_strands_equals_the_whole_and_is_the_same_on_any_threads()
    {
        var x = new Rng(1).NormalMatrix(100_003, 5);
        var weights = Array.ConvertAll(x[0], Math.Abs);
        double[] shifts = [1, 2, 3, 4, 5];
        double[][] On(int threads) => CrossProducts.Gram(x, weights, shifts, new() { MaxDegreeOfParallelism = threads });

        Close.To(CrossProducts.Gram(x, weights, shifts), On(1), 1e-6);
        Assert.Equal(On(1), On(3));
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void Products_equal_the_plain_ones_with_zeros_and_in_place(string width) =>
        ForAllShapes(
            (rows, columns, sparsity, rng) =>
            {
                var x = rng.NormalMatrix(rows, columns);
                var b = Array.ConvertAll(rng.NormalMatrix(columns, columns), column =>
                    Array.ConvertAll(column, value => rng.NextIndex(sparsity * sparsity) == 0 ? value : 0)
                );
                var expected = Matrix<double>.Build.DenseOfColumnArrays(x) * Matrix<double>.Build.DenseOfColumnArrays(b);

                MatrixProduct.Multiply(x, x, b, Enum.Parse<SimdWidth>(width));

                Close.To(expected.ToColumnArrays(), x, 1e-11);
            }
        );

    [Fact]
    public void Cholesky_solves_and_inverts_as_Math_NET_does() =>
        ForAllShapes(
            (rows, columns, _, rng) =>
            {
                var gram = CrossProducts.Gram(rng.NormalMatrix(rows + 2 * columns, columns));
                var (factor, reference) = (new Cholesky(gram), Matrix<double>.Build.DenseOfColumnArrays(gram));

                Close.To(reference.Inverse().ToColumnArrays(), factor.Inverse(), 1e-8);
                Close.To(Matrices.Identity(columns)[0], factor.Solve(gram[0]), 1e-8);
                Assert.Equal(reference.Cholesky().DeterminantLn, factor.LogDeterminant, 1e-8);
            }
        );

    [Fact]
    public void Order_statistics_equal_those_of_a_sort_with_ties() =>
        ForAllShapes(
            (count, distinct, _, rng) =>
            {
                var values = Array.ConvertAll(new double[count], _ => (double)rng.NextIndex(distinct * distinct));
                var sorted = values.Order().ToArray();

                Assert.All(rng.Permutation(count).Take(20), place =>
                    Assert.Equal(sorted[place], OrderStatistics.At(values, place))
                );
            }
        );

    [Fact]
    public void Cholesky_passes_over_a_dependent_column()
    {
        var x = new Rng(1).NormalMatrix(30, 4);
        x[2] = Matrices.Apply(x[..2], [3, -1e4]);

        var factor = new Cholesky(CrossProducts.Gram(x));

        Assert.Equal([false, false, true, false], Enumerable.Range(0, 4).Select(factor.IsDependent));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Under_sampling_weights_the_sandwich_equals_refitting_without_each_cluster(int threads)
    {
        var data = Oracle.Data;
        double[][] columns = [Vectors.Filled(data.Weights.Length, 1), .. data.X, data.Responses["gaussian"]];
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads };
        var problem = RowProblem.Of(Array.ConvertAll(columns, ColumnView.Of), data.Weights, hasConstant: false, parallel);
        ColumnGroup[] blocks = [.. Enumerable.Range(0, columns.Length - 1).Select(j => new ColumnGroup(j, 1))];

        var changes = new Cr2(problem, new Clustering(data.Cluster, 18), blocks, areSampled: true).Covariance(parallel).Matrix;

        var scales = Matrices.UnitScales(data.Jackknife);
        Close.To(Matrices.ScaleBothSides(data.Jackknife, scales), Matrices.ScaleBothSides(changes, scales), 1e-6);
    }

    // CsCheck's seed fixes only its first case, so each case gets a seed of its own.
    private static void ForAllShapes(Action<int, int, int, Rng> property)
    {
        for (ulong seed = 1; seed <= 25; seed++)
        {
            Shapes.Sample(
                (rows, columns, third, bits) => property(rows, columns, third, new Rng(bits)),
                seed: new PCG(1, seed).ToString(),
                iter: 1
            );
        }
    }
}

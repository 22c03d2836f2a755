using KnockoffPipeline.Numerics;
using MathNet.Numerics.Distributions;

namespace KnockoffPipeline.Tests;

public class RandomTests
{
    [Fact]
    public void Normals_follow_their_distribution_into_the_tail()
    {
        var values = new Rng(1).NormalMatrix(1_000_000, 1)[0];

        Assert.InRange(Distance(values, value => Normal.CDF(0, 1, value)), 0, 1.95);
        Assert.InRange(values.Count(value => Math.Abs(value) > 3.7), 216 - 45, 216 + 45);
        Assert.True(Distance(values, value => Normal.CDF(0, 1.02, value)) > 1.95);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(5000)]
    public void Chi_squares_follow_their_distribution(int freedom)
    {
        var rng = new Rng(2);
        var values = Array.ConvertAll(new double[20_000], _ => rng.NextChiSquare(freedom));

        Assert.InRange(Distance(values, value => ChiSquared.CDF(freedom, value)), 0, 1.95);
    }

    [Fact]
    public void Permutations_are_uniform()
    {
        var rng = new Rng(3);

        var counts = Enumerable.Range(0, 24_000).CountBy(_ => string.Concat(rng.Permutation(4))).ToList();

        Assert.Equal(24, counts.Count);
        Assert.All(counts, count => Assert.InRange(count.Value, 880, 1120));
    }

    [Fact]
    public void Streams_of_different_paths_differ()
    {
        var keys = Enumerable
            .Range(0, 60)
            .SelectMany(seed =>
                Enumerable
                    .Range(0, 60)
                    .SelectMany(draw => new[] { StreamKey.FromSeed(seed).With(draw), StreamKey.FromSeed(seed).With($"{draw}") })
            );

        Assert.Equal(7200, keys.Select(key => key.Open().NextBits()).Distinct().Count());
    }

    // Kolmogorov's statistic, whose 99.9% point is 1.95.
    private static double Distance(double[] values, Func<double, double> distribution) =>
        Math.Sqrt(values.Length)
        * values.Order().Select((value, i) => Math.Abs(distribution(value) - (i + 0.5) / values.Length)).Max();
}

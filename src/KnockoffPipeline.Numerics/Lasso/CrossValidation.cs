namespace KnockoffPipeline.Numerics;

/// <summary>What a cross-validated elastic net tries, and how it chooses.</summary>
/// <param name="Alpha">The share of the lasso in the penalty, above 0.</param>
/// <param name="Lambdas">The number of values of λ, evenly spaced in the logarithm.</param>
/// <param name="SmallestRatio">The smallest λ as a share of the largest.</param>
/// <param name="OneStandardError">Whether to take the largest λ within one standard error of the least error.</param>
internal sealed record CvOptions(double Alpha, int Lambdas, double SmallestRatio, bool OneStandardError)
{
    /// <summary>glmnet's default for <see cref="SmallestRatio"/>.</summary>
    public static double UsualRatio(int rows, int columns) => rows < columns ? 1e-2 : 1e-4;
}

internal static class LambdaGrid
{
    public static double[] Geometric(double largest, double smallestRatio, int count)
    {
        var grid = new double[count];
        var factor = Math.Pow(smallestRatio, 1.0 / Math.Max(1, count - 1));
        for (var i = 0; i < count; i++)
            grid[i] = i == 0 ? largest : grid[i - 1] * factor;
        return grid;
    }
}

/// <summary>A random split of the rows into folds whose sizes differ by at most one.</summary>
internal sealed record Folds(int[] OfRow, int Count)
{
    public static Folds Draw(int rows, int count, Rng rng)
    {
        count = Math.Min(count, rows);
        return new Folds(Array.ConvertAll(rng.Permutation(rows), place => place % count), count);
    }
}

/// <summary>The held-out error along a grid of λ, as its values come in.</summary>
/// <param name="foldWeights">The total weight of each fold's rows.</param>
internal sealed class CvCurve(double[] foldWeights)
{
    private readonly double totalWeight = Vectors.Sum(foldWeights);
    private readonly List<double> means = [];
    private int best;
    private double bestError;

    /// <summary>Whether the latest error is clearly above the least. Near the null model, standard errors alone are too small to tell.</summary>
    public bool HasRisen => means[^1] > 1.05 * means[best] + bestError;

    /// <summary>Takes each fold's summed loss at the next λ.</summary>
    public void Add(double[] losses)
    {
        var mean = Vectors.Sum(losses) / totalWeight;
        means.Add(mean);
        if (means.Count > 1 && !(mean < means[best]))
            return;
        var squares = 0.0;
        for (var f = 0; f < losses.Length; f++)
        {
            var deviation = losses[f] / foldWeights[f] - mean;
            squares += foldWeights[f] * deviation * deviation;
        }

        (best, bestError) = (means.Count - 1, Math.Sqrt(squares / totalWeight / (losses.Length - 1)));
    }

    /// <summary>The place on the grid of the chosen λ.</summary>
    public int Choose(bool oneStandardError) =>
        oneStandardError ? means.FindIndex(mean => mean <= means[best] + bestError) : best;
}

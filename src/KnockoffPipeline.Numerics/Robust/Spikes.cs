namespace KnockoffPipeline.Numerics;

/// <summary>Keeps of a noisy covariance matrix only the directions in which it clearly exceeds a model's.</summary>
internal static class Spikes
{
    /// <summary>
    /// Whitens the estimate by the model. Noise alone would spread its eigenvalues up to (1 + √(p/ν))² times their mean
    /// (Marchenko and Pastur, 1967). Those above 1.1 times that edge are kept, and the rest are set to their mean.
    /// </summary>
    /// <param name="estimate">Positive semidefinite.</param>
    /// <param name="model">Positive definite.</param>
    /// <param name="freedom">ν, the estimate's degrees of freedom.</param>
    /// <returns>Null if none is kept, so that the model's shape stands.</returns>
    public static double[][]? Keep(double[][] estimate, double[][] model, double freedom)
    {
        var p = model.Length;
        var edge = 1.1 * Math.Pow(1 + Math.Sqrt(p / freedom), 2);
        var root = new Cholesky(model, 1e-15);
        var whitened = Matrices.Congruence(estimate, root.InverseUpper());
        var rest = Vectors.Sum(Matrices.Diagonal(whitened));
        if (!(rest > 0) || IsBelow(whitened, edge * rest / p))
            return null;

        // An estimate from few clusters has a low rank, and a rest of zeros would pass for certainty.
        (int Count, double Mean) Above(double[] rising)
        {
            var (bulk, left, least) = (p, rest, 1e-3 * rest / p);
            for (
                var k = rising.Length - 1;
                k >= 0 && bulk > 1 && rising[k] > edge * left / bulk && left - rising[k] > least * (bulk - 1);
                k--
            )
            {
                (left, bulk) = (left - rising[k], bulk - 1);
            }
            return (p - bulk, left / bulk);
        }

        // The first one that is not kept must be known too, or it might yet turn out to be above the edge.
        var (values, vectors) = Lanczos.Leading(whitened, rising => Above(rising).Count + 1);
        var ((count, mean), kept) = (Above(values), Matrices.Zeros(p, p));
        var (directions, weights) = (
            Array.ConvertAll(vectors[^count..], vector => Matrices.ApplyTransposed(root.Upper, vector)),
            new double[count]
        );
        for (var j = 0; j < p; j++)
        {
            for (var r = 0; r < count; r++)
                weights[r] = (values[^(count - r)] - mean) * directions[r][j];
            Vectors.AddScaled(kept[j], mean, model[j]);
            Vectors.AddCombination(kept[j], 1, directions, weights);
        }

        Matrices.MirrorLower(kept);
        return kept;
    }

    // A Cholesky factor settles this at a small part of the eigenvalues' cost.
    private static bool IsBelow(double[][] symmetric, double bound)
    {
        var slack = Matrices.Copy(symmetric);
        for (var j = 0; j < slack.Length; j++)
        {
            Vectors.Scale(slack[j], -1);
            slack[j][j] += bound;
        }

        return new Cholesky(slack, 0).IsFullRank;
    }
}

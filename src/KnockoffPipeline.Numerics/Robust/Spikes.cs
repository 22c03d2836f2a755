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
        var (values, vectors) = Matrices.Eigen(whitened);
        var (bulk, least) = (p, 1e-3 * rest / p);
        while (bulk > 1 && values[bulk - 1] > edge * rest / bulk && rest - values[bulk - 1] > least * (bulk - 1))
            rest -= values[--bulk];

        var kept = Matrices.Zeros(p, p);
        for (var j = 0; j < p; j++)
        {
            kept[j][j] = rest / bulk;
            for (var r = bulk; r < p; r++)
                Vectors.AddScaled(kept[j], (values[r] - rest / bulk) * vectors[r][j], vectors[r]);
        }

        return Matrices.Congruence(kept, root.Upper);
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

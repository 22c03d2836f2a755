namespace KnockoffPipeline.Numerics;

/// <summary>The variance τ² between clusters in a regression of cluster means, which have variance τ² + σ²/nⱼ.</summary>
internal static class ClusterVariance
{
    /// <summary>
    /// The τ² ≥ 0 at which the weighted residual squares equal their degrees of freedom (Paule and Mandel, 1982).
    /// </summary>
    /// <param name="columns">The predictors, a row a cluster, without the constant.</param>
    /// <param name="means">The response.</param>
    /// <param name="noise">σ²/nⱼ, positive.</param>
    public static double Estimate(double[][] columns, double[] means, double[] noise)
    {
        double[][] all = [Vectors.Filled(means.Length, 1), .. columns, means];
        var shifts = Array.ConvertAll(all, column => Vectors.Mean(column));
        shifts[0] = 0;
        var variance = 0.0;
        for (var step = 0; step < 100; step++)
        {
            var weights = Weights(variance, noise);
            var gram = CrossProducts.Gram(all, weights, shifts);
            var factor = new Cholesky(Matrices.Block(gram, 0, all.Length - 1));
            double[] coefficients = [.. factor.Solve(gram[^1][..^1]), -1];
            var residuals = Matrices.Apply(all, coefficients);
            Vectors.Shift(residuals, -Vectors.Dot(shifts, coefficients));
            var weighted = new double[residuals.Length];
            Vectors.ShiftAndMultiply(weighted, residuals, 0, weights);

            // Newton's method on 1/Q, which is nearly linear in τ²; Q falls at the rate Σw²e².
            var (squares, freedom) = (Vectors.Dot(weighted, residuals), Math.Max(1, means.Length - factor.Rank));
            var next =
                squares > 0 ? Math.Max(0, variance + squares * (squares / freedom - 1) / Vectors.Dot(weighted, weighted)) : 0;
            if (Math.Abs(next - variance) <= 1e-6 * next)
                return next;
            variance = next;
        }

        return variance;
    }

    /// <summary>1/(τ² + σ²/nⱼ).</summary>
    public static double[] Weights(double variance, double[] noise) => Array.ConvertAll(noise, own => 1 / (variance + own));
}

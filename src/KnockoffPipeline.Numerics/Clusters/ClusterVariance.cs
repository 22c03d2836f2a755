namespace KnockoffPipeline.Numerics;

/// <summary>The variance τ² between clusters in a regression of cluster means, which have variance τ² + σ²/nⱼ.</summary>
internal static class ClusterVariance
{
    private const int MostSteps = 100;

    /// <summary>
    /// The τ² ≥ 0 at which the weighted residual squares equal their degrees of freedom (Paule and Mandel, 1982).
    /// </summary>
    /// <param name="columns">The predictors, a row a cluster, without the constant.</param>
    /// <param name="means">The response.</param>
    /// <param name="noise">σ²/nⱼ, positive.</param>
    /// <param name="parallel">The threads.</param>
    /// <param name="absorb">Gives the effects of any outer units under some weights.</param>
    /// <returns>τ², and whether the steps ended before their limit.</returns>
    public static (double Variance, bool Converged) Estimate(
        ColumnView[] columns,
        double[] means,
        double[] noise,
        ParallelOptions parallel,
        Func<double[], IAbsorption>? absorb = null
    )
    {
        ColumnView[] given =
        [
            .. absorb is null ? [ColumnView.Constant(means.Length, 1)] : Array.Empty<ColumnView>(),
            .. columns,
            ColumnView.Of(means),
        ];
        var variance = 0.0;
        for (var step = 0; step < MostSteps; step++)
        {
            var weights = Weights(variance, noise);
            var absorbed = absorb?.Invoke(weights);
            var all = absorbed is null ? given : Array.ConvertAll(given, absorbed.Residuals);
            var problem = RowProblem.Of(all, weights, hasConstant: absorbed is null, parallel);
            var factor = new Cholesky(Matrices.Block(problem.Gram, 0, all.Length - 1));
            var residuals = problem.Combine([.. factor.Solve(problem.Gram[^1][..^1]), -1]);
            var weighted = new double[residuals.Length];
            Vectors.ShiftAndMultiply(weighted, residuals, 0, weights);

            // Newton's method on 1/Q, which is nearly linear in τ²; Q falls at the rate Σw²e².
            var squares = Vectors.Dot(weighted, residuals);
            var freedom = Math.Max(1, means.Length - factor.Rank - (absorbed?.Dimension ?? 0));
            var next =
                squares > 0 ? Math.Max(0, variance + squares * (squares / freedom - 1) / Vectors.Dot(weighted, weighted)) : 0;
            if (Math.Abs(next - variance) <= 1e-6 * next)
                return (next, true);
            variance = next;
        }

        return (variance, false);
    }

    /// <summary>1/(τ² + σ²/nⱼ).</summary>
    public static double[] Weights(double variance, double[] noise) => Array.ConvertAll(noise, own => 1 / (variance + own));
}

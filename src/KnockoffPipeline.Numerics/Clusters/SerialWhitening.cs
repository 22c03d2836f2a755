using MathNet.Numerics.Optimization;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Makes errors that follow an AR(1) in time independent: a row d steps after the one before becomes
/// (xᵢ − ρᵈxᵢ₋₁)/√(1 − ρ²ᵈ). A cluster's intercept is then no constant, and is absorbed as its whitened self.
/// </summary>
internal sealed class SerialWhitening : IAbsorption
{
    private const double Strongest = 0.98;

    private readonly Clustering clusters;
    private readonly double[] links,
        scales,
        intercept;

    // Σ log(1 − ρ²ᵈ) + Σⱼ log 1'R⁻¹1: the part of the REML deviance that no column enters.
    private readonly double determinants;

    /// <param name="clusters">With the rows sorted by cluster, and by time within each.</param>
    /// <param name="gaps">For each row, the steps since the one before in its cluster; infinite for a first row.</param>
    /// <param name="rho">The correlation at one step. It can be negative only if the gaps are whole.</param>
    public SerialWhitening(Clustering clusters, double[] gaps, double rho)
    {
        this.clusters = clusters;
        links = Array.ConvertAll(gaps, gap => gap == 1 ? rho
            : double.IsFinite(gap) ? Math.Pow(rho, gap)
            : 0);
        scales = Array.ConvertAll(links, link => 1 / Math.Sqrt(Math.Max(1e-12, 1 - link * link)));
        intercept = new double[gaps.Length];
        for (var i = 0; i < gaps.Length; i++)
        {
            intercept[i] = (1 - links[i]) * scales[i];
            determinants -= 2 * Math.Log(scales[i]);
        }

        for (var j = 0; j < clusters.Count; j++)
        {
            var own = intercept.AsSpan(clusters.Starts[j], clusters.Sizes[j]);
            var length = Vectors.Norm(own);
            Vectors.Scale(own, 1 / length);
            determinants += 2 * Math.Log(length);
        }
    }

    public int Dimension => clusters.Count;

    /// <summary>
    /// The ρ of greatest restricted likelihood in the regression of the last column on the others and on an intercept for
    /// each cluster. The autocorrelation of centred residuals would be far too low in short panels.
    /// </summary>
    public static double Estimate(Clustering clusters, double[] gaps, double[][] columns)
    {
        double Deviance(double rho)
        {
            var whitening = new SerialWhitening(clusters, gaps, rho);
            var factor = new Cholesky(CrossProducts.Gram(Array.ConvertAll(columns, whitening.Whiten)));
            var root = factor.Upper[^1][^1];
            var freedom = gaps.Length - clusters.Count - (factor.Rank - 1);
            return root > 0 && freedom > 1
                ? whitening.determinants + factor.LogDeterminant + 2 * (freedom - 1) * Math.Log(root)
                : double.NaN;
        }

        // A tie, as with two rows a cluster, goes to the first: no correlation.
        double[] grid = [0, 0.3, 0.6, 0.8, 0.9, .. gaps.All(gap => gap == Math.Floor(gap)) ? (double[])[-0.3, -0.6, -0.9] : []];
        var deviances = Array.ConvertAll(grid, Deviance);
        if (deviances.Any(double.IsNaN) || deviances.Max() - deviances.Min() < 1e-6 * gaps.Length)
            return 0;
        var best = grid[Array.IndexOf(deviances, deviances.Min())];
        var (low, high) = (Math.Max(grid.Min() < 0 ? -Strongest : 0, best - 0.3), Math.Min(Strongest, best + 0.3));
        // The search runs on an unbounded scale, so that it cannot leave the interval.
        double Rho(double angle) => low + (high - low) * (1 + Math.Sin(angle)) / 2;
        var objective = ObjectiveFunction.ScalarValue(angle => Deviance(Rho(angle)));
        return Rho(GoldenSectionMinimizer.Minimum(objective, -Math.PI / 2, Math.PI / 2, 1e-3, 100, 10).MinimizingPoint);
    }

    /// <summary>A sorted column, whitened and without its clusters' intercepts.</summary>
    public double[] Whiten(double[] column)
    {
        var result = new double[column.Length];
        for (var i = 0; i < result.Length; i++)
            result[i] = (column[i] - (i > 0 ? links[i] * column[i - 1] : 0)) * scales[i];
        Apply(result);
        return result;
    }

    public void Apply(double[] column)
    {
        for (var j = 0; j < clusters.Count; j++)
        {
            var rows = column.AsSpan(clusters.Starts[j], clusters.Sizes[j]);
            var own = intercept.AsSpan(clusters.Starts[j], rows.Length);
            Vectors.AddScaled(rows, -Vectors.Dot(rows, own), own);
        }
    }
}

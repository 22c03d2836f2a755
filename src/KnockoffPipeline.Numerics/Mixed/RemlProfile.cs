namespace KnockoffPipeline.Numerics;

/// <summary>
/// The REML criterion of the random-intercept model as a function of λ = τ²/σ² alone (Bates et al., 2015, section 3.4).
/// With W the Gram matrix of the deviations and Bₙ that of the means of the clusters of size n,
/// σ²[X, y]'V⁻¹[X, y] = W + Σₙ n/(1 + nλ) Bₙ, so no evaluation touches a row or a cluster.
/// </summary>
internal sealed class RemlProfile
{
    private const double LeastLogRatio = -22;
    private const double GreatestLogRatio = 44;
    private const double GridStep = 2;
    private const double LogRatioTolerance = 1e-7;
    private const double PivotTolerance = 1e-14;

    private readonly MixedDesign design;
    private readonly List<int> sizes = [];
    private readonly List<int> clustersOfSize = [];
    private readonly double[][][] betweenBySize;

    public RemlProfile(MixedDesign design)
    {
        this.design = design;
        var groupOfSize = new Dictionary<int, int>();
        var groups = new int[design.Clusters.Count];
        for (var j = 0; j < groups.Length; j++)
        {
            var size = (int)design.Clusters.Sizes[j];
            if (groupOfSize.TryAdd(size, sizes.Count))
            {
                sizes.Add(size);
                clustersOfSize.Add(0);
            }

            groups[j] = groupOfSize[size];
            clustersOfSize[groups[j]]++;
        }

        betweenBySize = CrossProducts.ByGroup(design.Between, null, null, groups, sizes.Count);
    }

    /// <summary>The weight of the means of a cluster.</summary>
    public static double Weight(double size, double ratio) => size / (1 + size * ratio);

    /// <summary>σ²[1, X, y]'V⁻¹[1, X, y]. At λ = 0 it is the plain Gram matrix of the centred columns.</summary>
    public double[][] Gram(double ratio)
    {
        var gram = Matrices.Copy(design.Within);
        for (var g = 0; g < sizes.Count; g++)
        {
            for (var k = 0; k < gram.Length; k++)
                Vectors.AddScaled(gram[k], Weight(sizes[g], ratio), betweenBySize[g][k]);
        }

        return gram;
    }

    /// <summary>The Cholesky factor of <see cref="Gram"/> on some columns.</summary>
    public Cholesky Factor(double ratio, int[] columns) => new(Matrices.Submatrix(Gram(ratio), columns), PivotTolerance);

    /// <summary>The λ ≥ 0 of least deviance, for linearly independent columns of which y is the last.</summary>
    public double BestRatio(int[] columns)
    {
        double At(double logRatio) => Deviance(Math.Exp(logRatio), columns);

        // With unequal clusters the criterion can have more than one minimum, so a grid comes first.
        double best = LeastLogRatio,
            least = double.PositiveInfinity;
        for (var logRatio = LeastLogRatio; logRatio <= GreatestLogRatio; logRatio += GridStep)
        {
            var deviance = At(logRatio);
            if (deviance < least)
                (best, least) = (logRatio, deviance);
        }

        best = GoldenSection(At, best - GridStep, best + GridStep);
        var atZero = Deviance(0, columns);
        var rounding = 1e-13 * (Math.Abs(atZero) + design.Clusters.Rows);
        return At(best) < atZero - rounding ? Math.Exp(best) : 0;
    }

    // Σⱼ log(1 + nⱼλ) + log |X'V⁻¹X| + (N − p) log RSS, less a constant. The last pivot is √RSS.
    private double Deviance(double ratio, int[] columns)
    {
        var factor = Factor(ratio, columns);
        if (!factor.IsFullRank)
            return double.PositiveInfinity;
        var p = columns.Length - 1;
        var deviance = 2.0 * (design.Clusters.Rows - p) * Math.Log(factor.Upper[p][p]);
        for (var k = 0; k < p; k++)
            deviance += 2 * Math.Log(factor.Upper[k][k]);
        for (var g = 0; g < sizes.Count; g++)
            deviance += clustersOfSize[g] * Math.Log(1 + sizes[g] * ratio);
        return deviance;
    }

    private static double GoldenSection(Func<double, double> function, double low, double high)
    {
        var share = (Math.Sqrt(5) - 1) / 2;
        double left = high - share * (high - low),
            right = low + share * (high - low);
        double atLeft = function(left),
            atRight = function(right);
        while (high - low > LogRatioTolerance)
        {
            if (atLeft <= atRight)
            {
                (high, right, atRight) = (right, left, atLeft);
                left = high - share * (high - low);
                atLeft = function(left);
            }
            else
            {
                (low, left, atLeft) = (left, right, atRight);
                right = low + share * (high - low);
                atRight = function(right);
            }
        }

        return (low + high) / 2;
    }
}

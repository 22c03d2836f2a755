namespace KnockoffPipeline.Numerics;

/// <summary>
/// y = β₀ + Xβ + u + e by REML, with a normal u for each unit of each nested grouping and e ~ N(0, σ²) for each row. The
/// sandwich is by the outermost grouping. Depth 0 is that of the rows, 1 that of the clusters, and so on out.
/// </summary>
internal sealed class MixedModel
{
    private readonly MixedDesign design;
    private readonly RemlProfile profile;
    private readonly double[][] total;

    // The innermost depth at which each column varies, and the degrees of freedom that each depth has left.
    private readonly int[] depths;
    private readonly int[] freedom;
    private readonly bool fitsWithin;

    private MixedModel(MixedDesign design, RemlProfile profile, double[][] total)
    {
        (this.design, this.profile, this.total) = (design, profile, total);
        depths = Depths();
        int[] counts = [design.Rows, .. design.Nesting.Select(units => units.Count), 0];
        freedom = new int[Top + 1];
        for (var depth = 0; depth <= Top; depth++)
            freedom[depth] = counts[depth] - counts[depth + 1] - depths.Count(own => own == depth);

        // Columns that differ only in their means are told apart by the clusters.
        var within = new Cholesky(design.Within);
        var alike = Enumerable.Range(0, design.Width).Count(k => depths[k] == 0 && within.IsDependent(k));
        (freedom[0], freedom[1]) = (freedom[0] + alike, freedom[1] - alike);
        fitsWithin = freedom[0] > 0 && within.IsDependent(design.Width);
    }

    private int Top => design.Nesting.Length;

    /// <summary>The coefficients are the intercept's, then those of X. It reads the rows once.</summary>
    public static ModelFit Fit(MixedDesign design, ParallelOptions parallel)
    {
        var profile = new RemlProfile(design);
        var total = profile.At(new double[design.Nesting.Length]).Gram;
        if (ModelFit.Obstacle(total, design.Rows) is { } obstacle)
            return obstacle;
        var model = new MixedModel(design, profile, total);
        return model.fitsWithin ? new(FitOutcome.PerfectFit)
            : model.freedom[^1] <= 0 ? new(FitOutcome.TooFewClusters)
            : model.Solve(parallel);
    }

    private int[] Depths()
    {
        var totals = profile.Totals(new double[Top]);
        var found = new int[design.Width];
        for (var place = 0; design.Upper[place] < design.Width; place++)
        {
            var k = design.Upper[place];
            bool IsConstantIn(double[][] sums) =>
                sums[place].Zip(sums[0], (sum, count) => sum * sum / count).Sum() > (1 - Cholesky.AliasTolerance) * total[k][k];
            found[k] = design.Within[k][k] > 0 ? 0 : 1 + totals.TakeWhile(IsConstantIn).Count();
        }

        return found;
    }

    private ModelFit Solve(ParallelOptions parallel)
    {
        // A variance cannot be told from the one inside it unless that depth has degrees of freedom to itself.
        int[] free = [.. Enumerable.Range(0, Top).Where(level => freedom[level] > 0)];
        var (ratios, converged) = new RatioSearch(profile.Deviance, design.Rows).Minimise(Top, free);
        var solution = new Solution(profile.At(ratios).Gram, design.Centres);
        var residualFreedom = design.Rows - design.Width;
        var variance = solution.ResidualSquares / residualFreedom;

        // The sandwich is scaled by units / degrees of freedom, as HC1 is for rows.
        var units = design.Nesting[^1].Count;
        var robustFreedom = Array.ConvertAll(depths, depth => depth < Top ? units - 1.0 : freedom[Top]);
        var robust = Matrices.ScaleBothSides(
            Matrices.Congruence(Meat(ratios, solution.Residual, parallel), solution.Directions),
            Array.ConvertAll(robustFreedom, own => Math.Sqrt(units / own))
        );
        double ModelFreedom(int depth) => free.Length == 0 ? residualFreedom : freedom.Skip(depth).First(own => own > 0);
        var estimates = new Estimates(
            solution.Coefficients,
            new Variances(solution.Covariance(residualFreedom), Array.ConvertAll(depths, ModelFreedom)),
            new Variances(robust, robustFreedom),
            [0, .. Matrices.Diagonal(total)[1..^1].Select(squares => Math.Sqrt(squares / (design.Rows - 1)))]
        );
        return new ModelFit(FitOutcome.Fitted, estimates)
        {
            InterceptVariances = [.. ratios.Select((ratio, level) => free.Contains(level) ? ratio * variance : double.NaN)],
            ResidualVariance = variance,
            Converged = converged,
        };
    }

    // A unit's score σ²X'V⁻¹r has a part from its rows' deviations, and one from its clusters' means less the outer effects.
    private double[][] Meat(double[] ratios, double[] residual, ParallelOptions parallel)
    {
        int[] firstClusters = [.. Enumerable.Range(0, design.Nesting[^1].Count + 1)];
        for (var level = Top - 1; level > 0; level--)
            firstClusters = Array.ConvertAll(firstClusters, unit => design.Nesting[level].Starts[unit]);
        var clusters = design.Nesting[0];
        var ofMeans = Matrices.Pick(residual, design.Upper);
        ScoreRows[] parts =
        [
            new(
                design.Deviations,
                new double[design.Varying.Length],
                Matrices.Pick(residual, design.Varying),
                design.Varying[..^1],
                Array.ConvertAll(firstClusters, cluster => clusters.Starts[cluster])
            ),
            new(design.Means, Matrices.Pick(design.Centres, design.Upper), ofMeans, design.Upper[..^1], firstClusters)
            {
                Weights = Array.ConvertAll(clusters.Sizes, size => RemlProfile.Weight(size, ratios[0])),
                Offsets = profile.OuterEffects(ratios, ofMeans),
            },
        ];
        return Sandwich.Meat(parts, design.Width, parallel);
    }
}

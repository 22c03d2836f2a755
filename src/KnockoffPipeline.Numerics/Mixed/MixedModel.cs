namespace KnockoffPipeline.Numerics;

internal enum RemlOutcome
{
    Fitted,

    /// <summary>Some columns are determined by those before them. The model can be fitted without them.</summary>
    Aliased,

    /// <summary>The terms use up the rows.</summary>
    TooFewRows,

    /// <summary>The terms that are constant in the outermost units use those up.</summary>
    TooFewClusters,

    /// <summary>No residual variance is left, in all or within clusters.</summary>
    PerfectFit,
}

/// <summary>The variances of a linear mixed model, or why there are none.</summary>
internal sealed record RemlFit(RemlOutcome Outcome)
{
    /// <summary>The places of the coefficients that cannot be estimated.</summary>
    public int[] Aliased { get; init; } = [];

    /// <summary>[1, X, y], centred and whitened, so that least squares on these rows is the model's own estimate.</summary>
    public RowProblem? Whitened { get; init; }

    /// <summary>τ²/σ² for each grouping, innermost first; NaN where it cannot be told from the variance inside it.</summary>
    public double[] Ratios { get; init; } = [];

    /// <summary>For each coefficient, the degrees of freedom of its level.</summary>
    public double[] Freedom { get; init; } = [];

    /// <summary>False if the search for the variances reached a limit.</summary>
    public bool Converged { get; init; }
}

/// <summary>
/// y = β₀ + Xβ + u + e by REML, with a normal u for each unit of each nested grouping and e ~ N(0, σ²) for each row. Depth 0
/// is that of the rows, 1 that of the clusters, and so on out.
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

    /// <summary>The coefficients are the intercept's, then those of X. It reads no row.</summary>
    public static RemlFit Fit(MixedDesign design)
    {
        var profile = new RemlProfile(design);
        var total = profile.At(new double[design.Nesting.Length]).Gram;
        var factor = new Cholesky(total);
        int[] aliased = [.. Enumerable.Range(0, design.Width).Where(factor.IsDependent)];
        if (design.Rows <= design.Width - aliased.Length)
            return new(RemlOutcome.TooFewRows);
        if (aliased.Length > 0)
            return new(RemlOutcome.Aliased) { Aliased = aliased };
        var model = new MixedModel(design, profile, total);
        return factor.IsDependent(design.Width) || model.fitsWithin ? new(RemlOutcome.PerfectFit)
            : model.freedom[^1] <= 0 ? new(RemlOutcome.TooFewClusters)
            : model.Solve();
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

    private RemlFit Solve()
    {
        // A variance cannot be told from the one inside it unless that depth has degrees of freedom to itself.
        int[] free = [.. Enumerable.Range(0, Top).Where(level => freedom[level] > 0)];
        var (ratios, converged) = new RatioSearch(profile.Deviance, design.Rows).Minimise(Top, free);
        double Freedom(int depth) => free.Length == 0 ? design.Rows - design.Width : freedom.Skip(depth).First(own => own > 0);
        return new RemlFit(RemlOutcome.Fitted)
        {
            Whitened = new(NestedWhitening.Of(design, ratios), new double[design.Width + 1], null, profile.At(ratios).Gram),
            Ratios = [.. ratios.Select((ratio, level) => free.Contains(level) ? ratio : double.NaN)],
            Freedom = Array.ConvertAll(depths, Freedom),
            Converged = converged,
        };
    }
}

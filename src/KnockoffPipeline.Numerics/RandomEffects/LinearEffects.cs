namespace KnockoffPipeline.Numerics;

/// <summary>
/// The linear model with any random terms, by REML. The deviance is log |A| + log |X'V⁻¹X| + (N − p) log RSS (Bates et al.,
/// 2015, section 3.4). The search reads X only through its sums, so the columns may be on disk.
/// </summary>
internal sealed class LinearEffects
{
    // Beyond this ratio of standard deviations, the residuals are rounding error.
    private const double LargestRatio = 1e4;

    private readonly RowProblem rows;
    private readonly EffectPattern pattern;
    private readonly EffectOptions options;
    private readonly VarianceParameters parameters;
    private readonly double[][] sums;

    private LinearEffects(RowProblem rows, EffectDesign design, EffectOptions options)
    {
        (this.rows, this.options, pattern, parameters) = (rows, options, new(design), new(design));
        sums = [.. rows.Columns.Select((_, j) => design.Sums(rows.Shifted(j), rows.Weights))];
    }

    /// <summary>Null if rounding leaves nothing of some column.</summary>
    /// <param name="rows">The constant, X and y, of full rank. Any weights are inverse variances.</param>
    /// <param name="design">Z.</param>
    /// <param name="options">For the search.</param>
    public static EffectFit? Fit(RowProblem rows, EffectDesign design, EffectOptions options)
    {
        var model = new LinearEffects(rows, design, options);
        var search = new VarianceSearch(model.At, model.parameters, LargestRatio, options.Parallel.CancellationToken);
        return search.Minimise(model.parameters.Start(options.Start));
    }

    private Deviance? At(double[] theta)
    {
        var (p, design) = (rows.Columns.Length - 1, pattern.Design);
        var factor = new EffectFactor(pattern, parameters.Roots(theta), rows.Weights, options.LargestDense);
        var state = new EffectState(factor, rows.Gram, sums, p, options.Parallel);
        var beta = state.Information.Solve(state.Gram[p][..p]);
        var (squares, freedom) = (state.Gram[p][p] - Vectors.Dot(beta, state.Gram[p]), rows.Rows - p);
        if (!state.Information.IsFullRank || !(squares > 0))
            return null;

        double[] modes = [.. state.Pulls[p]];
        Vectors.AddCombination(modes, -1, state.Pulls[..p], beta);
        var standard = Array.ConvertAll(modes, mode => mode / Math.Sqrt(squares / freedom));
        var slopes = state.Reliabilities();
        foreach (var effects in state.Unknown().Append(standard))
        {
            for (var g = 0; g < slopes.Length; g++)
                design.AddProducts(slopes[g], g, -1, effects, effects);
        }

        RowProblem Working()
        {
            var residuals = rows.Combine([.. beta.Select(b => -b), 1]);
            design.AddTo(residuals, -1, design.Apply(factor.Roots, modes));
            var last = rows.Columns[p].Beside(ColumnView.Of(residuals));
            return rows with { Columns = [.. rows.Columns[..p], last], Shifts = [.. rows.Shifts[..p], 0] };
        }

        var (gradient, curvature) = parameters.Derivatives(state, slopes, standard, freedom);
        return new(
            factor.LogDeterminant + state.Information.LogDeterminant + freedom * Math.Log(squares),
            gradient,
            curvature,
            new EffectFit(state, beta, modes, squares / freedom, Working) { IsRestricted = true }
        );
    }
}

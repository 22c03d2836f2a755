namespace KnockoffPipeline.Numerics;

/// <summary>θ: the free entries of each term's lower triangular Λ, whose ΛΛ' is the covariance of a unit's effects over σ².</summary>
internal sealed class VarianceParameters(EffectDesign design)
{
    /// <summary>A diagonal entry keeps this far from 0, so that Λ has an inverse. One that ends there counts as 0.</summary>
    public const double Least = 1e-4;

    private readonly (int Term, int Row, int Column)[] entries =
    [
        .. from term in design.Terms.Index()
        from column in Enumerable.Range(0, term.Item.Width)
        from row in Enumerable.Range(column, term.Item.Width - column)
        where row == column || row < term.Item.Correlated
        select (term.Index, row, column),
    ];

    public int Count => entries.Length;

    public bool IsDiagonal(int k) => entries[k].Row == entries[k].Column;

    /// <summary>Near some Λ, if there is one, but clear of 0, where the deviance is flat.</summary>
    public double[] Start(double[][][]? like) =>
        Array.ConvertAll(entries, entry =>
            entry.Row != entry.Column
                ? like?[entry.Term][entry.Column][entry.Row] ?? 0
                : Math.Max(0.02, like?[entry.Term][entry.Row][entry.Row] ?? (entry.Row == 0 ? 0.6 : 0.3))
        );

    public double[][][] Roots(ReadOnlySpan<double> theta)
    {
        var roots = Zeros();
        foreach (var (k, (term, row, column)) in entries.Index())
            roots[term][column][row] = theta[k];
        return roots;
    }

    /// <summary>
    /// The derivatives in θ of a deviance, from G, its derivative in each term's covariance of u. A step in one entry turns Λ
    /// into Λ(I + E), and so that covariance into I + E + E' + EE'. The curvature is the average information of Gilmour,
    /// Thompson and Cullis (1995) for E + E', which needs no traces, and exact for EE', which rules where a variance is 0.
    /// </summary>
    /// <param name="state">At θ.</param>
    /// <param name="slopes">G.</param>
    /// <param name="modes">u over σ.</param>
    /// <param name="freedom">The degrees of freedom of σ if it is profiled out, and else infinity.</param>
    public (double[] Gradient, double[][] Curvature) Derivatives(
        EffectState state,
        double[][][] slopes,
        double[] modes,
        double freedom
    )
    {
        var steps = Array.ConvertAll(entries, entry => Step(state.Factor.Roots[entry.Term], entry.Row));
        var directions = new double[Count][];
        foreach (var (k, (term, _, column)) in entries.Index())
        {
            var both = Zeros();
            both[term][column] = [.. steps[k]];
            Matrices.AddTo(both[term], Matrices.Transpose(both[term]));
            directions[k] = design.Apply(both, modes);
        }

        var (gradient, curvature) = (new double[Count], state.Projected(directions));
        var alongScale = Matrices.ApplyTransposed(directions, modes);
        foreach (var (k, (term, _, column)) in entries.Index())
        {
            var pulled = Matrices.Apply(slopes[term], steps[k]);
            gradient[k] = 2 * pulled[column];
            Vectors.AddScaled(curvature[k], -alongScale[k] / freedom, alongScale);
            for (var l = 0; l < Count; l++)
                curvature[k][l] += (entries[l].Term, entries[l].Column) == (term, column) ? 2 * Vectors.Dot(pulled, steps[l]) : 0;
        }

        return (gradient, curvature);
    }

    // The one column of E that is not zero: Λ⁻¹ times a unit vector.
    private static double[] Step(double[][] root, int row)
    {
        var step = new double[root.Length];
        step[row] = 1;
        for (var c = row; c < step.Length; c++)
        {
            step[c] /= root[c][c];
            Vectors.AddScaled(step.AsSpan(c + 1), -step[c], root[c].AsSpan(c + 1));
        }

        return step;
    }

    private double[][][] Zeros() => Array.ConvertAll(design.Terms, term => Matrices.Zeros(term.Width, term.Width));
}

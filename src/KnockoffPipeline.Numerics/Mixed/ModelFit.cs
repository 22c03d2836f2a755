namespace KnockoffPipeline.Numerics;

internal enum FitOutcome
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

    /// <summary>The likelihood has no maximum that could be found.</summary>
    NoMaximum,
}

/// <summary>A covariance of the coefficients, with the degrees of freedom of each one's t interval.</summary>
internal sealed record Variances(double[][] Covariance, double[] Freedom)
{
    /// <summary>A sum of several coefficients has the degrees of freedom of the one with the fewest.</summary>
    public Uncertainty Of(int[] places, double[] weights) =>
        new(
            Math.Max(0, Vectors.Dot(weights, Matrices.Apply(Matrices.Submatrix(Covariance, places), weights))),
            Matrices.Pick(Freedom, places).Min()
        );

    public Variances Pick(int[] places) => new(Matrices.Submatrix(Covariance, places), Matrices.Pick(Freedom, places));
}

/// <summary>Coefficients with their model-based and robust covariances, and the standard deviations of their columns.</summary>
internal sealed record Estimates(double[] Coefficients, Variances Model, Variances Robust, double[] ColumnSds)
{
    /// <summary>A weighted sum of some coefficients.</summary>
    public Coefficient Of(int[] places, double[] weights) =>
        new(Vectors.Dot(weights, Matrices.Pick(Coefficients, places)), Model.Of(places, weights), Robust.Of(places, weights));
}

/// <summary>A fitted model, or why there is none.</summary>
internal sealed record ModelFit(FitOutcome Outcome, Estimates? Estimates = null)
{
    /// <summary>The places of the coefficients that cannot be estimated.</summary>
    public int[] Aliased { get; init; } = [];

    /// <summary>The variance of each grouping's random intercept, innermost first; NaN where it has none.</summary>
    public double[] InterceptVariances { get; init; } = [];

    /// <summary>NaN if the model has no single one.</summary>
    public double ResidualVariance { get; init; } = double.NaN;

    /// <summary>False if the search for the variances reached a limit.</summary>
    public bool Converged { get; init; } = true;

    /// <summary>Why least squares cannot be fitted, or null if it can. The Gram matrix is of the columns and last y.</summary>
    public static ModelFit? Obstacle(double[][] gram, int dimension)
    {
        var (factor, width) = (new Cholesky(gram), gram.Length - 1);
        int[] aliased = [.. Enumerable.Range(0, width).Where(factor.IsDependent)];
        return dimension <= width - aliased.Length ? new(FitOutcome.TooFewRows)
            : aliased.Length > 0 ? new(FitOutcome.Aliased) { Aliased = aliased }
            : factor.IsDependent(width) ? new(FitOutcome.PerfectFit)
            : null;
    }

    /// <summary>Some of the coefficients, in the order given.</summary>
    public ModelFit Pick(int[] places) =>
        this with
        {
            Aliased = [.. Aliased.Select(place => Array.IndexOf(places, place)).Where(place => place >= 0)],
            Estimates = Estimates is { } all
                ? new(
                    Matrices.Pick(all.Coefficients, places),
                    all.Model.Pick(places),
                    all.Robust.Pick(places),
                    Matrices.Pick(all.ColumnSds, places)
                )
                : null,
        };
}

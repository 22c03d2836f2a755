namespace KnockoffPipeline.Numerics;

internal enum MixedOutcome
{
    RandomIntercept,

    /// <summary>There is one cluster, or too few rows share a cluster to tell the two variances apart.</summary>
    LeastSquares,

    /// <summary>The terms use up the rows.</summary>
    TooFewRows,

    /// <summary>The terms that are constant within clusters use up the clusters.</summary>
    TooFewClusters,

    /// <summary>No residual variance is left, in all or within clusters.</summary>
    PerfectFit,
}

/// <summary>The sampling variance of an estimate, and the degrees of freedom of its t interval.</summary>
internal sealed record Uncertainty(double Variance, double DegreesOfFreedom);

/// <summary>An estimate with its model-based and its sandwich variance, and the standard deviation of its column.</summary>
internal sealed record Coefficient(double Estimate, Uncertainty Model, Uncertainty Robust, double ColumnSd);

/// <summary>A fit. Only the outcomes RandomIntercept and LeastSquares have coefficients and variances.</summary>
/// <param name="Outcome">What was fitted, or why nothing was.</param>
/// <param name="Aliased">The indices of the terms that those before them determine.</param>
/// <param name="Coefficients">The intercept, then the other terms.</param>
/// <param name="ClusterVariance">τ².</param>
/// <param name="ResidualVariance">σ².</param>
internal sealed record MixedFit(
    MixedOutcome Outcome,
    int[] Aliased,
    Coefficient[] Coefficients,
    double ClusterVariance,
    double ResidualVariance
);

/// <summary>y = β₀ + Xβ + u + e by REML, with u ~ N(0, τ²) for each cluster and e ~ N(0, σ²) for each row.</summary>
internal sealed class MixedModel
{
    private readonly MixedDesign design;
    private readonly RemlProfile profile;
    private readonly double[][] total;
    private readonly int[] aliased;

    // The intercept, the terms that are not aliased, and y.
    private readonly int[] columns;
    private readonly int withinFreedom;
    private readonly int betweenFreedom;
    private readonly bool fitsPerfectly;

    private MixedModel(MixedDesign design)
    {
        this.design = design;
        profile = new RemlProfile(design);
        total = profile.Gram(0);
        var overall = new Cholesky(total);
        aliased = [.. Enumerable.Range(0, design.Response - 1).Where(term => overall.IsDependent(term + 1))];
        columns = [.. Enumerable.Range(0, design.Response).Where(k => !overall.IsDependent(k)), design.Response];

        var within = new Cholesky(Matrices.Submatrix(design.Within, columns));
        var withinRank = within.Rank - (within.IsDependent(Width) ? 0 : 1);
        withinFreedom = Rows - Clusters - withinRank;
        betweenFreedom = Clusters - (Width - withinRank);
        fitsPerfectly = overall.IsDependent(design.Response) || (withinFreedom > 0 && within.IsDependent(Width));
    }

    private int Rows => design.Clusters.Rows;

    private int Clusters => design.Clusters.Count;

    private int Width => columns.Length - 1;

    private MixedOutcome Outcome =>
        Rows <= Width ? MixedOutcome.TooFewRows
        : fitsPerfectly ? MixedOutcome.PerfectFit
        : Clusters > 1 && betweenFreedom <= 0 ? MixedOutcome.TooFewClusters
        : Clusters == 1 || withinFreedom <= 0 ? MixedOutcome.LeastSquares
        : MixedOutcome.RandomIntercept;

    /// <summary>Fits an intercept and the terms. Of the size of the data it allocates only one column of residuals.</summary>
    public static MixedFit Fit(Grouping clusters, Regressor[] terms, double[] response)
    {
        var model = new MixedModel(new MixedDesign(clusters, terms, response));
        return model.Outcome switch
        {
            MixedOutcome.RandomIntercept => model.Solve(model.profile.BestRatio(model.columns)),
            MixedOutcome.LeastSquares => model.Solve(0),
            var outcome => new MixedFit(outcome, model.aliased, [], 0, 0),
        };
    }

    private MixedFit Solve(double ratio)
    {
        var factor = profile.Factor(ratio, columns);
        var beta = factor.Upper[Width].AsSpan(0, Width).ToArray();
        factor.SolveUpper(beta);
        var variance = Math.Pow(factor.Upper[Width][Width], 2) / (Rows - Width);

        var residual = new double[design.Response + 1];
        residual[design.Response] = 1;
        for (var k = 0; k < Width; k++)
            residual[columns[k]] = -beta[k];
        var meat = Matrices.Submatrix(Sandwich.Meat(design, residual, ratio), columns[..Width]);

        var coefficients = new Coefficient[Width];
        for (var k = 0; k < Width; k++)
        {
            var contrast = Contrast(k);
            var estimate = Vectors.Dot(contrast, beta) + (k == 0 ? design.Centres[design.Response] : 0);
            factor.SolveTransposed(contrast);
            var modelBased = variance * Vectors.Dot(contrast, contrast);
            factor.SolveUpper(contrast);
            coefficients[k] = Describe(columns[k], estimate, modelBased, Vectors.Dot(contrast, Matrices.Apply(meat, contrast)));
        }

        return new MixedFit(Outcome, aliased, coefficients, ratio * variance, variance);
    }

    // The columns were centred, so the intercept of the user's columns is a combination of all coefficients.
    private double[] Contrast(int k)
    {
        var contrast = new double[Width];
        for (var other = 1; k == 0 && other < Width; other++)
            contrast[other] = -design.Centres[columns[other]];
        contrast[k] = 1;
        return contrast;
    }

    // The sandwich is scaled by units / degrees of freedom: HC1 for rows, and its like for clusters.
    private Coefficient Describe(int column, double estimate, double modelBased, double sandwich)
    {
        var varies = design.Within[column][column] > 0;
        var modelFreedom =
            Outcome == MixedOutcome.LeastSquares ? Rows - Width
            : varies ? withinFreedom
            : betweenFreedom;
        var (units, robustFreedom) = Clusters == 1 ? (Rows, Rows - Width) : (Clusters, varies ? Clusters - 1 : betweenFreedom);
        return new Coefficient(
            estimate,
            new Uncertainty(modelBased, modelFreedom),
            new Uncertainty(Math.Max(sandwich, 0) * units / robustFreedom, robustFreedom),
            column == 0 ? 0 : Math.Sqrt(total[column][column] / (Rows - 1))
        );
    }
}

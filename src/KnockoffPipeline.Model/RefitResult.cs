using System.Text.Json.Serialization;

namespace KnockoffPipeline.Model;

internal enum RefitModel
{
    /// <summary>Nothing could be estimated; the notes say why.</summary>
    None,

    /// <summary>A random intercept for each cluster, by REML.</summary>
    RandomIntercept,

    LeastSquares,

    /// <summary>Least squares on one row a cluster.</summary>
    ClusterMeans,
}

/// <summary>The linear model on the selected terms and the adjustment columns.</summary>
/// <param name="Model">What was fitted.</param>
/// <param name="Terms">The intercept, the adjustment terms, then the selected terms by level.</param>
/// <param name="SdCluster">The standard deviation of the random intercept, if there is one.</param>
/// <param name="SdResidual">The standard deviation of the residuals; null when nothing was fitted.</param>
/// <param name="Notes">Sentences that say what was done in a special case.</param>
internal sealed record RefitResult(
    RefitModel Model,
    IReadOnlyList<RefitTerm> Terms,
    double? SdCluster,
    double? SdResidual,
    IReadOnlyList<string> Notes
)
{
    /// <summary>The intraclass correlation: the share of the unexplained variance that lies between clusters.</summary>
    public double? Icc => SdCluster * SdCluster / (SdCluster * SdCluster + SdResidual * SdResidual);

    /// <summary>
    /// Makes the first completed table as it was fitted. Its predictors are the numbers of each of <see cref="Terms"/> but
    /// the intercepts, and its adjustment columns are any further fixed effects. Null in a stored result, or without a fit.
    /// </summary>
    [JsonIgnore]
    public Func<Table>? Data { get; init; }
}

internal enum TermRole
{
    Intercept,
    Adjust,
    Selected,
}

/// <summary>One coefficient of the refit.</summary>
/// <param name="Name">The variable's name, with the category added for a factor of three or more.</param>
/// <param name="Level">Where it was selected; for other roles, between if it is constant within clusters.</param>
/// <param name="Role">Why it is in the model.</param>
/// <param name="Contrast">What a dummy compares, such as "yes vs no", or "vs north" when the name holds the category.</param>
/// <param name="Estimate">The change in the response for one unit of the term.</param>
/// <param name="Se">The model-based standard error.</param>
/// <param name="RobustSe">The sandwich standard error, by cluster where there are several.</param>
/// <param name="Low">The lower end of the wider of the two 95% intervals. It takes no account of the selection.</param>
/// <param name="High">Its upper end.</param>
/// <param name="Sd">The standard deviation of the term over the rows, which puts effects on one scale.</param>
internal sealed record RefitTerm(
    string Name,
    Level Level,
    TermRole Role,
    string? Contrast,
    double Estimate,
    double Se,
    double RobustSe,
    double Low,
    double High,
    double Sd
);

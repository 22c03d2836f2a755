namespace KnockoffPipeline.Numerics;

internal enum LikelihoodKind
{
    /// <summary>Logit for two values, and cumulative logit for more. A positive coefficient favours the higher ones.</summary>
    Logit,

    /// <summary>Counts with a log link.</summary>
    Poisson,

    /// <summary>Cox's partial likelihood, with Efron's ties. It has no intercept, fixed or random.</summary>
    Cox,

    /// <summary>Logit given the number of ones in each cluster, which leaves no intercept and no cluster column.</summary>
    Conditional,
}

/// <summary>A regression whose rows are sorted by cluster. Nothing in it is mutated.</summary>
/// <param name="Kind">The model.</param>
/// <param name="Response">Two or more ordered values; counts, not all 0; or times, with at least one event.</param>
/// <param name="RowColumns">Predictors with a value a row, without an intercept.</param>
/// <param name="ClusterColumns">Predictors with a value a cluster.</param>
/// <param name="ClusterStarts">Each cluster's first row, and at last the number of rows. Null makes each row a cluster.</param>
internal sealed record LikelihoodProblem(
    LikelihoodKind Kind,
    double[] Response,
    double[][] RowColumns,
    double[][] ClusterColumns,
    int[]? ClusterStarts
)
{
    /// <summary>Each independent unit's first cluster, and at last the number of clusters. Null makes each cluster a unit.</summary>
    public int[]? UnitStarts { get; init; }

    /// <summary>Added to each row's linear predictor.</summary>
    public double[]? Offset { get; init; }

    /// <summary>For times: 1 for an event, and 0 if censored. Null if none is censored.</summary>
    public double[]? Events { get; init; }

    /// <summary>For times: when each row comes to be at risk. Null if all are from the beginning.</summary>
    public double[]? Entries { get; init; }

    /// <summary>For times: a number for each row's baseline hazard. Null if there is one.</summary>
    public double[]? Strata { get; init; }

    /// <summary>For the logit: each row's trials, of which the response counts the successes.</summary>
    public double[]? Trials { get; init; }

    /// <summary>Each row's whole sampling weight, its cluster's included, on any scale.</summary>
    public double[]? Weights { get; init; }

    /// <summary>
    /// Whether, without weights, the cluster columns' influences are to be midway between the jackknife's and H⁻¹g. Their leverages
    /// are large, and the jackknife overstates a variance by about as much as H⁻¹g understates it. Midway is CR2's to first order.
    /// </summary>
    public bool Halves { get; init; }

    /// <summary>Whether each cluster has one. Not for times, and a cluster's rows must then share one weight.</summary>
    public bool RandomIntercept { get; init; }
}

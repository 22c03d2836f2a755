namespace KnockoffPipeline.Model;

/// <summary>What the rows of a cluster are to one another.</summary>
internal enum FollowUp
{
    /// <summary>Each has an outcome of its own.</summary>
    None,

    /// <summary>They follow one person through time, and end with the first event.</summary>
    UntilEvent,

    /// <summary>They follow one person, who stays at risk after an event.</summary>
    Recurrent,
}

/// <summary>How the linear predictor becomes a response.</summary>
internal sealed record SimulatedResponse(Family Family = Family.Gaussian)
{
    /// <summary><c>response: binary</c>: logistic with no intercept, in a table whose family stays Gaussian.</summary>
    public bool IsPlainBinary { get; init; }

    /// <summary>The share of a binomial response that is 1.</summary>
    public double EventShare { get; init; } = 0.5;

    /// <summary>The shares of an ordinal response's categories, lowest first.</summary>
    public IReadOnlyList<double> Shares { get; init; } = [0.25, 0.25, 0.25, 0.25];

    public double MeanCount { get; init; } = 2;

    /// <summary>Of the logarithm of a count's exposure; 0 for no exposure.</summary>
    public double ExposureSd { get; init; }

    /// <summary>A count with mean μ has the variance μ + this·μ².</summary>
    public double Overdispersion { get; init; }

    /// <summary>The share of survival times that are censored, or of persons who are followed and have no event.</summary>
    public double Censoring { get; init; } = 0.3;

    /// <summary>The distinct values to which survival times are rounded up; null for no rounding.</summary>
    public int? DistinctTimes { get; init; }

    public FollowUp FollowUp { get; init; }

    /// <summary>The share that comes under observation after time 0.</summary>
    public double LateEntry { get; init; }

    /// <summary>The number of baseline hazards.</summary>
    public int Strata { get; init; } = 1;

    /// <summary>Of each row of a binomial response; null for one.</summary>
    public ClusterSizes? Trials { get; init; }

    /// <summary>The cases in each matched set; null where their number is free.</summary>
    public int? Cases { get; init; }

    /// <summary>Of the offset; 0 for none.</summary>
    public double OffsetSd { get; init; }

    public bool HasStart => Family == Family.Cox && (LateEntry > 0 || FollowUp != FollowUp.None);
}

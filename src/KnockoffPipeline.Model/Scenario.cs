namespace KnockoffPipeline.Model;

/// <summary>A way to simulate clustered data. docs/studies.md gives the model.</summary>
internal sealed record Scenario
{
    public const string ClusterColumn = "cluster",
        TimeColumn = "time",
        ResponseColumn = "y";

    public required string Name { get; init; }

    /// <summary>Where the study declares it.</summary>
    public required string Place { get; init; }

    public required int Clusters { get; init; }

    public required ClusterSizes Sizes { get; init; }

    /// <summary>Level-1 predictors first.</summary>
    public required IReadOnlyList<SimulatedPredictor> Predictors { get; init; }

    /// <summary>Of the level-1 predictors' deviations.</summary>
    public required double[][] WithinCorrelation { get; init; }

    /// <summary>Of the level-1 predictors' means and the level-2 predictors.</summary>
    public required double[][] BetweenCorrelation { get; init; }

    /// <summary>The slope of each level-1 predictor on time.</summary>
    public double Trend { get; init; }

    /// <summary>The AR(1) coefficient of the level-1 predictors over time.</summary>
    public double PredictorSerial { get; init; }

    /// <summary>Whether the response and the analysis use the generating means, not the observed ones.</summary>
    public bool GeneratingMeans { get; init; }

    public required SimulatedErrors Errors { get; init; }

    public bool BinaryResponse { get; init; }

    /// <summary>The mean chance that a value of an incomplete predictor is missing.</summary>
    public double MissingShare { get; init; }

    /// <summary>The rise in the log-odds of being missing for one standard deviation of the response.</summary>
    public double MissingOnResponse { get; init; }

    /// <summary>Clusters of one row are data with one level.</summary>
    public bool IsClustered => Sizes.Most > 1;
}

/// <summary>Uniform between the bounds or, with a log-mean, log-normal and then rounded into them.</summary>
internal sealed record ClusterSizes(int Least, int Most, double? LogMean = null, double LogSd = 1);

internal sealed record SimulatedPredictor(string Name, bool VariesWithin)
{
    /// <summary>The categories' shares; null for a number.</summary>
    public IReadOnlyList<double>? Shares { get; init; }

    public bool IsSkewed { get; init; }

    public bool IsIncomplete { get; init; }

    public Effect Within { get; init; } = new(0, 0);

    public Effect Between { get; init; } = new(0, 0);
}

/// <summary>The coefficients of a term and of its square.</summary>
internal sealed record Effect(double Linear, double Squared)
{
    public bool IsNull => Linear == 0 && Squared == 0;
}

/// <summary>The random part of the response.</summary>
/// <param name="ClusterVariance">Of the random intercepts.</param>
/// <param name="Variance">Of the rows' errors.</param>
/// <param name="Serial">Their AR(1) coefficient over time.</param>
/// <param name="SlopeSd">Of a random slope on each level-1 predictor.</param>
/// <param name="TailFreedom">Makes intercepts and errors Student's t with these degrees of freedom, at the same variances.</param>
internal sealed record SimulatedErrors(
    double ClusterVariance,
    double Variance,
    double Serial,
    double SlopeSd,
    double? TailFreedom
);

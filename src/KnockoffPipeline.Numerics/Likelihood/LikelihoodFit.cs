namespace KnockoffPipeline.Numerics;

/// <summary>Why Newton's method stopped.</summary>
internal enum LikelihoodStop
{
    Converged,

    /// <summary>The likelihood has levelled off while some coefficients keep growing.</summary>
    Diverged,

    /// <summary>No step raises the likelihood, or its curvature is lost in rounding.</summary>
    Stalled,

    IterationLimit,
}

/// <summary>A fitted model. Coefficients come in the order: intercepts, row columns, cluster columns.</summary>
internal sealed record LikelihoodFit
{
    /// <summary>Unless it is <see cref="LikelihoodStop.Converged"/>, the numbers mean nothing.</summary>
    public required LikelihoodStop Stop { get; init; }

    /// <summary>How many: none for Cox's model, else one for each cut k, in logit P(y > k) = intercept + x'b.</summary>
    public required int Intercepts { get; init; }

    public required double[] Coefficients { get; init; }

    /// <summary>The model's own, allowing for the estimated variance of the random intercept and for unequal weights.</summary>
    public required double[][] Covariance { get; init; }

    /// <summary>A column a coefficient and a row a unit: b less b without that unit. Their Gram matrix is the robust covariance.</summary>
    public required double[][] Influences { get; init; }

    /// <summary>For blocks of coefficients, the degrees of freedom of each one's robust covariance; at least 1.</summary>
    public required Func<int[][], double[]> Freedom { get; init; }

    /// <summary>
    /// How the search for the random intercept's variance ended; null if the model has none. Unless it converged, the
    /// coefficients are those of the marginal model.
    /// </summary>
    public required LikelihoodStop? InterceptStop { get; init; }

    /// <summary>It may be estimated as 0.</summary>
    public required double InterceptSd { get; init; }

    /// <summary>False if the search for some cluster's intercept, or for some unit's influence, ran out of steps.</summary>
    public required bool FoundModes { get; init; }

    public required bool FoundInfluences { get; init; }

    /// <summary>See <see cref="LikelihoodProblem.Halves"/>.</summary>
    public required bool IsHalved { get; init; }

    /// <summary>
    /// Coefficients that would be infinite, and were given a weak prior. Their influences understate their variance, so take
    /// the larger of the robust variance and the model's.
    /// </summary>
    public required int[] Stabilised { get; init; }

    /// <summary>Coefficients that the data cannot tell from earlier ones. They, their variances and their influences are 0.</summary>
    public required int[] Aliased { get; init; }
}

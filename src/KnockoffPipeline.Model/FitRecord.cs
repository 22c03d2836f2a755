namespace KnockoffPipeline.Model;

internal enum Fitting
{
    LeastSquares,
    Reml,

    /// <summary>Maximum likelihood without random effects.</summary>
    Likelihood,

    /// <summary>Maximum likelihood, with one random intercept integrated out by adaptive quadrature.</summary>
    Quadrature,
    PartialLikelihood,

    /// <summary>Given the number of cases in each matched set.</summary>
    ConditionalLikelihood,
}

/// <summary>How the sandwich makes up for what the fit took from each unit's residuals.</summary>
internal enum Correction
{
    Cr2,
    Jackknife,

    /// <summary>The jackknife, with half its correction for the columns of whole clusters.</summary>
    HalvedJackknife,
}

internal enum Stop
{
    /// <summary>The estimate has a closed form.</summary>
    Solved,
    Converged,
    Limit,
}

/// <summary>An iteration behind a fit, by what it looks for.</summary>
internal enum Solver
{
    CrossedEffects,
    Weights,
    Variances,
    Modes,
    Influences,
}

/// <summary>Why a grouping has no random intercept, though the model asked for one.</summary>
internal enum NoIntercept
{
    /// <summary>Too few of its units have several members to tell its variance from theirs.</summary>
    TooFewMembers,

    /// <summary>Sampling weights vary inside its units, where a weighted mixed model is biased however they are scaled.</summary>
    UnequalWeights,

    /// <summary>Its variance grows without bound, as when hardly any unit's response varies.</summary>
    Unbounded,

    /// <summary>The search for its variance stalled, or ran out of steps.</summary>
    Unsettled,
}

/// <summary>A grouping, and the standard deviation of its random intercept.</summary>
internal sealed record RandomEffect(string Name, [property: Bounds(0)] double Sd);

internal sealed record DroppedEffect(string Name, NoIntercept Why);

/// <summary>What an estimator did, and why it stopped. Every sentence on a fit is worded from this, never from the settings.</summary>
/// <param name="Method">How the estimate was found.</param>
/// <param name="Sandwich">Its robust variances, where those are used.</param>
internal sealed record FitRecord(Fitting Method, Correction Sandwich)
{
    /// <summary>The random effects that were fitted, outermost first.</summary>
    public IReadOnlyList<RandomEffect> Random { get; init; } = [];

    public IReadOnlyList<DroppedEffect> Dropped { get; init; } = [];

    /// <summary>Null if the model has no single one.</summary>
    [Bounds(0)]
    public double? SdResidual { get; init; }

    public IReadOnlyList<Solver> AtLimit { get; init; } = [];

    public Stop Stop =>
        AtLimit.Count > 0 ? Stop.Limit
        : Method == Fitting.LeastSquares ? Stop.Solved
        : Stop.Converged;

    /// <summary>One record for the fits to several completed data sets, with mean variances; null if they are not of one model.</summary>
    public static FitRecord? Pool(FitRecord[] fits)
    {
        var first = fits[0];
        if (Array.Exists(fits, fit => fit.Method != first.Method || fit.Random.Count != first.Random.Count))
            return null;
        double Sd(Func<FitRecord, double> own) => fits.Length == 1 ? own(first) : Math.Sqrt(fits.Average(f => own(f) * own(f)));
        return first with
        {
            Random = [.. first.Random.Select((effect, k) => effect with { Sd = Sd(fit => fit.Random[k].Sd) })],
            SdResidual = first.SdResidual is null ? null : Sd(fit => fit.SdResidual!.Value),
            AtLimit = [.. fits.SelectMany(fit => fit.AtLimit).Distinct()],
        };
    }

    public FitRecord Reaching(Solver[] limits) => limits.Length == 0 ? this : this with { AtLimit = [.. AtLimit.Union(limits)] };
}

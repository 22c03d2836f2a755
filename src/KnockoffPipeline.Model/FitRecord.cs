namespace KnockoffPipeline.Model;

internal enum Fitting
{
    LeastSquares,
    Reml,

    /// <summary>Maximum likelihood without random effects.</summary>
    Likelihood,

    /// <summary>Maximum likelihood, with one random intercept integrated out by adaptive quadrature.</summary>
    Quadrature,

    /// <summary>Maximum likelihood, with any random effects integrated out by Laplace's approximation.</summary>
    Laplace,
    PartialLikelihood,

    /// <summary>Given the number of cases in each matched set.</summary>
    ConditionalLikelihood,

    /// <summary>Each variable's rest against the residual of a scaled lasso on the others, for a response on a linear scale.</summary>
    ScaledLasso,
}

/// <summary>How the sandwich makes up for what the fit took from each unit's residuals.</summary>
internal enum Correction
{
    Cr2,
    Jackknife,

    /// <summary>The jackknife, with half its correction for the columns of whole clusters.</summary>
    HalvedJackknife,

    /// <summary>Each unit's score is raised by its leverage, and the model's variance is taken if that is larger.</summary>
    Leverage,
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
    Lasso,
}

/// <summary>Why a grouping has no random intercept or slope, though the model asked for one.</summary>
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

    /// <summary>The family or the sampling weights allow no random slopes.</summary>
    NoSlopes,
}

/// <summary>A column, and the standard deviation of its random slope.</summary>
/// <param name="Name">The column's label.</param>
/// <param name="Sd">For one unit of the column.</param>
/// <param name="Correlations">With the intercept, and then with each earlier slope; none if it is uncorrelated.</param>
internal sealed record RandomSlope(string Name, [property: Bounds(0)] double Sd, IReadOnlyList<double> Correlations);

/// <summary>A grouping, and the standard deviation of its random intercept where all columns with slopes are 0.</summary>
internal sealed record RandomEffect(string Name, [property: Bounds(0)] double Sd)
{
    public IReadOnlyList<RandomSlope> Slopes { get; init; } = [];

    /// <summary>Whether a variance is 0, or the slopes and the intercept are perfectly correlated.</summary>
    public bool Singular
    {
        get => field || Sd == 0;
        init;
    }
}

internal sealed record DroppedEffect(string Name, NoIntercept Why);

/// <summary>What an estimator did, and why it stopped. Every sentence on a fit is worded from this, never from the settings.</summary>
/// <param name="Method">How the estimate was found.</param>
/// <param name="Sandwich">Its robust variances, where those are used.</param>
internal sealed record FitRecord(Fitting Method, Correction Sandwich)
{
    /// <summary>The random effects that were fitted: the nested ones outermost first, and then the crossed.</summary>
    public IReadOnlyList<RandomEffect> Random { get; init; } = [];

    public IReadOnlyList<DroppedEffect> Dropped { get; init; } = [];

    /// <summary>Null if the model has no single one.</summary>
    [Bounds(0)]
    public double? SdResidual { get; init; }

    public IReadOnlyList<Solver> AtLimit { get; init; } = [];

    /// <summary>Whether the robust variances are the model's, raised by as much as each grouping's sandwich exceeds them.</summary>
    public bool AboveModel { get; init; }

    public bool Singular => Random.Any(effect => effect.Singular);

    public Stop Stop =>
        AtLimit.Count > 0 ? Stop.Limit
        : Method == Fitting.LeastSquares ? Stop.Solved
        : Stop.Converged;

    /// <summary>One record for the fits to several completed data sets, with mean variances; null if they are not of one model.</summary>
    public static FitRecord? Pool(FitRecord[] fits)
    {
        var first = fits[0];
        static (string, int) Shape(RandomEffect effect) => (effect.Name, effect.Slopes.Count);
        bool Differs(FitRecord fit) =>
            fit.Method != first.Method || !fit.Random.Select(Shape).SequenceEqual(first.Random.Select(Shape));
        if (Array.Exists(fits, Differs))
            return null;
        double Sd(Func<FitRecord, double> own) => fits.Length == 1 ? own(first) : Math.Sqrt(fits.Average(f => own(f) * own(f)));
        RandomSlope Slope(int k, int s) =>
            new(
                first.Random[k].Slopes[s].Name,
                Sd(fit => fit.Random[k].Slopes[s].Sd),
                [
                    .. first
                        .Random[k]
                        .Slopes[s]
                        .Correlations.Select((_, c) => fits.Average(f => f.Random[k].Slopes[s].Correlations[c])),
                ]
            );
        RandomEffect Effect(RandomEffect effect, int k) =>
            new(effect.Name, Sd(fit => fit.Random[k].Sd))
            {
                Slopes = [.. effect.Slopes.Select((_, s) => Slope(k, s))],
                Singular = Array.TrueForAll(fits, fit => fit.Random[k].Singular),
            };
        return first with
        {
            Random = [.. first.Random.Select(Effect)],
            SdResidual = first.SdResidual is null ? null : Sd(fit => fit.SdResidual!.Value),
            AtLimit = [.. fits.SelectMany(fit => fit.AtLimit).Distinct()],
        };
    }

    public FitRecord RaisedAboveModel() => this with { AboveModel = true };

    public FitRecord Without(DroppedEffect[] effects) => this with { Dropped = [.. effects, .. Dropped] };

    public FitRecord Reaching(Solver[] limits) => limits.Length == 0 ? this : this with { AtLimit = [.. AtLimit.Union(limits)] };
}

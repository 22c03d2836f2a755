namespace KnockoffPipeline.Model;

/// <summary>What an analysis may ask of an estimator.</summary>
[Flags]
internal enum Feature
{
    None = 0,

    /// <summary>Stands for the response's family, where that is what a feature cannot go with.</summary>
    Family = 1,
    SamplingWeights = 1 << 1,
    Crossed = 1 << 2,
    Imputation = 1 << 3,
    Products = 1 << 4,
    Contextual = 1 << 5,
    Serial = 1 << 6,

    /// <summary>Plugins that work on rows, and so stand for unweighted least squares on independent ones.</summary>
    RowMethod = 1 << 7,
    IndependentErrors = 1 << 8,
    RandomEffects = 1 << 9,
    OnDisk = 1 << 10,

    /// <summary>An estimator without random effects takes these by leaving them to its robust variances.</summary>
    Slopes = 1 << 11,
    SeveralIntercepts = 1 << 12,

    /// <summary>One fit to all rows, since crossed groupings or random slopes tie the strata together.</summary>
    Joint = 1 << 13,
}

internal enum EstimatorKind
{
    /// <summary>The only one that fits each level alone.</summary>
    LeastSquares,

    /// <summary>Of nested intercepts alone, from sums that take no longer for more rows.</summary>
    Reml,
    Likelihood,
    Mixed,

    /// <summary>Without random effects, and with robust variances by each grouping.</summary>
    Marginal,
}

/// <summary>What an estimator can fit.</summary>
/// <param name="Kind">Which it is.</param>
/// <param name="Takes">The features that it allows for.</param>
/// <param name="Apart">Of those, each that it cannot combine with any of some others.</param>
internal sealed record Estimator(EstimatorKind Kind, Feature Takes, params (Feature One, Feature Others)[] Apart)
{
    public bool Fits(Feature needs) =>
        (needs & ~Takes) == 0 && !Array.Exists(Apart, pair => (needs & pair.One) != 0 && (needs & pair.Others) != 0);
}

/// <summary>The one account of what goes together. Every refusal of a mix, and every choice of an estimator, follows from it.</summary>
internal static class Estimators
{
    private const Feature Usual = Feature.Imputation | Feature.Products | Feature.Contextual;
    private const Feature NeedRobustErrors = Feature.SamplingWeights | Feature.Crossed | Feature.Slopes;

    private static readonly Estimator LeastSquares = new(
        EstimatorKind.LeastSquares,
        Usual | NeedRobustErrors | Feature.Serial | Feature.RowMethod | Feature.IndependentErrors | Feature.OnDisk,
        (Feature.RowMethod, NeedRobustErrors | Feature.Contextual),
        (Feature.IndependentErrors, NeedRobustErrors),
        (Feature.Serial, Feature.Crossed | Feature.Slopes),
        (Feature.OnDisk, Usual | Feature.Serial | Feature.RowMethod)
    );

    private static readonly Estimator Reml = new(EstimatorKind.Reml, Usual | Feature.RandomEffects | Feature.SeveralIntercepts);

    private static readonly Estimator Partial = new(EstimatorKind.Likelihood, Usual | Feature.SamplingWeights | Feature.Slopes);

    private static readonly Estimator Likelihood = new(
        EstimatorKind.Likelihood,
        Partial.Takes | Feature.RandomEffects,
        (Feature.RandomEffects, Feature.Slopes)
    );

    private static readonly Estimator Mixed = new(
        EstimatorKind.Mixed,
        Reml.Takes | Feature.Crossed | Feature.Slopes | Feature.Joint
    );

    private static readonly Estimator Marginal = new(EstimatorKind.Marginal, Usual | NeedRobustErrors | Feature.Joint);

    /// <summary>The first of a family's estimators that fits; null if none does.</summary>
    public static Estimator? For(Family family, Feature needs) => Array.Find(Of(family), one => one.Fits(needs));

    public static bool Allow(Family family, Feature needs) => For(family, needs) is not null;

    /// <summary>Each of an analysis's needs that cannot go with a further one, or its family if that cannot.</summary>
    public static IEnumerable<Feature> Against(Feature wanted, Family family, Feature needs) =>
        Allow(family, wanted)
            ? Enum.GetValues<Feature>().Where(one => (needs & one) != 0 && !Allow(family, wanted | one))
            : [Feature.Family];

    public static Feature Needs(LoadSettings load) =>
        If((load.RowWeights ?? load.ClusterWeights) is not null, Feature.SamplingWeights)
        | If(load.Crossed.Count > 0, Feature.Crossed)
        | If(load.Slopes.Count > 0, Feature.Slopes)
        | If(load.Missing.Rule == MissingRule.Impute, Feature.Imputation)
        | If(load.Terms.Interactions.Count > 0 || load.Terms.ModifiersOf is not null, Feature.Products);

    public static Feature Needs(LevelSettings level) =>
        If(level.Contextual, Feature.Contextual)
        | If(level.Serial, Feature.Serial)
        | If(level.Method.UsesRows, Feature.RowMethod)
        | If(level.Errors == ErrorModel.Independent, Feature.IndependentErrors);

    public static Feature If(bool isNeeded, Feature feature) => isNeeded ? feature : Feature.None;

    /// <summary>A feature as a pipeline asks for it.</summary>
    public static string Name(Feature feature, Family family) =>
        feature switch
        {
            Feature.Family => $"'family: {family.ToString().ToLowerInvariant()}'",
            Feature.SamplingWeights => "'sampling-weights'",
            Feature.Crossed => "'crossed'",
            Feature.Imputation => "'missing: impute'",
            Feature.Products => "a product of columns under 'terms'",
            Feature.Contextual => "'means: contextual'",
            Feature.Serial => "'serial: true'",
            Feature.RowMethod => "a method that draws rows, unlike the default,",
            Feature.IndependentErrors => "'errors: independent'",
            Feature.Slopes => "'slopes'",
            Feature.RandomEffects or Feature.SeveralIntercepts or Feature.Joint => "a random effect",
            Feature.OnDisk => "a file larger than memory",
            Feature.None => "",
        };

    private static Estimator[] Of(Family family) =>
        family switch
        {
            Family.Gaussian => [LeastSquares, Reml, Marginal, Mixed],
            Family.Binomial or Family.Poisson or Family.Ordinal => [Likelihood, Marginal, Mixed],
            Family.Cox => [Partial, Marginal],
        };
}

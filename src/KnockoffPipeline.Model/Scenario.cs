using System.Collections.Immutable;

namespace KnockoffPipeline.Model;

/// <summary>A way to simulate clustered data. docs/simulator.md gives the model.</summary>
/// <param name="Name">Its name in the results.</param>
/// <param name="Place">Where the study declares it.</param>
internal sealed record Scenario(string Name, string Place)
{
    public const string ClusterColumn = "cluster",
        TimeColumn = "time",
        ResponseColumn = "y",
        EventColumn = "event",
        StartColumn = "start",
        StratumColumn = "stratum",
        TrialsColumn = "trials",
        ExposureColumn = "exposure",
        OffsetColumn = "offset",
        SampleColumn = "sample",
        RowWeightColumn = "weight",
        ClusterWeightColumn = "cluster_weight";

    /// <summary>The clusters in all or, with outer groupings, in each unit of the innermost.</summary>
    public ClusterSizes ClusterCounts { get; init; } = new(100, 100);

    public ClusterSizes Sizes { get; init; } = new(5, 5);

    /// <summary>The groupings that hold the clusters, outermost first.</summary>
    public IReadOnlyList<SimulatedGrouping> Outer { get; init; } = [];

    public IReadOnlyList<SimulatedGrouping> Crossed { get; init; } = [];

    /// <summary>Level 1 first, then level 2, the outer groupings from the innermost, and the crossed ones.</summary>
    public IReadOnlyList<SimulatedPredictor> Predictors { get; init; } = [];

    public IReadOnlyList<SimulatedProduct> Products { get; init; } = [];

    /// <summary>For the levels whose predictors are not independent.</summary>
    public ImmutableDictionary<Level, double[][]> Correlations { get; init; } = [];

    /// <summary>The slope of each level-1 predictor on time.</summary>
    public double Trend { get; init; }

    /// <summary>The AR(1) coefficient of the level-1 predictors over time.</summary>
    public double PredictorSerial { get; init; }

    /// <summary>Periods that the clusters share. Without them, time is a row's place in its cluster, centred.</summary>
    public SimulatedTime? Time { get; init; }

    /// <summary>Whether the response and the analysis use the generating means, not the observed ones.</summary>
    public bool GeneratingMeans { get; init; }

    public SimulatedErrors Errors { get; init; } = new();

    public SimulatedResponse Response { get; init; } = new();

    /// <summary>The mean chance that a value of an incomplete predictor is missing.</summary>
    public double MissingShare { get; init; }

    /// <summary>The rise in the log-odds of being missing for one standard deviation of the response.</summary>
    public double MissingOnResponse { get; init; }

    /// <summary>About how many clusters there are in all.</summary>
    public double Clusters => Outer.Aggregate(ClusterCounts.Typical, (count, grouping) => count * grouping.Units.Typical);

    /// <summary>Clusters of one row are data with one level.</summary>
    public bool IsClustered => Sizes.Most > 1;

    /// <summary>The levels that nest, from the rows outwards.</summary>
    public IReadOnlyList<Level> Nested => [Level.Within, Level.Between, .. Outer.Reverse().Select(grouping => grouping.Level)];

    public IEnumerable<Level> Levels => Nested.Concat(Crossed.Select(grouping => grouping.Level));

    public bool SamplesRows => Predictors.Any(predictor => predictor.RowSampling != 0);

    public bool SamplesClusters => Predictors.Any(predictor => predictor.ClusterSampling != 0);

    /// <summary>The levels at which a predictor varies.</summary>
    public IEnumerable<Level> LevelsOf(SimulatedPredictor predictor) =>
        predictor.VariesWithin ? Levels : Nested.SkipWhile(level => level != predictor.Home).DefaultIfEmpty(predictor.Home);

    /// <summary>The predictors that vary at a level, by index.</summary>
    public int[] Members(Level level) =>
        [.. Enumerable.Range(0, Predictors.Count).Where(index => LevelsOf(Predictors[index]).Contains(level))];

    /// <summary>Of the standard normal parts that a level's members have there.</summary>
    public double[][] Correlation(Level level)
    {
        var members = Members(level);
        return Correlations.GetValueOrDefault(level)
            ?? Array.ConvertAll(members, a => Array.ConvertAll(members, b => a == b ? 1.0 : 0));
    }

    /// <summary>A predictor's whole effect at one of its levels. A level-1 predictor's crossed part is among its deviations.</summary>
    public Effect EffectOf(SimulatedPredictor predictor, Level level)
    {
        var effect = predictor.At(predictor.VariesWithin && !Nested.Contains(level) ? Level.Within : level);
        return effect with { Squared = effect.Squared + predictor.Squared };
    }
}

/// <summary>Uniform between the bounds or, with a log-mean, log-normal and then rounded into them.</summary>
internal sealed record ClusterSizes(int Least, int Most, double? LogMean = null, double LogSd = 1)
{
    public double Typical =>
        LogMean is { } log ? Math.Clamp(Math.Exp(log + LogSd * LogSd / 2), Least, Most) : (Least + (double)Most) / 2;
}

/// <summary>An outer or crossed grouping.</summary>
/// <param name="Level">Its level, whose name is also its column's.</param>
/// <param name="Units">Its units in all or, inside another grouping, in each unit of that.</param>
/// <param name="Variance">Of the units' random intercepts.</param>
/// <param name="SlopeSd">Of each unit's random slope on each predictor that varies inside it.</param>
internal sealed record SimulatedGrouping(Level Level, ClusterSizes Units, double Variance = 1, double SlopeSd = 0);

/// <summary>A predictor, with all that depends on it.</summary>
/// <param name="Name">Its column's name.</param>
/// <param name="Home">The innermost level at which it varies.</param>
internal sealed record SimulatedPredictor(string Name, Level Home)
{
    /// <summary>The categories' shares; null for a number.</summary>
    public IReadOnlyList<double>? Shares { get; init; }

    public bool IsSkewed { get; init; }

    /// <summary>It is 0 until a random period of its cluster, and 1 from then on.</summary>
    public bool Switches { get; init; }

    public bool IsIncomplete { get; init; }

    /// <summary>It is written to a second table, as an amount whose logarithm it is.</summary>
    public bool IsFeature { get; init; }

    /// <summary>How strongly the offset, the stratum and the time of entry go with it.</summary>
    public double OnDesign { get; init; }

    /// <summary>The effect of its part at each level where it has one.</summary>
    public ImmutableDictionary<Level, Effect> Effects { get; init; } = [];

    /// <summary>The coefficient of the square of the whole column, which shows at every level where it varies.</summary>
    public double Squared { get; init; }

    /// <summary>Of its own random slope in each cluster.</summary>
    public double SlopeSd { get; init; }

    /// <summary>Its loading on the one random slope that a cluster has for all predictors.</summary>
    public double SharedSlopeSd { get; init; }

    /// <summary>The rise in the logarithm of the errors' standard deviation for one standard deviation of it.</summary>
    public double OnSpread { get; init; }

    /// <summary>How strongly a row's chance of being sampled goes with the product of this and its error.</summary>
    public double RowSampling { get; init; }

    /// <summary>The same for a cluster and its random intercept.</summary>
    public double ClusterSampling { get; init; }

    public bool VariesWithin => Home == Level.Within;

    public Effect At(Level level) => Effects.GetValueOrDefault(level) ?? Effect.None;

    /// <summary>The predictor with more of an effect at one level.</summary>
    public SimulatedPredictor Plus(Level level, double linear, double squared = 0) =>
        this with
        {
            Effects = Effects.SetItem(level, new(At(level).Linear + linear, At(level).Squared + squared)),
        };
}

/// <summary>The coefficients of a term and of its square.</summary>
internal sealed record Effect(double Linear, double Squared)
{
    public static Effect None { get; } = new(0, 0);

    public bool IsNull => Linear == 0 && Squared == 0;
}

/// <summary>The effect at one level of the product of two predictors, which are given by index.</summary>
internal sealed record SimulatedProduct(int First, int Second, Level Level, double Coefficient);

/// <summary>Periods that count from 1 in every cluster.</summary>
/// <param name="Trend">The response's slope on time.</param>
/// <param name="PeriodSd">Of an effect of each period on the response.</param>
/// <param name="Skipped">The chance that a cluster is not seen in a period.</param>
internal sealed record SimulatedTime(double Trend = 0, double PeriodSd = 0, double Skipped = 0);

/// <summary>The random part of the response.</summary>
/// <param name="ClusterVariance">Of the random intercepts.</param>
/// <param name="Variance">Of the rows' errors.</param>
/// <param name="Serial">Their AR(1) coefficient over time.</param>
/// <param name="TailFreedom">Makes intercepts and errors Student's t with these degrees of freedom, at the same variances.</param>
/// <param name="Window">The periods over which the rows' errors are a moving average.</param>
/// <param name="RandomWalk">The variance of each period's step of a random walk in each cluster.</param>
/// <param name="SpreadLogSd">The standard deviation, over clusters, of the logarithm of the errors' standard deviation.</param>
internal sealed record SimulatedErrors(
    double ClusterVariance = 1,
    double Variance = 1,
    double Serial = 0,
    double? TailFreedom = null,
    int Window = 1,
    double RandomWalk = 0,
    double SpreadLogSd = 0
);

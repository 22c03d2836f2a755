namespace KnockoffPipeline.Model;

/// <summary>A typed column.</summary>
/// <param name="Name">The header as it stands in the file, trimmed.</param>
/// <param name="Store">Finite numbers, or indices into <paramref name="Categories"/>; NaN where missing.</param>
/// <param name="Categories">
/// The labels, or null for numbers. Their order does not depend on the order of the rows. The first is the reference:
/// of two, the one that means "no", if one does.
/// </param>
internal sealed record Column(string Name, ValueStore Store, IReadOnlyList<string>? Categories = null)
{
    public Column(string Name, double[] Values, IReadOnlyList<string>? Categories = null)
        : this(Name, ValueStore.Of(Values), Categories) { }

    /// <summary>All rows, not to be written to. Of a table on disk, only a few columns' may be held at once. New ones go where the old are.</summary>
    public double[] Values
    {
        get => Store.Whole();
        init => Store = Store.Beside(value);
    }

    public int Rows => Store.Length;

    /// <summary>The variable's label, if its file gives one.</summary>
    public string? Label { get; init; }

    /// <summary>Whether it comes from the table of features.</summary>
    public bool IsFeature { get; init; }

    /// <summary>For a column of times: how the file writes a value, such as 2010-01. Null if it is the number itself.</summary>
    public Func<double, string>? Spell { get; init; }
}

/// <summary>Slopes that differ between the units of a grouping.</summary>
/// <param name="Grouping">The name of a nested or crossed grouping, as the table spells it.</param>
/// <param name="Columns">Predictors, adjusters or the time, as the table spells them.</param>
/// <param name="Correlated">Whether the slopes and the intercept may be correlated.</param>
internal sealed record RandomSlopes(string Grouping, IReadOnlyList<string> Columns, bool Correlated);

/// <summary>The columns that an analysis uses, by role, all of one length. Missing values are still in.</summary>
/// <param name="Cluster">
/// The innermost cluster, categorical; null for data with one level. Equal ids in different outer units are different categories.
/// </param>
/// <param name="Response">Numeric, or categorical with two categories, or with an ordinal response's categories, lowest first.</param>
/// <param name="Predictors">The candidates for selection.</param>
/// <param name="Adjust">Always in the model, never up for selection.</param>
internal sealed record Table(Column? Cluster, Column Response, IReadOnlyList<Column> Predictors, IReadOnlyList<Column> Adjust)
{
    /// <summary>The groupings that hold the clusters, outermost first, each categorical and nested in the one before.</summary>
    public IReadOnlyList<Column> Outer { get; init; } = [];

    /// <summary>Further groupings, categorical. Only data with a cluster have them.</summary>
    public IReadOnlyList<Column> Crossed { get; init; } = [];

    public IReadOnlyList<RandomSlopes> Slopes { get; init; } = [];

    /// <summary>Numbers on an even scale, such as years, days, or months since the year 0.</summary>
    public Column? Time { get; init; }

    /// <summary>Sampling weights, positive. A row whose weight is 0 has NaN, and is dropped.</summary>
    public Column? RowWeights { get; init; }

    /// <summary>Sampling weights of the innermost clusters, positive and constant in each.</summary>
    public Column? ClusterWeights { get; init; }

    public Family Family { get; init; }

    /// <summary>For <see cref="Family.Cox"/>: 1 for an event and 0 for a censored time. Its categories, if any, name the two.</summary>
    public Column? Event { get; init; }

    /// <summary>For <see cref="Family.Cox"/>: the row is at risk after this time, which is before the response.</summary>
    public Column? Start { get; init; }

    /// <summary>For <see cref="Family.Cox"/>: categorical. Each combination has its own baseline hazard.</summary>
    public IReadOnlyList<Column> Strata { get; init; } = [];

    /// <summary>
    /// For <see cref="Family.Binomial"/>: positive whole numbers, of which the response then counts the successes. A row
    /// without trials has NaN, and is dropped.
    /// </summary>
    public Column? Trials { get; init; }

    /// <summary>For <see cref="Family.Poisson"/>: positive.</summary>
    public Column? Exposure { get; init; }

    /// <summary>Added to the linear predictor, as is the logarithm of <see cref="Exposure"/>.</summary>
    public Column? Offset { get; init; }

    /// <summary>
    /// For simulated data without gaps: the generating cluster means of each numeric level-1 predictor, by cluster
    /// index. The levels are then split at these, and the within response is not centred, as in the paper's study.
    /// </summary>
    public IReadOnlyDictionary<string, double[]>? GeneratingMeans { get; init; }

    /// <summary>Null until loading has found it, which it does before any row is dropped.</summary>
    public ClusterKind? ClusterKind { get; init; }

    public Table With(ClusterKind kind) => this with { ClusterKind = kind };

    /// <summary>The same design with other values.</summary>
    public Table With(Column response, IReadOnlyList<Column> predictors, IReadOnlyList<Column> adjust) =>
        this with
        {
            Response = response,
            Predictors = predictors,
            Adjust = adjust,
        };

    /// <summary>The table with every column changed.</summary>
    public Table Map(Func<Column, Column> change)
    {
        Column? Optional(Column? column) => column is null ? null : change(column);
        return With(change(Response), [.. Predictors.Select(change)], [.. Adjust.Select(change)]) with
        {
            Cluster = Optional(Cluster),
            Outer = [.. Outer.Select(change)],
            Crossed = [.. Crossed.Select(change)],
            Time = Optional(Time),
            RowWeights = Optional(RowWeights),
            ClusterWeights = Optional(ClusterWeights),
            Event = Optional(Event),
            Start = Optional(Start),
            Strata = [.. Strata.Select(change)],
            Trials = Optional(Trials),
            Exposure = Optional(Exposure),
            Offset = Optional(Offset),
        };
    }
}

/// <summary>A table with what its reader has to say about it.</summary>
/// <param name="Table">The data.</param>
/// <param name="Sha256">The hash of the file in hexadecimal; null for data in memory.</param>
/// <param name="SetAside">Columns that would have been predictors by default, and why they are not.</param>
/// <param name="Warnings">Sentences for the user.</param>
internal sealed record LoadedTable(Table Table, string? Sha256, IReadOnlyList<LeftOut> SetAside, IReadOnlyList<string> Warnings)
{
    /// <summary>
    /// What in the data's structure the pipeline ignores, so that a guarantee may not hold. Each is a clause that follows
    /// "because", such as "the clusters are nested in 'school', which the pipeline ignores". The warnings say what to do.
    /// </summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    public FeatureSummary? Features { get; init; }

    /// <summary>The scale of the features among some columns; null if there are none.</summary>
    public Func<IReadOnlySet<string>, FeatureScale?>? ScaleOf { get; init; }
}

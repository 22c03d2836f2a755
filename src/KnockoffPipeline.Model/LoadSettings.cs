namespace KnockoffPipeline.Model;

/// <summary>A column as a pipeline names it, with the place of that mention for error messages.</summary>
internal sealed record ColumnName(string Name, string? Place = null);

/// <summary>A variable of a wide table.</summary>
/// <param name="Name">Its name in the long table.</param>
/// <param name="Columns">Its columns, earliest first; none if they are those whose headers add a period to its name.</param>
internal sealed record WideVariable(ColumnName Name, IReadOnlyList<ColumnName> Columns)
{
    /// <summary>The name of the rows' numbers, for a table without ids.</summary>
    public const string RowColumn = "row";
}

/// <summary>An entry of <c>load.slopes</c>.</summary>
internal sealed record SlopeSettings(ColumnName Grouping, IReadOnlyList<ColumnName> Columns, bool Correlated = true);

internal enum MissingRule
{
    Drop,
    Impute,
    Fail,
}

/// <summary>What to do about missing values: <c>load.missing</c>, <c>imputations</c> and <c>impute-from-response</c>.</summary>
internal sealed record MissingSettings(MissingRule Rule = MissingRule.Drop, int Imputations = 10, bool FromResponse = true);

/// <summary>The <c>load</c> block. Null means "work it out from the file".</summary>
internal sealed record LoadSettings
{
    /// <summary>The full path; null when the data come from memory or a simulation.</summary>
    public string? File { get; init; }

    public string? FilePlace { get; init; }

    public FeatureSettings? Features { get; init; }

    /// <summary>These are the settings for reading a table of features, whose rows mostly start with a name that has no header.</summary>
    public bool IsOfFeatures { get; init; }

    /// <summary><c>wide</c>: the variables that have a column for each period, and become one column each.</summary>
    public IReadOnlyList<WideVariable> Wide { get; init; } = [];

    /// <summary>The innermost cluster: the last name under <c>cluster</c>.</summary>
    public ColumnName? Cluster { get; init; }

    /// <summary>The other names under <c>cluster</c>, outermost first.</summary>
    public IReadOnlyList<ColumnName> Outer { get; init; } = [];

    public IReadOnlyList<ColumnName> Crossed { get; init; } = [];

    public IReadOnlyList<SlopeSettings> Slopes { get; init; } = [];

    public ColumnName? Time { get; init; }

    /// <summary><c>sampling-weights</c> of the rows.</summary>
    public ColumnName? RowWeights { get; init; }

    /// <summary><c>sampling-weights</c> of the innermost clusters.</summary>
    public ColumnName? ClusterWeights { get; init; }

    public Family Family { get; init; }

    /// <summary>The user chose the family, so no other is written or suggested, even if it is the default.</summary>
    public bool IsFamilyGiven { get; init; }

    /// <summary>Whether the data may still suggest a family.</summary>
    public bool IsFamilyOpen => Family == Family.Gaussian && !IsFamilyGiven;

    public ColumnName? Event { get; init; }

    /// <summary><c>event-value</c>: the value of <see cref="Event"/> that marks an event.</summary>
    public string? EventValue { get; init; }

    public ColumnName? Start { get; init; }

    public IReadOnlyList<ColumnName> Strata { get; init; } = [];

    public ColumnName? Trials { get; init; }

    public ColumnName? Exposure { get; init; }

    public ColumnName? Offset { get; init; }

    /// <summary><c>order</c>: an ordinal response's labels, lowest first.</summary>
    public IReadOnlyList<string> Order { get; init; } = [];

    /// <summary>The <c>terms</c> block, which also decides which columns are read.</summary>
    public TermSettings Terms { get; init; } = new();

    /// <summary>Null only in a study, or when the pipeline's lack of one is already among the problems.</summary>
    public ColumnName? Response { get; init; }

    /// <summary>Null for every other column.</summary>
    public IReadOnlyList<ColumnName>? Predictors { get; init; }

    public IReadOnlyList<ColumnName> Exclude { get; init; } = [];

    public IReadOnlyList<ColumnName> Adjust { get; init; } = [];

    public IReadOnlyList<ColumnName> Categorical { get; init; } = [];

    public IReadOnlyList<ColumnName> Numeric { get; init; } = [];

    public MissingSettings Missing { get; init; } = new();

    /// <summary><c>missing-codes</c> as a list: further cell values that mean "missing" in any column.</summary>
    public IReadOnlyList<string> MissingCodes { get; init; } = [];

    /// <summary><c>missing-codes</c> as a mapping: the same, column by column.</summary>
    public IReadOnlyList<(ColumnName Column, IReadOnlyList<string> Codes)> ColumnMissingCodes { get; init; } = [];

    /// <summary><c>not-missing</c>: values such as NA (Namibia) that are labels here.</summary>
    public IReadOnlyList<string> NotMissing { get; init; } = [];

    /// <summary><c>match-case</c>: labels that differ only in letter case are different categories.</summary>
    public bool MatchCase { get; init; }

    /// <summary>A sheet's name, or its number from 1.</summary>
    public string? Sheet { get; init; }

    public string? Encoding { get; init; }

    public char? Delimiter { get; init; }

    /// <summary><c>decimal</c>: a point or a comma. Where a number holds the other, it separates thousands.</summary>
    public char? DecimalMark { get; init; }

    /// <summary><c>header-line</c>: the line or row of the header, from 1.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>All names under <c>cluster</c>, outermost first.</summary>
    public IReadOnlyList<ColumnName> Nesting => Cluster is null ? [] : [.. Outer, Cluster];

    public LoadSettings NestedIn(IReadOnlyList<ColumnName> nesting) =>
        this with
        {
            Cluster = nesting.Count == 0 ? null : nesting[^1],
            Outer = [.. nesting.SkipLast(1)],
        };
}

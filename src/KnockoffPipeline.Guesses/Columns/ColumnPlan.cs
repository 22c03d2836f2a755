namespace KnockoffPipeline.Guesses;

/// <summary>A column's role in the analysis. A candidate is a predictor by default, which may yet be set aside.</summary>
internal enum Role
{
    /// <summary>One of the nested groupings, which come outermost first.</summary>
    Cluster,
    Crossed,
    Time,
    RowWeights,
    ClusterWeights,
    Response,
    Event,
    Start,
    Strata,
    Trials,
    Exposure,
    Offset,
    Predictor,
    Candidate,
    Adjust,
    Excluded,

    /// <summary>The pipeline lists its predictors, and does not name this column.</summary>
    Unused,
}

internal enum DeclaredType
{
    None,
    Categorical,
    Numeric,
}

/// <summary>What the pipeline says about one column.</summary>
/// <param name="Index">Its position in the file, from 0.</param>
/// <param name="Name">Its header, or <c>column 1</c> and so on where it has none.</param>
/// <param name="Unnamed">It has no header.</param>
/// <param name="Role">Its role.</param>
/// <param name="Type">Its type, where the pipeline gives one.</param>
/// <param name="MissingCodes">The user's codes for a missing value that apply to it.</param>
internal sealed record ColumnPlan(
    int Index,
    string Name,
    bool Unnamed,
    Role Role,
    DeclaredType Type,
    IReadOnlyList<string> MissingCodes
)
{
    /// <summary>The second role of a nested grouping whose ids are also a predictor, an adjuster or strata.</summary>
    public Role? Also { get; init; }

    /// <summary>The file says that its cells are labels. Unlike the pipeline's word, that does not make it a predictor.</summary>
    public bool IsText { get; init; }

    /// <summary>Whether a cell such as &lt;LOD is read as minus infinity, for the table of features to replace.</summary>
    public bool MarksBelowLimit { get; init; }

    public bool IsInUse => Role is not (Role.Excluded or Role.Unused);

    public bool IsGrouping => Role is Role.Cluster or Role.Crossed;

    public bool IsPredictor => Role is Role.Predictor or Role.Candidate;
}

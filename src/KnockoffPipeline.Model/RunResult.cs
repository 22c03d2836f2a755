using System.Text.Json.Serialization;

namespace KnockoffPipeline.Model;

/// <summary>All that a run found: the content of result.json, from which the report is built.</summary>
/// <remarks>
/// Every public property of the records inside is a field of that file, under its name in snake case, so renaming one changes
/// the format. A field that stored files may lack is an <c>init</c> property that is not required, or a parameter that is
/// nullable or has a default. An absent property is read as null, zero, false or an empty list, whatever its initialiser.
/// </remarks>
internal sealed record RunResult(
    DataSummary Data,
    IReadOnlyList<LevelResult> Levels,
    RefitResult? Refit,
    IReadOnlyList<string> Warnings,
    Provenance Provenance
)
{
    /// <summary>Of the strongest findings, where there are many candidates.</summary>
    public IReadOnlyList<FindingPicture> Pictures { get; init; } = [];
}

/// <summary>What it takes to repeat a run or a study.</summary>
/// <param name="Version">The tool's version.</param>
/// <param name="Seed">The seed in force.</param>
/// <param name="DataFile">The data file's name, without its folder.</param>
/// <param name="DataSha256">The data file's hash.</param>
/// <param name="Plugins">The plugins that ran.</param>
/// <param name="Pipeline">The resolved pipeline, or the study, as YAML.</param>
internal sealed record Provenance(
    string Version,
    long Seed,
    string? DataFile,
    string? DataSha256,
    IReadOnlyList<PluginUsed> Plugins,
    string Pipeline
);

internal sealed record PluginUsed(string Name, string Version, string? Citation);

/// <summary>A column or variable that was not up for selection, and a clause that says why.</summary>
internal sealed record LeftOut(string Name, string Reason);

/// <summary>The data as analysed, after rows with missing values are dropped.</summary>
internal sealed record DataSummary
{
    public required int Rows { get; init; }

    /// <summary>Null for data with one level.</summary>
    public int? Clusters { get; init; }

    public string? Cluster { get; init; }

    /// <summary>How many clusters there are of each size, by rising size.</summary>
    [JsonRequired]
    public IReadOnlyList<SizeCount> ClusterSizes { get; init; } = [];

    [JsonRequired]
    public int RowsDropped { get; init; }

    [JsonRequired]
    public int ClustersDropped { get; init; }

    /// <summary>The number of completed data sets; 0 when nothing was imputed.</summary>
    [JsonRequired]
    public int Imputations { get; init; }

    /// <summary>The response, then the predictors, then the adjustment columns.</summary>
    public required IReadOnlyList<ColumnSummary> Columns { get; init; }

    [JsonRequired]
    public IReadOnlyList<LeftOut> SetAside { get; init; } = [];

    /// <summary>The nested groupings, outermost first and so ending with the cluster, then the crossed ones.</summary>
    public IReadOnlyList<GroupingSummary> Groupings { get; init; } = [];

    public TimeSummary? Time { get; init; }

    public FeatureSummary? Features { get; init; }

    /// <summary>The column of the rows' sampling weights.</summary>
    public string? RowWeights { get; init; }

    /// <summary>The column of the clusters' sampling weights.</summary>
    public string? ClusterWeights { get; init; }

    /// <summary>Whether comparisons inside clusters weighted pairs of rows.</summary>
    public bool PairedWeights { get; init; }

    public Family Family { get; init; }

    /// <summary>For a binomial or Cox model, what is counted as an event.</summary>
    public EventSummary? Event { get; init; }

    public string? Exposure { get; init; }

    public string? Offset { get; init; }

    public string? Trials { get; init; }

    public string? Start { get; init; }

    public IReadOnlyList<string> Strata { get; init; } = [];

    public ClusterKind ClusterKind { get; init; }
}

/// <summary>A grouping of the rows.</summary>
/// <param name="Name">Its column.</param>
/// <param name="Units">How many units it has.</param>
/// <param name="Crossed">False for a nested one.</param>
/// <param name="Level">Its level; null if it has too few units for one, and is only adjusted for.</param>
internal sealed record GroupingSummary(string Name, int Units, bool Crossed, Level? Level);

/// <summary>How time is adjusted for.</summary>
/// <param name="Name">Its column.</param>
/// <param name="Periods">Its distinct values.</param>
/// <param name="Smooth">True for a smooth trend, false for an effect of each period.</param>
/// <param name="Serial">With <c>serial: true</c>, the estimated correlation of errors one step apart.</param>
internal sealed record TimeSummary(string Name, int Periods, bool Smooth, double? Serial);

/// <summary>The column that marks an event, the value that does so, and the rows that have it.</summary>
internal sealed record EventSummary(string Column, string Value, int Count);

internal sealed record SizeCount([property: Bounds(1)] int Size, [property: Bounds(1)] int Clusters);

internal enum ColumnRole
{
    Response,
    Predictor,
    Adjust,
}

/// <summary>One column of the analysed data.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Role">Its part in the model.</param>
/// <param name="Level">The innermost level at which it varies; pooled without clusters.</param>
/// <param name="Categories">Its labels, the reference first; null for numbers.</param>
/// <param name="Missing">Its missing values in the file.</param>
internal sealed record ColumnSummary(string Name, ColumnRole Role, Level Level, IReadOnlyList<string>? Categories, int Missing)
{
    /// <summary>The variable's label, if its file gives one.</summary>
    public string? Label { get; init; }
}

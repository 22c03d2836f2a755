namespace KnockoffPipeline.Model;

/// <summary>All that a run found: the content of result.json, from which the report is built.</summary>
internal sealed record RunResult(
    DataSummary Data,
    IReadOnlyList<LevelResult> Levels,
    RefitResult? Refit,
    IReadOnlyList<string> Warnings,
    Provenance Provenance
);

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
    public IReadOnlyList<SizeCount> ClusterSizes { get; init; } = [];

    public int RowsDropped { get; init; }

    public int ClustersDropped { get; init; }

    /// <summary>The number of completed data sets; 0 when nothing was imputed.</summary>
    public int Imputations { get; init; }

    /// <summary>The response, then the predictors, then the adjustment columns.</summary>
    public required IReadOnlyList<ColumnSummary> Columns { get; init; }

    public IReadOnlyList<LeftOut> SetAside { get; init; } = [];
}

internal sealed record SizeCount(int Size, int Clusters);

internal enum ColumnRole
{
    Response,
    Predictor,
    Adjust,
}

/// <summary>One column of the analysed data.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Role">Its part in the model.</param>
/// <param name="Level">Within if it varies inside a cluster, between if not, pooled without clusters.</param>
/// <param name="Categories">Its labels, the reference first; null for numbers.</param>
/// <param name="Missing">Its missing values in the file.</param>
internal sealed record ColumnSummary(string Name, ColumnRole Role, Level Level, IReadOnlyList<string>? Categories, int Missing);

namespace KnockoffPipeline.Model;

/// <summary>A typed column.</summary>
/// <param name="Name">The header as it stands in the file, trimmed.</param>
/// <param name="Values">Finite numbers, or indices into <paramref name="Categories"/>; NaN where missing.</param>
/// <param name="Categories">
/// The labels, or null for numbers. Their order does not depend on the order of the rows. The first is the reference:
/// of two, the one that means "no", if one does.
/// </param>
internal sealed record Column(string Name, double[] Values, IReadOnlyList<string>? Categories = null);

/// <summary>The columns that an analysis uses, by role, all of one length. Missing values are still in.</summary>
/// <param name="Cluster">Categorical; null for data with one level.</param>
/// <param name="Response">Numeric, or categorical with two categories.</param>
/// <param name="Predictors">The candidates for selection.</param>
/// <param name="Adjust">Always in the model, never up for selection.</param>
internal sealed record Table(Column? Cluster, Column Response, IReadOnlyList<Column> Predictors, IReadOnlyList<Column> Adjust)
{
    /// <summary>
    /// For simulated data without gaps: the generating cluster means of each numeric level-1 predictor, by cluster
    /// index. The levels are then split at these, and the within response is not centred, as in the paper's study.
    /// </summary>
    public IReadOnlyDictionary<string, double[]>? GeneratingMeans { get; init; }
}

/// <summary>A table with what its reader has to say about it.</summary>
/// <param name="Table">The data.</param>
/// <param name="Sha256">The hash of the file in hexadecimal; null for data in memory.</param>
/// <param name="SetAside">Columns that would have been predictors by default, and why they are not.</param>
/// <param name="Warnings">Sentences for the user.</param>
internal sealed record LoadedTable(Table Table, string? Sha256, IReadOnlyList<LeftOut> SetAside, IReadOnlyList<string> Warnings);

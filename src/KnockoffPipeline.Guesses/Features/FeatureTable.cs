namespace KnockoffPipeline.Guesses;

/// <summary>The features as their file has them, for those rows of the data that have a partner there.</summary>
/// <param name="Source">What messages call the file.</param>
/// <param name="IdIndex">The column of the data that names the samples.</param>
/// <param name="Rows">Those rows.</param>
/// <param name="Columns">In the order of their names, so that the layout of the file changes nothing.</param>
/// <param name="Warnings">What to say about the reading.</param>
internal sealed record FeatureTable(string Source, int IdIndex, int[] Rows, List<Column> Columns, List<string> Warnings)
{
    /// <summary>How the file is laid out and joined.</summary>
    public required string Description { get; init; }

    /// <summary>Those of the missing codes that match a cell.</summary>
    public required IReadOnlyList<string> CodesFound { get; init; }

    public required string Sha256 { get; init; }

    /// <summary>A column of the data with only the rows that have features, and only the categories that these have.</summary>
    public TypedColumn Restrict(TypedColumn typed)
    {
        var column = typed.Column;
        if (Rows.Length == column.Rows)
            return typed;
        var all = column.Values;
        var values = Array.ConvertAll(Rows, row => all[row]);
        if (column.Categories is not { } labels)
            return typed with { Column = column with { Values = values } };
        var used = Partition.Of(values);
        return typed with
        {
            Column = column with
            {
                Values = used.AsValues(),
                Categories = Array.ConvertAll(used.FirstRows, row => labels[(int)values[row]]),
            },
        };
    }
}

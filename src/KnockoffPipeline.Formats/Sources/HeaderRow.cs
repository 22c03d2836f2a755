namespace KnockoffPipeline.Formats;

/// <summary>One of a table's first rows, as trimmed text, with its line or row number.</summary>
internal sealed record SampleRow(int Line, string[] Cells)
{
    public int Filled { get; } = Cells.Count(cell => cell.Length > 0);

    /// <summary>The number of cells up to the last that is filled.</summary>
    public int Reach => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    /// <summary>A cell, which is empty beyond the row's end.</summary>
    public string At(int column) => column < Cells.Length ? Cells[column] : "";
}

/// <summary>Finds the header below any titles and notes.</summary>
internal static class HeaderRow
{
    /// <summary>How many rows to look at, from the top or from the line that the user gives.</summary>
    public const int SampleSize = 100;

    /// <summary>
    /// The row that the user gives. Or else, of the rows that are over half as full as a typical one, the first with
    /// the most of the names that the pipeline asks for. Null if there is none.
    /// </summary>
    public static SampleRow? Find(IReadOnlyList<SampleRow> sample, LoadSettings load)
    {
        var filled = sample.Where(row => row.Filled > 0).ToList();
        if (load.HeaderLine is { } line)
            return filled.Find(row => row.Line == line);
        if (filled.Count == 0)
            return null;
        var typical = filled.OrderBy(row => row.Filled).ToList()[filled.Count * 3 / 4].Filled;
        SampleRow? best = null;
        var mostNames = -1;
        foreach (var row in filled.Where(row => row.Filled * 2 > typical))
        {
            var names = NamesIn(row, load);
            if (names > mostNames)
                (best, mostNames) = (row, names);
            if (names == (load.Response is null ? 0 : 1) + (load.Cluster is null ? 0 : 1))
                break;
        }

        return best;
    }

    /// <summary>How many of the response and the cluster a row names.</summary>
    public static int NamesIn(SampleRow row, LoadSettings load) =>
        new[] { load.Response, load.Cluster }.Count(name =>
            name is not null && row.Cells.Any(cell => CellText.Alike(cell, name.Name))
        );

    public static InputException NotFound(string file, LoadSettings load) =>
        new(
            load.HeaderLine is { } line
                ? $"{file}: 'header-line' is {line}, but there is nothing on that line."
                : $"{file}: is empty. It needs a header with the names of the columns, and a row for each observation."
        );
}

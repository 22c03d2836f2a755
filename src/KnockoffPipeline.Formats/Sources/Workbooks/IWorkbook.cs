namespace KnockoffPipeline.Formats;

/// <summary>A row of a sheet that is not blank.</summary>
/// <param name="Line">Its number, from 1.</param>
/// <param name="Cells">Up to the last that is filled. Null where a cell is blank or holds an error such as #N/A.</param>
internal sealed record SheetRow(int Line, object?[] Cells)
{
    /// <summary>Null if no cell is filled.</summary>
    public static SheetRow? Of(int line, List<object?> cells)
    {
        object?[] filled = [.. cells.Select(cell => cell is string text && string.IsNullOrWhiteSpace(text) ? null : cell)];
        var reach = Array.FindLastIndex(filled, cell => cell is not null) + 1;
        return reach == 0 ? null : new SheetRow(line, reach == filled.Length ? filled : filled[..reach]);
    }

    public SampleRow AsText() => new(Line, Array.ConvertAll(Cells, cell => CellText.Trim(CellText.Of(cell)).ToString()));
}

/// <summary>Cells that are merged, by their leftmost column from 0 and their rows from 1.</summary>
internal sealed record MergedCells(int Column, int FirstLine, int LastLine);

/// <summary>The sheets of a workbook, in any format.</summary>
internal interface IWorkbook
{
    IReadOnlyList<(string Name, bool Visible)> Sheets { get; }

    /// <summary>One sheet can be read at a time.</summary>
    IEnumerable<SheetRow> Rows(int sheet);

    /// <summary>The number of rows that are not blank, or somewhat more, and the merged cells.</summary>
    (int Rows, List<MergedCells> Merges) Outline(int sheet);
}

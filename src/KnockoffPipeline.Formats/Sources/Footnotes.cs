namespace KnockoffPipeline.Formats;

/// <summary>
/// Holds back rows that may be notes below a table. If an observation follows, they were none, and are read after all.
/// </summary>
/// <param name="width">The number of columns.</param>
internal sealed class Footnotes(int width)
{
    private const int MostRows = 200;
    private static readonly string[] Openings = "source note quelle anmerkung fuente nota fonte bron * # ©".Split(' ');
    private readonly List<SampleRow> rows = [];
    private readonly List<Action> readers = [];

    /// <summary>The rows that are held. At the table's end, they are its notes.</summary>
    public IReadOnlyList<SampleRow> Held => rows;

    /// <summary>Holds a row that may be a note: words in no more than half the columns, or words that open as notes do.</summary>
    /// <param name="row">A row that is not blank.</param>
    /// <param name="afterBlank">A blank row stands before it.</param>
    /// <param name="read">Reads it as an observation.</param>
    public bool TryHold(SampleRow row, bool afterBlank, Action read)
    {
        var first = Array.Find(row.Cells, cell => cell.Length > 0) ?? "";
        var announced =
            first.Contains(' ')
            && Openings.Any(word =>
                first.StartsWith(word, StringComparison.OrdinalIgnoreCase) && (word.Length == 1 || first.Contains(':'))
            );
        var sparse = row.Filled * 2 <= width && !row.Cells.Any(cell => cell.Length > 0 && NumberText.ValueOf(cell) is not null);
        var prose = (first.AsSpan().ContainsAny(' ', ':') || !first.Any(char.IsLetterOrDigit)) && !DateText.IsDate(first);
        if (first.Length == 0 || rows.Count == MostRows)
            return false;
        if (!(sparse ? rows.Count > 0 || afterBlank || prose : announced && row.Filled != width))
            return false;
        rows.Add(row);
        readers.Add(read);
        return true;
    }

    /// <summary>Reads the rows that are held, since an observation follows.</summary>
    public void Release()
    {
        if (rows.Count == 0)
            return;
        readers.ForEach(read => read());
        readers.Clear();
        rows.Clear();
    }
}

namespace KnockoffPipeline.Formats;

/// <summary>What stands around the observations in a sheet or a text file: titles above the header, labels and units below it.</summary>
internal sealed class TableLayout
{
    private const int MostLabelRows = 3;
    private const int FewestNumbers = 3;
    private readonly List<SampleRow> titles;
    private readonly List<SampleRow> labelRows;
    private readonly bool isOfFeatures;

    public TableLayout(IReadOnlyList<SampleRow> sample, SampleRow header, LoadSettings load)
    {
        isOfFeatures = load.IsOfFeatures;
        titles = [.. sample.Where(row => row.Line < header.Line && row.Filled > 0)];
        var below = sample.Where(row => row.Line > header.Line && row.Filled > 0).ToList();
        var count = below.FindIndex(0, Math.Min(below.Count, MostLabelRows), row => IsQualtricsIds(row) || IsQiimeTypes(row)) + 1;
        while (count < Math.Min(below.Count, MostLabelRows) && Describes(below, count, load))
            count++;
        labelRows = below[..count];
        LastHeadLine = count == 0 ? header.Line : labelRows[^1].Line;
    }

    /// <summary>The line on which the last row before the observations starts.</summary>
    public int LastHeadLine { get; }

    /// <summary>What the rows under the header say about a column.</summary>
    public string LabelOf(int column) =>
        string.Join(
            ", ",
            labelRows
                .Where(row => !IsQualtricsIds(row) && !IsQiimeTypes(row))
                .Select(row => row.At(column))
                .Where(text => !IsRule(text))
        );

    /// <summary>What QIIME's row of types says that a column holds; null if nothing does.</summary>
    public ColumnKind? KindOf(int column) =>
        labelRows.Find(IsQiimeTypes)?.At(column).ToLowerInvariant() switch
        {
            "categorical" => ColumnKind.Labels,
            "numeric" => ColumnKind.Numbers,
            _ => null,
        };

    /// <summary>One sentence about all that is skipped; null if nothing is.</summary>
    /// <param name="source">What messages call the table.</param>
    /// <param name="lineWord">"line" or "row".</param>
    /// <param name="notes">The rows below the table.</param>
    public string? Skipped(string source, string lineWord, IReadOnlyList<SampleRow> notes)
    {
        var clauses = new List<string>();
        void Add(IReadOnlyList<SampleRow> rows, string what)
        {
            if (rows.Count == 0)
                return;
            var lines = rows.Count == 1 ? $"{lineWord} {rows[0].Line}" : $"{lineWord}s {rows[0].Line} to {rows[^1].Line}";
            clauses.Add($"{what} ({lines}: {CellText.Show(rows[0].Cells.First(cell => cell.Length > 0))})");
        }

        // What a program writes there by its own rules needs no word.
        Add(titles.FindAll(row => !isOfFeatures || !row.At(0).StartsWith('#')), "the text above the header");
        Add(labelRows.FindAll(row => !IsQiimeTypes(row)), "the labels or units under the header");
        Add(notes, "the notes below the table");
        return clauses.Count == 0 ? null : $"Skipped in {source}, as no observations: {string.Join("; ", clauses)}.";
    }

    private static bool IsQualtricsIds(SampleRow row) =>
        row.Cells.Count(cell => cell.StartsWith('{') && cell.Contains("ImportId", StringComparison.Ordinal)) * 2 > row.Filled;

    private static bool IsQiimeTypes(SampleRow row) => row.At(0).Equals("#q2:types", StringComparison.OrdinalIgnoreCase);

    // Nothing, a dash for "no unit", or the line that database tools draw under a name.
    private static bool IsRule(string cell) => !cell.AsSpan().ContainsAnyExcept("-–—=");

    // Yearbooks number their columns (1), (2), (3), which accountants would read as negative.
    private static bool NumbersColumns(SampleRow row) =>
        row.Filled >= 3 && row.Cells.Where(cell => cell.Length > 0).Index().All(cell => cell.Item == $"({cell.Index + 1})");

    // Words over columns of numbers, no number, and nothing that an observation has too. One word beside an id is
    // more likely a slip, which must not be skipped.
    private static bool Describes(List<SampleRow> below, int index, LoadSettings load)
    {
        var row = below[index];
        if (
            row.Cells.All(IsRule)
            || NumbersColumns(row)
            || (row.At(0).StartsWith('#') && row.Filled == 1 && row.At(0).Contains(' '))
        )
        {
            return true;
        }

        if (row.Cells.Any(cell => cell.Length > 0 && (NumberText.ValueOf(cell) is not null || DateText.IsDate(cell))))
            return false;
        var body = below[Math.Min(below.Count, index + 1)..];
        var codes = load.MissingCodes.Concat(load.ColumnMissingCodes.SelectMany(column => column.Codes)).ToList();
        var overNumbers = 0;
        for (var column = 0; column < row.Cells.Length; column++)
        {
            var text = row.Cells[column];
            if (text.Length == 0 || GapMarks.MayBeGap(text) || codes.Exists(code => CellText.Alike(code, text)))
                continue;
            var cells = body.ConvertAll(other => other.At(column)).FindAll(cell => cell.Length > 0 && !GapMarks.MayBeGap(cell));
            if (cells.Skip(MostLabelRows - index - 1).Contains(text))
                return false;
            var numbers = cells.Count(cell => NumberText.ValueOf(cell) is not null);
            if (
                numbers >= FewestNumbers
                && numbers * 2 > cells.Count
                && NumberText.ValueOf(FlaggedNumbers.WithoutFlag(text).ToString()) is null
            )
            {
                overNumbers++;
            }
        }

        return overNumbers >= 2
            || (overNumbers == 1 && row.Cells.Count(cell => cell.Length > 0 && !GapMarks.MayBeGap(cell)) == 1);
    }
}

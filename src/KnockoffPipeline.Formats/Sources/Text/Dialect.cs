using nietras.SeparatedValues;

namespace KnockoffPipeline.Formats;

/// <summary>How the lines of a text file divide into cells.</summary>
/// <param name="Delimiter">The character between cells.</param>
/// <param name="Quotes">False where quotation marks are plain text, as in 5" or in many TSV files.</param>
internal sealed record Dialect(char Delimiter, bool Quotes)
{
    private const string Usual = "\t;|,";

    public string DelimiterName => Delimiter == '\t' ? "tabs" : $"'{Delimiter}'";

    /// <summary>Takes the delimiter that is given, or else the one that makes the most regular table of the first lines.</summary>
    public static Dialect Detect(string head, char? given)
    {
        if (given is { } delimiter)
        {
            return delimiter is '\t' or (>= ' ' and <= '~' and not ('"' or '#'))
                ? For(head, delimiter)
                : throw new InputException(
                    $"{CellText.Show($"{delimiter}")} cannot be the delimiter. Use a tab or a sign such as , ; or |."
                );
        }

        var present = new List<Dialect>();
        foreach (var candidate in Usual)
        {
            if (head.Contains(candidate))
                present.Add(For(head, candidate));
        }

        if (present.Count <= 1 && !head.Contains(' '))
            return present.FirstOrDefault() ?? For(head, ',');
        var (best, score) = (present.FirstOrDefault() ?? For(head, ','), 0);
        foreach (var dialect in present)
        {
            if (dialect.Score(head) is var own && own > score)
                (best, score) = (dialect, own);
        }

        return score == 0 && For(head, ' ').Score(head) > 0 ? For(head, ' ') : best;
    }

    /// <summary>A cell without its quotes. Only one with a quote inside costs a string.</summary>
    public static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell)
    {
        if (cell.Trim() is not ['"', .. var inside, '"'])
            return cell is ['=', '"', .. var literal, '"'] ? literal : cell;
        return inside.Contains('"') ? inside.ToString().Replace("\"\"", "\"") : inside;
    }

    /// <summary>The same, with a quick test first that most cells fail.</summary>
    public static ReadOnlySpan<char> Content(ReadOnlySpan<char> cell) => cell is [.., '"' or ' '] ? Unquote(cell) : cell;

    /// <summary>The lines that a row takes up. Sep's own line numbers are off at the start of a table without a header.</summary>
    public static int LinesIn(SepReader.Row row) =>
        row.Span.ContainsAny('\r', '\n') ? 1 + row.Span.Count('\r') + row.Span.Count('\n') - row.Span.Count("\r\n") : 1;

    /// <summary>A row's cells, unquoted and trimmed.</summary>
    public static SampleRow Cells(SepReader.Row row, int line)
    {
        var cells = new string[Math.Min(row.ColCount, DataLimits.Columns + 1)];
        for (var column = 0; column < cells.Length; column++)
            cells[column] = CellText.Trim(Unquote(row[column].Span)).ToString();
        return new SampleRow(line, cells);
    }

    public SepReader Open(TextReader text) =>
        new SepReaderOptions(Sep.New(Delimiter))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableQuotesParsing = !Quotes,
        }.From(text);

    /// <summary>Splits the first lines of a file, of which the first has the number given.</summary>
    public List<SampleRow> Sample(string head, int firstLine)
    {
        var rows = new List<SampleRow>();
        using var reader = Open(new StringReader(head));
        for (var line = firstLine; rows.Count < HeaderRow.SampleSize && reader.MoveNext(); line += LinesIn(reader.Current))
            rows.Add(Cells(reader.Current, line));
        return rows;
    }

    private static Dialect For(string head, char delimiter)
    {
        var opensCell =
            head.StartsWith('"')
            || new[] { $"{delimiter}\"", $"{delimiter} \"", "\n\"", "\r\"" }.Any(start =>
                head.Contains(start, StringComparison.Ordinal)
            );
        return new Dialect(delimiter, opensCell || !head.Contains('"'));
    }

    // The cells that look whole, in the rows of the commonest length. Splitting 1,5;2,5 at its commas leaves 5;2.
    private int Score(string head)
    {
        var rows = Sample(head, 1).Where(row => row.Filled > 0).ToList();
        var split = rows.Where(row => row.Cells.Length > 1).ToList();
        if (split.Count * 4 <= rows.Count)
            return 0;
        return split
            .GroupBy(row => row.Cells.Length)
            .MaxBy(group => group.Count())!
            .Sum(row => row.Cells.Count(cell => !cell.AsSpan().ContainsAny(Usual) || NumberText.ValueOf(cell) is not null));
    }
}

using System.Text;
using KnockoffPipeline.Model;
using nietras.SeparatedValues;

namespace KnockoffPipeline.Formats;

/// <summary>CSV, TSV and their relatives.</summary>
internal sealed class DelimitedSource : TableSource
{
    private const int LongestHead = 4 << 20;
    private const int LongestRow = 16_000_000;
    private const int CellsForAThread = 500_000;
    private const int MostThreads = 6;
    private readonly TextFile file;
    private readonly Dialect dialect;

    // The cells that a row must have. Blank columns at the right edge are optional.
    private readonly int fewestCells;

    public DelimitedSource(TextFile file, LoadSettings load)
        : base(file.Name)
    {
        this.file = file;
        var firstLine = load.HeaderLine ?? 1;
        var head = ReadHead(firstLine);
        dialect = Dialect.Detect(head, load.Delimiter ?? Announced(head));
        var sample = dialect.Sample(head, firstLine);
        if (Announced(head) is not null)
            sample.RemoveAt(0);
        var header = HeaderRow.Find(sample, load) ?? throw HeaderRow.NotFound(Name, load);

        // With commas, a cell too many in each row is more often a decimal comma, unless the rows start with R's quotes.
        var hasRowNames =
            (dialect.Delimiter != ',' || head.Contains("\n\"", StringComparison.Ordinal)) && HasRowNames(header, sample);
        Headers = hasRowNames ? ["", .. header.Cells] : header.Cells;
        fewestCells = header.Reach + (hasRowNames ? 1 : 0);
        HeaderLine = header.Line;
        LikelyRows = Math.Max(0, file.Lines - header.Line);
        PresumesPoint = dialect.Delimiter == ',';
        Description = $"{file.Encoding.WebName} text, separated by {DelimiterName}, with the header on line {header.Line}";
        if (file.GuessedAtLine is { } line)
        {
            Warnings.Add(
                $"{PlaceOfLine(line)} is not UTF-8, so the file is read as windows-1252 (Western European). "
                    + "If names or labels look wrong, set 'encoding'."
            );
        }
    }

    protected override string LineWord => "line";

    private string DelimiterName => dialect.Delimiter == '\t' ? "tabs" : $"'{dialect.Delimiter}'";

    // Splitting rows costs a fraction of reading their cells. So each thread splits the whole file and reads a range of
    // the columns: all meet the same faults, and no column has to be pieced together.
    protected override void ReadBody(CellBuffer?[] buffers, ParallelOptions parallel)
    {
        var used = new List<int>();
        for (var column = 0; column < buffers.Length; column++)
        {
            if (buffers[column] is not null)
                used.Add(column);
        }

        var most = Math.Min(Math.Min(parallel.MaxDegreeOfParallelism, MostThreads), used.Count);
        var threads = (int)Math.Clamp(LikelyRows * used.Count / CellsForAThread, 1, most);
        int Edge(int part) =>
            part == 0 ? 0
            : part == threads ? buffers.Length
            : used[part * used.Count / threads];
        Threads.For(threads, threads > 1, parallel, part =>
            ReadColumns(buffers, Edge(part), Edge(part + 1), parallel.CancellationToken)
        );
    }

    private void ReadColumns(CellBuffer?[] buffers, int first, int end, CancellationToken cancellation)
    {
        long nextLine = HeaderLine!.Value;
        try
        {
            using var text = OpenAt(HeaderLine.Value);
            using var reader = dialect.Open(text);
            nextLine += reader.MoveNext() ? Dialect.LinesIn(reader.Current) : 0;
            var rows = 0;
            while (reader.MoveNext())
            {
                var row = reader.Current;
                var line = nextLine;
                nextLine += Dialect.LinesIn(row);
                if (IsBlank(row))
                    continue;
                if (row.ColCount != buffers.Length || nextLine != line + 1 || row.Span.Length > DataLimits.CellLength)
                    CheckShape(row, line);
                cancellation.ThrowIfCancellationRequested();
                if (first == 0)
                    NoteLine(rows++, line);
                AddCells(row, buffers, first, end);
            }
        }
        catch (NotSupportedException)
        {
            throw new InputException(
                $"{PlaceOfLine(nextLine)}: a row from here on is longer than the limit of {LongestRow:N0} characters. "
                    + "Look for a quotation mark that is never closed."
            );
        }
    }

    private static void AddCells(SepReader.Row row, CellBuffer?[] buffers, int first, int end)
    {
        var cells = row.ColCount;
        for (var column = first; column < end; column++)
        {
            if (buffers[column] is not { } buffer)
                continue;
            var cell = column < cells ? row[column].Span : [];
            buffer.AddText(cell is [.., '"' or ' '] ? Dialect.Unquote(cell) : cell);
        }
    }

    // R's write.table leaves out the header of its row names. The sample's last row may be cut short.
    private static bool HasRowNames(SampleRow header, List<SampleRow> sample)
    {
        var body = sample.Where(row => row.Line > header.Line && row.Filled > 0).SkipLast(1).ToList();
        return body.Count > 1
            && body.All(row => row.Cells.Length == header.Cells.Length + 1)
            && body.Count(row => row.Cells[^1].Length > 0) * 2 > body.Count
            && body.DistinctBy(row => row.Cells[0]).Count() == body.Count;
    }

    // Excel's first line, sep=;
    private static char? Announced(string head) =>
        head.AsSpan().TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', not ('\r' or '\n') and var delimiter, ..]
            ? delimiter
            : null;

    private bool IsBlank(SepReader.Row row)
    {
        foreach (var letter in row.Span)
        {
            if (letter != dialect.Delimiter && letter is not ('"' or '\u001a') && !char.IsWhiteSpace(letter))
                return false;
        }

        return true;
    }

    private void CheckShape(SepReader.Row row, long line)
    {
        var surplus = false;
        for (var column = 0; column < row.ColCount; column++)
        {
            var cell = row[column].Span.Trim(' ');
            if (
                row[column].Span.ContainsAny('\r', '\n')
                && (cell is not ['"', .. var inside, '"'] || inside.ToString().Replace("\"\"", "").Contains('"'))
            )
            {
                throw Broken(
                    line,
                    column,
                    $"{CellText.Show(cell.ToString())} has a quotation mark that is not closed. "
                        + "Put the cell in quotes, and double each quote inside it."
                );
            }

            if (cell.Length > DataLimits.CellLength)
            {
                throw Broken(
                    line,
                    column,
                    $"the cell has {cell.Length:N0} characters, and the limit is {DataLimits.CellLength:N0}."
                );
            }

            surplus |= column >= Headers.Length && !Dialect.Unquote(cell).IsWhiteSpace();
        }

        if (!surplus && row.ColCount >= fewestCells)
            return;
        var remedy = surplus
            ? $"Put quotes around any cell that holds {DelimiterName}, or set 'delimiter' or 'header-line' if they were guessed wrongly."
            : "Complete the row, or remove it if it is a note.";
        throw new InputException(
            $"{PlaceOfLine(line)}: the row {CellText.Show(row.Span.ToString())} has {row.ColCount} cell{(row.ColCount == 1 ? "" : "s")}, "
                + $"but the header on line {HeaderLine} has {Headers.Length}. {remedy}"
        );
    }

    private InputException Broken(long line, int column, string message) =>
        new(
            $"{PlaceOfLine(line)}, column {(column < Headers.Length && Headers[column].Length > 0 ? CellText.Show(Headers[column]) : column + 1)}: {message}"
        );

    private StreamReader OpenAt(int line)
    {
        var text = file.OpenText();
        var passed = 1;
        while (passed < line && text.Read() is >= 0 and var letter)
        {
            if (letter == '\n' || (letter == '\r' && text.Peek() != '\n'))
                passed++;
        }

        while (text.Peek() == '\ufeff')
            text.Read();
        return text;
    }

    private string ReadHead(int firstLine)
    {
        using var text = OpenAt(firstLine);
        var head = new StringBuilder();
        var chunk = new char[4096];
        var lines = 0;
        while (lines <= HeaderRow.SampleSize && head.Length < LongestHead && text.Read(chunk) is > 0 and var length)
        {
            var read = chunk.AsSpan(0, length);
            lines += Math.Max(read.Count('\n'), read.Count('\r'));
            head.Append(read);
        }

        return head.ToString();
    }
}

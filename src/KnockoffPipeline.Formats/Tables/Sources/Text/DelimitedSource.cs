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
    private readonly TableLayout layout;
    private readonly RowShape shape;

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
        HeaderLine = header.Line;
        shape = new RowShape(Name, Headers, header.Line, header.Reach + (hasRowNames ? 1 : 0), dialect);
        layout = new TableLayout(sample, header, load);
        DeclareLabels(layout);
        LikelyRows = Math.Max(0, file.Lines - header.Line);
        PresumesPoint = dialect.Delimiter == ',';
        Description =
            $"{file.Encoding.WebName} text, separated by {dialect.DelimiterName}, with the header on line {header.Line}";
        Warn(file.Guess);
    }

    protected override string LineWord => "line";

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
            var (notes, swallowed) = (new Footnotes(buffers.Length), new List<(long First, long Last)>());
            var (rows, afterBlank) = (0, false);
            void Count(long line)
            {
                if (first == 0)
                    NoteLine(rows, line);
                rows++;
            }

            bool TryHold(SepReader.Row row, long line)
            {
                var (cells, fault) = (Dialect.Cells(row, (int)line), shape.Fault(row, line));
                return notes.TryHold(cells, afterBlank, () =>
                {
                    Count(fault is null ? cells.Line : throw fault);
                    for (var column = first; column < end; column++)
                        buffers[column]?.AddText(cells.At(column));
                });
            }

            while (reader.MoveNext())
            {
                var row = reader.Current;
                var line = nextLine;
                nextLine += Dialect.LinesIn(row);
                var blank = line <= layout.LastHeadLine || IsBlank(row);
                if (!blank && !(rows > 0 && MayBeNote(row) && TryHold(row, line)))
                {
                    notes.Release();
                    if (row.ColCount != buffers.Length || nextLine != line + 1 || row.Span.Length > DataLimits.CellLength)
                    {
                        if (shape.Fault(row, line) is { } fault)
                            throw fault;
                        if (nextLine != line + 1 && shape.SwallowsRows(row))
                            swallowed.Add((line, nextLine - 1));
                    }

                    cancellation.ThrowIfCancellationRequested();
                    Count(line);
                    AddCells(row, buffers, first, end);
                }

                afterBlank = blank;
            }

            if (first == 0)
            {
                Warn(layout.Skipped(Name, LineWord, notes.Held));
                Warn(shape.Swallowed(swallowed));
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

    // A quick test that nearly every observation fails: a note is short of cells, and has no number after its first.
    private bool MayBeNote(SepReader.Row row)
    {
        if (row.ColCount == Headers.Length && row[row.ColCount - 1].Span is not ([] or "\"\""))
            return false;
        for (var column = 1; row.ColCount == Headers.Length && column < row.ColCount; column++)
        {
            if (PlainDecimal.TryParse(row[column].Span, out _, out _))
                return false;
        }

        return true;
    }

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

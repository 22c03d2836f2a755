using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>CSV, TSV and their relatives.</summary>
internal sealed class DelimitedSource : TableSource
{
    private const int LongestHead = 4 << 20;
    private const int LongestRow = 16_000_000;
    private const int CellsForAThread = 500_000;
    private const int MostThreads = 6;

    // With fewer, compiling the quick way takes longer than it saves.
    private const int CellsForPlainRows = 200_000;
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
            (dialect.Delimiter != ',' || load.IsOfFeatures || head.Contains("\n\"", StringComparison.Ordinal))
            && HasRowNames(header, sample);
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

    public override bool AreRowsCounted => true;

    protected override string LineWord => "line";

    protected override void ReadBody(CellBuffer?[] buffers, ParallelOptions parallel)
    {
        using var text = file.OpenAt(HeaderLine!.Value);
        var (blocks, relay) = (new TextBlocks(text, dialect.Quotes), new Relay());
        var rows = new DelimitedRows(dialect, shape, buffers, layout.LastHeadLine, NoteLine) { NextLine = HeaderLine.Value };
        var cells = LikelyRows * buffers.Length;
        var threads = (int)Math.Clamp(cells / CellsForAThread, 1, Math.Min(parallel.MaxDegreeOfParallelism, MostThreads));
        void Share(int _)
        {
            var (block, plain, isPlain) = (new TextBlock(), new PlainRows(dialect, buffers), false);
            relay.Run(
                () => blocks.TryFill(block),
                () => isPlain = cells >= CellsForPlainRows && plain.TryParse(block),
                () =>
                {
                    parallel.CancellationToken.ThrowIfCancellationRequested();
                    rows.Add(block, isPlain ? plain : null);
                }
            );
        }

        try
        {
            Threads.For(threads, threads > 1, parallel, Share);
        }
        catch (NotSupportedException)
        {
            throw new InputException(
                $"{PlaceOfLine(rows.NextLine)}: a row from here on is longer than the limit of {LongestRow:N0} characters. "
                    + "Look for a quotation mark that is never closed."
            );
        }

        Warn(layout.Skipped(Name, LineWord, rows.Notes.Held));
        Warn(shape.Swallowed(rows.Swallowed));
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

    private string ReadHead(int firstLine)
    {
        using var text = new StreamReader(
            file.OpenAt(firstLine),
            new UTF8Encoding(false),
            detectEncodingFromByteOrderMarks: false
        );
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

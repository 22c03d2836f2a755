using System.Text;
using nietras.SeparatedValues;

namespace KnockoffPipeline.Formats;

/// <summary>One reading of a text file's rows, a block after another. It tells observations from blank rows and notes.</summary>
/// <param name="dialect">How rows are split.</param>
/// <param name="shape">What a row must be like.</param>
/// <param name="buffers">Get the cells.</param>
/// <param name="lastHeadLine">The rows up to this line are no observations.</param>
/// <param name="noteLine">Told a row, from 0, and its line.</param>
internal sealed class DelimitedRows(
    Dialect dialect,
    RowShape shape,
    CellBuffer?[] buffers,
    int lastHeadLine,
    Action<int, long> noteLine
)
{
    private int rows;
    private bool afterBlank;

    /// <summary>The line on which the next row starts.</summary>
    public required long NextLine { get; set; }

    public Footnotes Notes { get; } = new(buffers.Length);

    /// <summary>The first and last lines of the rows whose cells seem to hold other rows.</summary>
    public List<(long First, long Last)> Swallowed { get; } = [];

    /// <param name="block">The next rows.</param>
    /// <param name="plain">The same already parsed, if all are plain.</param>
    public void Add(TextBlock block, PlainRows? plain)
    {
        if (plain is null || NextLine <= lastHeadLine)
        {
            AddEach(block);
            return;
        }

        Notes.Release();
        noteLine(rows, NextLine);
        plain.Commit();
        (rows, NextLine, afterBlank) = (rows + plain.Count, NextLine + plain.Count, false);
    }

    private void AddEach(TextBlock block)
    {
        using var text = new StreamReader(
            new MemoryStream(block.Bytes, TextBlock.Margin, block.Length),
            new UTF8Encoding(false),
            false
        );
        using var reader = dialect.Open(text);
        while (reader.MoveNext())
        {
            var row = reader.Current;
            var line = NextLine;
            NextLine += Dialect.LinesIn(row);
            var blank = line <= lastHeadLine || IsBlank(row);
            if (!blank && !(rows > 0 && MayBeNote(row) && TryHold(row, line)))
                AddObservation(row, line);
            afterBlank = blank;
        }
    }

    private void AddObservation(SepReader.Row row, long line)
    {
        Notes.Release();
        var cells = row.ColCount;
        if (cells != buffers.Length || NextLine != line + 1 || row.Span.Length > DataLimits.CellLength)
        {
            if (shape.Fault(row, line) is { } fault)
                throw fault;
            if (NextLine != line + 1 && shape.SwallowsRows(row))
                Swallowed.Add((line, NextLine - 1));
        }

        noteLine(rows++, line);
        for (var column = 0; column < buffers.Length; column++)
            buffers[column]?.AddText(column < cells ? Dialect.Content(row[column].Span) : []);
    }

    private bool TryHold(SepReader.Row row, long line)
    {
        var (cells, fault) = (Dialect.Cells(row, (int)line), shape.Fault(row, line));
        return Notes.TryHold(cells, afterBlank, () =>
        {
            noteLine(rows++, fault is null ? cells.Line : throw fault);
            for (var column = 0; column < buffers.Length; column++)
                buffers[column]?.AddText(cells.At(column));
        });
    }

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
        if (row.ColCount == buffers.Length && row[row.ColCount - 1].Span is not ([] or "\"\""))
            return false;
        for (var column = 1; row.ColCount == buffers.Length && column < row.ColCount; column++)
        {
            if (PlainDecimal.TryParse(row[column].Span, out _, out _))
                return false;
        }

        return true;
    }
}

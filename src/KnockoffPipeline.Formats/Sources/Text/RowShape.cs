using nietras.SeparatedValues;

namespace KnockoffPipeline.Formats;

/// <summary>Checks the rows of a text file that have an unusual number of cells or lines.</summary>
/// <param name="file">What messages call the file.</param>
/// <param name="headers">Its header.</param>
/// <param name="headerLine">Where that stands.</param>
/// <param name="fewestCells">The cells that a row must have. Blank columns at the right edge are optional.</param>
/// <param name="dialect">How it is split.</param>
internal sealed class RowShape(string file, string[] headers, int headerLine, int fewestCells, Dialect dialect)
{
    /// <summary>Why the row cannot be an observation; null if it can.</summary>
    public InputException? Fault(SepReader.Row row, long line)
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
                return Broken(
                    line,
                    column,
                    $"{CellText.Show(cell.ToString())} has a quotation mark that is not closed. "
                        + "Put the cell in quotes, and double each quote inside it."
                );
            }

            if (cell.Length > DataLimits.CellLength)
            {
                return Broken(
                    line,
                    column,
                    $"the cell has {cell.Length:N0} characters, and the limit is {DataLimits.CellLength:N0}."
                );
            }
            surplus |= column >= headers.Length && !Dialect.Unquote(cell).IsWhiteSpace();
        }

        if (!surplus && row.ColCount >= fewestCells)
            return null;
        var remedy = surplus
            ? $"Put quotes around any cell that holds {dialect.DelimiterName}, or set 'delimiter' or 'header-line' if they were guessed wrongly."
            : "Complete the row, or remove it if it is a note.";
        return new InputException(
            $"{file}, line {line}: the row {CellText.Show(row.Span.ToString())} has {row.ColCount} cell{(row.ColCount == 1 ? "" : "s")}, "
                + $"but the header on line {headerLine} has {headers.Length}. {remedy}"
        );
    }

    /// <summary>Whether most lines of a row with line breaks would be whole rows by themselves, as prose seldom is.</summary>
    public bool SwallowsRows(SepReader.Row row)
    {
        var (lines, whole) = (0, 0);
        foreach (var line in row.Span.EnumerateLines())
        {
            lines += line.IsWhiteSpace() ? 0 : 1;
            whole += line.Count(dialect.Delimiter) + 1 is var cells && cells >= fewestCells && cells <= headers.Length ? 1 : 0;
        }

        return whole >= 2 && whole * 3 > lines * 2;
    }

    /// <summary>The warning about such rows, given their first and last lines; null if there are none.</summary>
    public string? Swallowed(List<(long First, long Last)> rows) =>
        rows is [var (first, last), ..]
            ? $"{file}: a quotation mark on line {first} opens a cell that only ends on line {last}"
                + (rows.Count > 1 ? $", and {rows.Count - 1:N0} more cells are like it" : "")
                + $". The lines inside look like rows, so {rows.Sum(row => row.Last - row.First):N0} of them may be lost. "
                + "If the marks are part of the text, put each such cell in quotes and double the mark inside it."
            : null;

    private InputException Broken(long line, int column, string message) =>
        new(
            $"{file}, line {line}, column {(column < headers.Length && headers[column].Length > 0 ? CellText.Show(headers[column]) : column + 1)}: {message}"
        );
}

using System.Runtime.CompilerServices;
using System.Text;
using Spectre.Console;

namespace KnockoffPipeline.Cli;

/// <summary>A table in plain text, one line a row. No cell is wrapped, cut, or read as markup or as an escape sequence.</summary>
internal sealed class TextTable(params string[] headings)
{
    private const string Gap = "  ";
    private readonly List<string[]> rows = [];

    /// <summary>The indices of the columns that are set to the right.</summary>
    public IReadOnlyCollection<int> RightAligned { get; init; } = [];

    /// <summary>Adds a row with one cell for each heading.</summary>
    public void Add(params string[] cells) => rows.Add(Array.ConvertAll(cells, Terminal.Safe));

    /// <summary>The headings, a rule and the rows, each line with its line feed.</summary>
    public override string ToString()
    {
        var top = Array.ConvertAll(headings, Terminal.Safe);
        var widths = new int[top.Length];
        var rule = new string[top.Length];
        for (var column = 0; column < top.Length; column++)
        {
            foreach (var row in rows.Prepend(top))
                widths[column] = Math.Max(widths[column], Width(row[column]));
            rule[column] = new string('-', widths[column]);
        }

        return string.Concat(rows.Prepend(rule).Prepend(top).Select(row => Line(row, widths)));
    }

    private string Line(string[] cells, int[] widths)
    {
        var line = new StringBuilder();
        for (var column = 0; column < widths.Length; column++)
        {
            var padding = new string(' ', widths[column] - Width(cells[column]));
            line.Append(RightAligned.Contains(column) ? padding + cells[column] : cells[column] + padding).Append(Gap);
        }

        return line.ToString().TrimEnd(' ') + "\n";
    }

    private static int Width(string text) => Ascii.IsValid(text) ? text.Length : CellWidth(text);

    // Apart from Width, so that a table of plain names does not load Spectre.Console.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int CellWidth(string text) => text.GetCellWidth();
}

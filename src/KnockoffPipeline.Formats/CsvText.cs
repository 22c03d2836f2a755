using System.Buffers;
using System.Globalization;

namespace KnockoffPipeline.Formats;

/// <summary>Lines of CSV in which text stays text when a spreadsheet opens them.</summary>
internal static class CsvText
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    /// <summary>One line with its line feed. Null is an empty cell; an enumeration is written in lower case.</summary>
    public static string Line(params IEnumerable<object?> cells) => string.Join(',', cells.Select(Cell)) + "\n";

    private static string Cell(object? value) =>
        value switch
        {
            null => "",
            string text => Quote(text),
            Level level => Quote(level.Name),
            bool or Enum => value.ToString()!.ToLowerInvariant(),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        };

    private static string Quote(string text)
    {
        // Spreadsheets run a cell that starts with one of these as a formula, quoted or not.
        if (text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..])
            text = "'" + text;
        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}

using System.Globalization;

namespace KnockoffPipeline.Formats;

/// <summary>The text of headers and labels.</summary>
internal static class CellText
{
    private const int LongestShown = 60;

    /// <summary>Without the spaces, seen or unseen, at either end.</summary>
    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> text) => text.Trim().Trim("\ufeff\u200b\u200e\u200f\u001a").Trim();

    /// <summary>Trimmed, with one plain space for each run of spaces and line breaks, and accents joined to their letters.</summary>
    public static string Tidy(string text)
    {
        var trimmed = Trim(text);
        return trimmed.ContainsAnyExceptInRange('!', '~')
                ? string.Join(
                    ' ',
                    Accents.Compose(trimmed.ToString()).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                )
            : trimmed.Length == text.Length ? text
            : trimmed.ToString();
    }

    /// <summary>Whether two names are the same but for letter case and spacing.</summary>
    public static bool Alike(string first, string second) => Tidy(first).Equals(Tidy(second), StringComparison.OrdinalIgnoreCase);

    /// <summary>In quotes, on one line and cut short, for a message.</summary>
    public static string Show(string text) =>
        $"'{(text.Length > LongestShown ? text[..LongestShown] + "…" : text).ReplaceLineEndings(" ")}'";

    /// <summary>The first few of some names or labels, for a message.</summary>
    public static string ShowSome(IReadOnlyList<string> texts, int most = 5) =>
        string.Join(", ", texts.Take(most).Select(Show)) + (texts.Count > most ? $" and {texts.Count - most:N0} more" : "");

    /// <summary>A typed value as a CSV file would hold it.</summary>
    public static string Of(object? value) =>
        value switch
        {
            null or DBNull => "",
            double number => NumberText.Format(number),
            bool flag => flag ? "TRUE" : "FALSE",
            DateTime date => DateText.Format(date),
            DateTimeOffset date => DateText.Format(date.UtcDateTime),
            DateOnly date => DateText.Format(date.ToDateTime(TimeOnly.MinValue)),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };
}

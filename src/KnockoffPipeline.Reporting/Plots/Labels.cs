using System.Globalization;
using System.Text;

namespace KnockoffPipeline.Reporting;

/// <summary>Fits users' names into a figure. The reader's font is unknown, so widths are those of the widest likely one.</summary>
internal static class Labels
{
    public const double LineHeight = 14;

    /// <summary>The width in pixels, at the figures' font size.</summary>
    public static double Width(string text)
    {
        var ems = 0.0;
        foreach (var rune in text.EnumerateRunes())
            ems += Ems(rune);
        return ems * SvgCanvas.FontSize;
    }

    /// <summary>One line, or two. A name too long for two loses its middle, since related names differ most at their ends.</summary>
    public static string[] Fit(string name, double width)
    {
        var text = Markup.Visible(name);
        if (Width(text) <= width)
            return [text];
        var letters = Letters(text);
        var head = string.Concat(letters.GetRange(0, CountThatFit(letters, width)));
        var afterGap = head.LastIndexOfAny([' ', '_', '.', '-']) + 1;
        foreach (var cut in (ReadOnlySpan<int>)[afterGap, head.Length])
        {
            if (cut > 0 && Width(text[cut..]) <= width)
                return [text[..cut], text[cut..]];
        }

        letters.Reverse();
        var tail = letters.GetRange(0, CountThatFit(letters, width - Width("…")));
        tail.Reverse();
        return [head, "…" + string.Concat(tail)];
    }

    private static List<string> Letters(string text)
    {
        var letters = new List<string>();
        for (var start = 0; start < text.Length; start += letters[^1].Length)
            letters.Add(StringInfo.GetNextTextElement(text, start));
        return letters;
    }

    private static int CountThatFit(List<string> letters, double width)
    {
        var count = 0;
        while (count < letters.Count && (width -= Width(letters[count])) >= 0)
            count++;
        return count;
    }

    private static double Ems(Rune rune) =>
        rune.Value switch
        {
            ' ' or 'i' or 'j' or 'l' or 'I' or '.' or ',' or ':' or ';' or '\'' => 0.34,
            'f' or 'r' or 't' or '(' or ')' or '-' or '/' => 0.42,
            'm' or 'w' or 'M' or 'W' or '@' or '%' => 1,
            (>= 'a' and <= 'z') or (>= '0' and <= '9') or '_' => 0.64,
            < 0x80 => 0.82,
            _ when Rune.GetUnicodeCategory(rune) == UnicodeCategory.NonSpacingMark => 0,
            < 0x900 => Rune.IsUpper(rune) ? 1.1 : 0.8,
            < 0x10000 => 1.05,
            _ => 1.4,
        };
}

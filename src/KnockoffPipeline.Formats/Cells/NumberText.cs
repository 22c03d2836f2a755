using System.Globalization;

namespace KnockoffPipeline.Formats;

/// <summary>A number as a cell spells it.</summary>
/// <param name="Value">Finite. A mark that could separate thousands is taken as decimal; a percentage is not yet divided.</param>
/// <param name="Marks">What it says about the decimal mark.</param>
/// <param name="Unit">A currency or percent sign, if it has one.</param>
/// <param name="IsCode">It has leading zeros, or more digits than a double holds.</param>
internal readonly record struct SpelledNumber(double Value, Marks Marks, char? Unit, bool IsCode);

/// <summary>Numbers as people and spreadsheets write them: 1,234.5, 1 234,5, −3, (3), 3.0-, $5, 12%.</summary>
internal static class NumberText
{
    private const int Longest = 400;
    private const string Units = "$€£¥₹%";
    private const string GroupSeparators = ".,'’ \u00a0\u202f\u2009";

    /// <summary>The value of trimmed text, or null where it is no number.</summary>
    public static double? ValueOf(string text) => PlainDecimal.TryParse(text, out var value, out _) ? value : Parse(text)?.Value;

    /// <summary>The shortest spelling that gives the value back, with whole numbers in full.</summary>
    public static string Format(double value) =>
        (value + 0.0).ToString(double.IsInteger(value) && Math.Abs(value) < 1e21 ? "F0" : "R", CultureInfo.InvariantCulture);

    /// <summary>Reads trimmed text; null where it is no finite number.</summary>
    public static SpelledNumber? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length > Longest)
            return null;
        if (text.ContainsAnyInRange('０', '９'))
        {
            text = string.Concat(
                text.ToString().Select(letter => letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter)
            );
        }
        var unit = TakeUnit(ref text);
        var negative = TakeSign(ref text);
        unit ??= TakeUnit(ref text);

        var exponentAt = text.IndexOfAny('e', 'E');
        var exponent = exponentAt < 0 ? [] : text[exponentAt..];
        var body = text[..^exponent.Length];
        var markAt = body.LastIndexOfAny('.', ',');
        var hasMark = markAt >= 0 && body.Count(body[markAt]) == 1;
        var whole = hasMark ? body[..markAt] : body;
        var fraction = hasMark ? body[(markAt + 1)..] : [];
        if (!IsDigits(fraction) || !TryUngroup(whole, out var digits, out var separator))
            return null;
        var plain = string.Concat(digits, ".", fraction, exponent);
        const NumberStyles styles = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        if (!double.TryParse(plain, styles, CultureInfo.InvariantCulture, out var value) || !double.IsFinite(value))
            return null;

        var couldBeThousands = whole is [not '0', ..] && whole.Length <= 3 && fraction.Length == 3 && exponent.IsEmpty;
        var marks = (hasMark ? body[markAt] : default(char?), separator) switch
        {
            ('.', _) => couldBeThousands ? Marks.PointOrThousands : Marks.Point,
            (',', _) => couldBeThousands ? Marks.CommaOrThousands : Marks.Comma,
            (_, ',') => Marks.Point,
            (_, '.') => Marks.Comma,
            _ => Marks.Neutral,
        };
        var isCode = !hasMark && exponent.IsEmpty && (digits is ['0', _, ..] || digits.Length > 15);
        return new SpelledNumber(negative ? -value : value, marks, unit, isCode);
    }

    private static bool IsDigits(ReadOnlySpan<char> text) => !text.ContainsAnyExceptInRange('0', '9');

    private static char? TakeUnit(ref ReadOnlySpan<char> text)
    {
        if (text.IsEmpty)
            return null;
        var (first, last) = (text[0], text[^1]);
        if (Units.Contains(first))
        {
            text = text[1..].TrimStart();
            return first;
        }

        if (!Units.Contains(last))
            return null;
        text = text[..^1].TrimEnd();
        return last;
    }

    private static bool TakeSign(ref ReadOnlySpan<char> text)
    {
        // Accounting systems put the minus last. After a whole number it may mean "and over".
        if (text is [>= '0' and <= '9', .., >= '0' and <= '9', '-'] && text.ContainsAny('.', ','))
        {
            text = text[..^1];
            return true;
        }

        var negative = text is ['-' or '−' or '–', ..] or ['(', .., ')'];
        if (negative || text is ['+', ..])
            text = text[0] == '(' ? text[1..^1] : text[1..];
        return negative;
    }

    // Groups of three, or with commas the Indian 12,34,567.
    private static bool TryUngroup(ReadOnlySpan<char> whole, out string digits, out char? separator)
    {
        var at = whole.IndexOfAnyExceptInRange('0', '9');
        (digits, separator) = (at < 0 ? whole.ToString() : "", null);
        if (at < 0)
            return true;
        if (at is 0 or > 3 || whole[0] == '0' || !GroupSeparators.Contains(whole[at]))
            return false;
        separator = whole[at];
        var groups = whole.ToString().Split(whole[at]);
        digits = string.Concat(groups);
        var width = separator == ',' && groups[1].Length == 2 && at <= 2 ? 2 : 3;
        return IsDigits(digits) && groups[^1].Length == 3 && groups[1..^1].All(group => group.Length == width);
    }
}

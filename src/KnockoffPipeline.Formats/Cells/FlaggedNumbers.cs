namespace KnockoffPipeline.Formats;

/// <summary>Numbers with a mark of their quality after them: 12.3 p (provisional), 12.3 (e), 12.3[r], 12.3E, 12.3*.</summary>
internal static class FlaggedNumbers
{
    // Those of Eurostat and the OECD. Several come in this order, which no common unit does.
    private const string Letters = "bcdefnprsuz";

    public static bool IsFlag(ReadOnlySpan<char> text)
    {
        for (var at = 0; at < text.Length; at++)
        {
            if (!Letters.Contains(text[at]) || (at > 0 && text[at] <= text[at - 1]))
                return false;
        }

        return text.Length is >= 1 and <= 4;
    }

    /// <summary>Trimmed text without the flag that follows its last digit; unchanged if it has none.</summary>
    public static ReadOnlySpan<char> WithoutFlag(ReadOnlySpan<char> text)
    {
        var end = text.LastIndexOfAnyInRange('0', '9') + 1;
        var flag = text[end..].TrimStart();
        var apart = flag.Length < text.Length - end;
        var isFlag = flag switch
        {
            [] => false,
            ['(' or '[', .. var inside, ')' or ']'] => IsFlag(inside) || inside is ['E' or 'P' or 'R' or 'B'],
            _ when !flag.ContainsAnyExcept("*†‡") => true,
            _ when apart => IsFlag(flag) || flag is ['E' or 'P' or 'R'],
            _ => flag is ['e' or 'p' or 'r' or 'E'],
        };
        return isFlag && end > 0 ? text[..end] : text;
    }
}

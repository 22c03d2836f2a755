namespace KnockoffPipeline.Formats;

/// <summary>What programs, spreadsheets and statistical offices write where a value is missing.</summary>
internal static class GapMarks
{
    private static readonly string[] UsualWords = "NA na N/A n/a NaN nan NAN . #N/A #n/a <NA> NULL null #NULL! \\N".Split(' ');

    private static readonly string[] NumberMarks = "x X / * ** *** · • (NA) n.a. N.A. n.a n.d. N.D. k.A. n.p. ._".Split(' ');

    /// <summary>A word such as NA, which is missing without further remark.</summary>
    public static bool IsUsual(string text) => text.Length <= 6 && UsualWords.Contains(text);

    /// <summary>A mark that is no label anywhere: dots, Eurostat's colon with or without flags, or an error such as #DIV/0!.</summary>
    public static bool IsMark(string text) =>
        text[0] switch
        {
            '.' or '…' => text is ".." or "..." or "...." or "…",
            ':' => text.Length == 1 || FlaggedNumbers.IsFlag(text.AsSpan(1).TrimStart()),
            '#' => text is "#NV" or "#N/D" or "#N/B"
                || (text is [_, _, _, .., '!' or '?'] && text.Length <= 12 && !text.Any(char.IsLower)),
            'E' => text is ['E', 'r', 'r', ':', '5', _, _],
            _ => false,
        };

    /// <summary>A mark that could be a label, but not among measurements: x, (D), [c], or Stata's and SAS's .a to .z.</summary>
    public static bool IsMarkAmongNumbers(string text) =>
        text switch
        {
            ['.', var letter] when char.IsAsciiLetter(letter) => true,
            ['(', var letter, ')'] => letter is 'X' or 'x' or 'D' or 'S' or 'N',
            ['[', var letter, ']'] => letter is 'x' or 'c' or 'z' or 'u',
            _ => NumberMarks.Contains(text),
        };

    /// <summary>Some offices write a dash for nothing at all, that is zero, and others for a gap.</summary>
    public static bool IsDash(string text) => text is "-" or "--" or "–" or "—" or "−";

    /// <summary>What laboratories write for a value too small to measure: &lt;LOD, &lt;0.05, BDL, ND.</summary>
    public static bool IsBelowLimit(string text) =>
        (text[0] is '<' or '≤' && text != "<NA>")
        || text.Replace(".", "").ToUpperInvariant()
            is "LOD"
                or "LOQ"
                or "LLOQ"
                or "BDL"
                or "BLD"
                or "BLQ"
                or "BLOD"
                or "BLOQ"
                or "BQL"
                or "ND"
                or "NOT DETECTED"
                or "BELOW LOD";

    public static bool MayBeGap(string text) => IsUsual(text) || IsMark(text) || IsMarkAmongNumbers(text) || IsDash(text);
}

using System.Text.RegularExpressions;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>Headers that join a variable's name to a period, such as <c>score_2019</c>, <c>score3</c> and <c>w2_score</c>.</summary>
internal static partial class WideNames
{
    private const string Numbered = "(t|w|v|y|m|q|wave|time|visit|year|week|month|day)[_ ]?[0-9]{1,4}";
    private const string Period = $"{Numbered}|[0-9]+([-_]?[qm][0-9]+|-[0-9]{{2}}|m|mo|w|wk|y|yr)?|pre|post|baseline|bl";
    private const int LongestHeader = 200;

    /// <summary>Null if the header has no period.</summary>
    public static (string Stem, string Period)? Split(string header) =>
        header.Length <= LongestHeader && Pattern().Match(header) is { Success: true } match
            ? (match.Groups["stem"].Value, match.Groups["period"].Value)
            : null;

    /// <summary>The period of a header that names nothing else, such as <c>2019</c>, <c>X2019</c> or <c>2019 [YR2019]</c>; or null.</summary>
    public static string? Bare(string header) =>
        header.Length <= LongestHeader && BarePattern().Match(header) is { Success: true } match
            ? match.Groups["period"].Value
            : null;

    /// <summary>A stem, and the others that have columns for some of its periods and for no others. Empty if it has under two columns.</summary>
    public static List<string> Suggest(string[] headers, string stem)
    {
        var families = headers
            .Select(Split)
            .OfType<(string Stem, string Period)>()
            .GroupBy(part => part.Stem, part => part.Period, StringComparer.OrdinalIgnoreCase)
            .Where(family => family.Count() > 1 && !headers.Contains(family.Key, StringComparer.OrdinalIgnoreCase))
            .ToList();
        return families.Find(family => CellText.Alike(family.Key, stem)) is { } own
            ?
            [
                .. families
                    .Where(family => !family.Except(own, StringComparer.OrdinalIgnoreCase).Any())
                    // q1 and q2 beside three waves are items of a questionnaire.
                    .Where(family =>
                        family.Key.Length > 1 || family.Count() == own.Count() || family.All(period => period.Length > 1)
                    )
                    .Select(family => family.Key),
            ]
            : [];
    }

    /// <summary>For a table with a row a unit, whose response is one period's column. Plain y1 and y2 may be anything.</summary>
    public static IEnumerable<string> Warning(string[] headers, string response)
    {
        if (Bare(response) is not null && headers.Count(header => Bare(header) is not null) > 2)
        {
            yield return $"The table looks wide, with a column for each period, and the response {CellText.Show(response)} is that of one period. "
                + "To analyse them all, give them a name such as value: set 'wide: [value]', 'response: value' and 'time: year'.";
            yield break;
        }

        if (
            !response.Any(char.IsAsciiDigit)
            || Split(response) is not var (stem, period)
            || Suggest(headers, stem) is not { Count: > 0 } stems
        )
        {
            yield break;
        }
        if (period.Length > 1 || (stems.Count > 1 && stem.Length > 1))
        {
            yield return $"The table looks wide, with a column for each period, and the response {CellText.Show(response)} is that of one period. "
                + $"To analyse them all, set 'wide: {YamlText.Value(stems)}', 'response: {YamlText.Value(stem)}' and 'time: wave'.";
        }
    }

    [GeneratedRegex(
        $@"^((?<period>{Numbered}|[12][0-9]{{3}})[_. -]+(?<stem>\p{{L}}.*)|(?<period>[rw][0-9]{{1,2}})(?<stem>\p{{L}}{{2}}.*)"
            + $@"|(?<stem>\p{{L}}.*?)([_. -]+(?<period>{Period})|[_ ]?[(\[](?<period>{Period})[)\]]|(?<period>[0-9]+)))$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Pattern();

    [GeneratedRegex(@"^(X|YR?)?(?<period>(19|20)[0-9]{2}([-_ ]?[QM][0-9]{1,2}|-[0-9]{2})?)( \[.*\])?$", RegexOptions.IgnoreCase)]
    private static partial Regex BarePattern();
}

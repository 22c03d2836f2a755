using System.Text.RegularExpressions;

namespace KnockoffPipeline.Guesses;

/// <summary>Finds the column that says where the response, a time, is censored.</summary>
internal static partial class EventSigns
{
    private const int MostSteps = 11;
    private const int FewestAtEnd = 5;

    /// <summary>
    /// By the two names, or because all of the many rows that last to the end of the study have the same value. A treatment
    /// that takes a score to its ceiling has that sign too, and marital_status has such a word, so only
    /// plain names set a column aside.
    /// </summary>
    public static Finding? Find(List<SurveyedColumn> open, SurveyedColumn response)
    {
        if (response.Profile.Least < 0 || response.Profile.Distinct(MostSteps) <= MostSteps)
            return null;
        var (times, isNamed) = (response.Column.Values, TimeName().IsMatch(response.Name));
        var last =
            times.AsSpan().Count(response.Profile.Most) < FewestAtEnd
                ? []
                : Enumerable.Range(0, times.Length).Where(row => times[row] == response.Profile.Most).ToArray();
        foreach (var column in open.Where(column => column.Role == Role.Candidate))
        {
            var word = isNamed || response.Name is "y" or "Y" ? EventName().Match(column.Name) : Match.Empty;
            var byName = word.Success;
            if ((byName || last.Length > 0) && column.Profile.Distinct(2) == 2 && (byName || IsLeastIn(column, last)))
            {
                return new Finding(
                    column,
                    new Remark(Concern.Event, "it looks like the event of a response that is a censored time")
                    {
                        Disqualifies = byName && isNamed && word.Length == column.Name.Length,
                    }
                );
            }
        }

        return null;
    }

    private static bool IsLeastIn(SurveyedColumn column, int[] rows)
    {
        var (marks, least) = (column.Column.Values, column.Profile.Least);
        return Array.TrueForAll(rows, row => marks[row] == least)
            && Math.Pow((double)marks.AsSpan().Count(least) / column.Profile.Filled, rows.Length) < 1e-4;
    }

    [GeneratedRegex(
        "(?<![a-z])(f|fu|vital|surv|os|pfs|dfs|is)?[ _.]?(stat(us)?|event|died|dead|death|cens(or(ed)?)?|fail(ed|ure)?|relapsed?|recur(red|rence)?|delta)(?![a-z])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex EventName();

    [GeneratedRegex("time|surv|dur|follow|days|weeks|months|years|^(t|os|pfs|dfs|fu)$", RegexOptions.IgnoreCase)]
    private static partial Regex TimeName();
}

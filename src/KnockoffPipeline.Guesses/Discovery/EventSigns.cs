using System.Text.RegularExpressions;

namespace KnockoffPipeline.Guesses;

/// <summary>Finds the columns that say where the response, a time, starts and where it is censored.</summary>
internal static partial class EventSigns
{
    private const int MostSteps = 11;
    private const int FewestAtEnd = 5;
    private const int FewestChained = 10;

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

    /// <summary>A column that is before the response in every row, and is named as a start or takes up where another row stops.</summary>
    public static Finding? FindStart(List<SurveyedColumn> open, SurveyedColumn response, Partition? clusters)
    {
        var stops = response.Column.Values;
        foreach (
            var column in open.Where(column => column.Column.Categories is null && column.Profile.Most < response.Profile.Most)
        )
        {
            var starts = column.Column.Values;
            if (starts.Where((start, row) => start > stops[row]).Any())
                continue;

            // All but the first row of a person start where another of theirs stops, which counts of something would seldom do.
            var ends = stops.Select((stop, row) => (clusters?.Codes[row], stop)).ToHashSet();
            var chained = starts
                .Where((start, row) => start < stops[row] && ends.Contains((clusters?.Codes[row], start)))
                .Count();
            var later = Math.Min(starts.Length - (clusters?.Count ?? 0), starts.Count(start => start > column.Profile.Least));
            var isChained =
                chained >= Math.Max(FewestChained, 0.9 * later)
                && column.Profile.Distinct(MostSteps) > (clusters is null ? MostSteps : 2)
                && (clusters is not null || (column.Profile.Least == 0 && 5 * later < 4 * starts.Length));
            if (isChained || ColumnNames.Says(column.Name, "start tstart entry enter entered begin t0 time0 time1 t1 from"))
            {
                return new Finding(
                    column,
                    new Remark(Concern.Start, "it looks like the time from which each row is at risk") { Disqualifies = true }
                );
            }
        }

        return null;
    }

    /// <summary>Whether a response with two values has the higher only in the last row of a cluster, early in some and late in others.</summary>
    public static bool EndsClusters(double[] response, double[] times, Partition clusters)
    {
        var (kinds, last) = (Partition.Of(response), new double[clusters.Count]);
        if (kinds.Count != 2)
            return false;
        Array.Fill(last, double.NegativeInfinity);
        foreach (var row in clusters.RowsByGroup.Where(row => !double.IsNaN(times[row])))
            last[clusters.Codes[row]] = Math.Max(last[clusters.Codes[row]], times[row]);
        var events = clusters.RowsByGroup.Where(row => kinds.Codes[row] == 1).ToList();
        return events.Count >= FewestChained
            && events.TrueForAll(row => times[row] == last[clusters.Codes[row]])
            && events.DistinctBy(row => times[row]).Count() >= 3;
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

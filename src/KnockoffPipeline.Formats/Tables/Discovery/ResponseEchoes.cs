using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>Finds columns that hold the response over again: that of a neighbouring row, or under another coding.</summary>
internal static class ResponseEchoes
{
    private const int LongestLag = 3;
    private const int FewestChanges = 20;
    private const int MostValues = 12;
    private const int FewestUnits = 30;
    private const int RowsCompared = 20_000;

    /// <param name="open">The columns to try.</param>
    /// <param name="response">The response.</param>
    /// <param name="clusters">The innermost clusters.</param>
    /// <param name="times">They order a cluster's rows. Without them the file does, either way round.</param>
    public static IEnumerable<Finding> Lags(
        List<SurveyedColumn> open,
        SurveyedColumn response,
        Partition clusters,
        double[]? times
    )
    {
        var rows = clusters.RowsByGroup[..Math.Min(RowsCompared, clusters.Filled)];
        if (times is not null)
            rows = [.. rows.OrderBy(row => clusters.Codes[row]).ThenBy(row => times[row])];

        // A lag may have been rounded apart from the response.
        var (values, tolerance) = (response.Column.Values, 1e-3 * Math.Min(response.Profile.Most - response.Profile.Least, 400));
        bool Echoes(RowCursor other, int lag)
        {
            var (changes, misses) = (0, 0);
            for (var at = Math.Max(0, lag); at < rows.Length + Math.Min(0, lag) && misses <= 3 + (changes / 10); at++)
            {
                var (row, earlier) = (rows[at], rows[at - lag]);
                if (clusters.Codes[row] != clusters.Codes[earlier] || double.IsNaN(other[row] + values[earlier]))
                    continue;
                var isMiss = Math.Abs(other[row] - values[earlier]) > tolerance;
                (changes, misses) = (
                    changes + (!isMiss && Math.Abs(values[row] - values[earlier]) > 2 * tolerance ? 1 : 0),
                    misses + (isMiss ? 1 : 0)
                );
            }

            return changes >= FewestChanges && misses <= changes / 10;
        }

        foreach (var column in open)
        {
            var lag = Enumerable
                .Range(1, LongestLag)
                .FirstOrDefault(lag => Echoes(column.Column, lag) || Echoes(column.Column, -lag));
            if (lag > 0)
            {
                yield return new Finding(
                    column,
                    new Remark(
                        Concern.Lag,
                        $"it is the response lagged by {(lag == 1 ? "one row" : $"{lag} rows")} of its cluster"
                    )
                );
            }
        }
    }

    /// <summary>For a response with few values: the columns that merge its values, or whose values it merges.</summary>
    public static IEnumerable<Finding> Copies(List<SurveyedColumn> open, SurveyedColumn response, Partition? clusters)
    {
        var values = response.Column.Values;
        var units = response.Profile.IsConstantInClusters ? clusters!.Count : response.Profile.Filled;
        if (units < FewestUnits || response.Profile.Distinct(MostValues) > MostValues)
            return [];
        return open.Where(column => Decides(column.Column, values) || Decides(values, column.Column))
            .Select(column => new Finding(column, new Remark(Concern.Copy, "it is the response under another coding")));
    }

    // Whether each of a few values always comes with the same one of the others, of which at least two are common.
    private static bool Decides(RowCursor few, RowCursor others)
    {
        var (partners, counts) = (new Dictionary<long, long>(), new Dictionary<long, long>());
        for (var row = 0; row < few.Length; row++)
        {
            if (double.IsNaN(few[row] + others[row]))
                continue;
            var (key, other) = (
                BitConverter.DoubleToInt64Bits(few[row] + 0.0),
                BitConverter.DoubleToInt64Bits(others[row] + 0.0)
            );
            if (partners.TryAdd(key, other) ? partners.Count > MostValues : partners[key] != other)
                return false;
            counts[other] = counts.GetValueOrDefault(other) + 1;
        }

        return counts.Count(count => count.Value >= 10) >= 2;
    }
}

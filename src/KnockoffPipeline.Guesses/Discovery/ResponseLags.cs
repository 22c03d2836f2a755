namespace KnockoffPipeline.Guesses;

/// <summary>Finds columns that hold the response of a neighbouring row: as it is, on another scale, or as a change.</summary>
internal static class ResponseLags
{
    private const int LongestLag = 3;
    private const int FewestChanges = 20;
    private const int RowsCompared = 20_000;

    /// <param name="open">The columns to try.</param>
    /// <param name="response">The response.</param>
    /// <param name="clusters">The innermost clusters.</param>
    /// <param name="times">They order a cluster's rows. Without them the file does, either way round.</param>
    public static IEnumerable<Finding> Find(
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
        IEnumerable<(int Row, int Earlier)> Pairs(int lag)
        {
            for (var at = Math.Max(0, lag); at < rows.Length + Math.Min(0, lag); at++)
            {
                if (clusters.Codes[rows[at]] == clusters.Codes[rows[at - lag]])
                    yield return (rows[at], rows[at - lag]);
            }
        }

        bool Matches(RowCursor other, int lag, Func<int, int, double> expected)
        {
            // Two columns that are mostly zero agree in most rows, so a match counts only where both have moved.
            var (changes, misses, latest) = (0, 0, double.PositiveInfinity);
            foreach (var (row, earlier) in Pairs(lag))
            {
                if (Math.Abs(other[row] - expected(row, earlier)) is var gap && gap > tolerance)
                    misses++;
                else if (gap <= tolerance && Math.Abs(values[row] - values[earlier]) > 2 * tolerance && other[row] != latest)
                    (changes, latest) = (changes + 1, other[row]);
                if (misses > 3 + (changes / 10))
                    return false;
            }

            return changes >= FewestChanges && misses <= changes / 10;
        }

        string? Clause(SurveyedColumn column, int lag)
        {
            RowCursor other = column.Column;
            var distance = Math.Abs(lag) == 1 ? "one row" : $"{Math.Abs(lag)} rows";
            return Matches(other, lag, (_, earlier) => values[earlier])
                    ? $"it is the response lagged by {distance} of its cluster"
                : Matches(other, lag, (row, earlier) => values[row] - values[earlier])
                    ? $"it is the change in the response over {distance} of its cluster"
                : column.IsInModel
                && ResponseCopies.KeepsOrder(Pairs(lag).Select(pair => (values[pair.Earlier], other[pair.Row])))
                    ? $"it is the response lagged by {distance} of its cluster, on another scale"
                : null;
        }

        int[] lags = [.. Enumerable.Range(1, LongestLag).SelectMany(lag => new[] { lag, -lag })];
        foreach (var column in open)
        {
            if (lags.Select(lag => Clause(column, lag)).FirstOrDefault(clause => clause is not null) is { } clause)
                yield return new Finding(column, new Remark(Concern.Lag, clause));
        }
    }
}

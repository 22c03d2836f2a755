namespace KnockoffPipeline.Guesses;

/// <summary>Finds columns that are worked out from the responses of a group, such as the classmates' mean score.</summary>
internal static class ResponseSummaries
{
    private const int RowsCompared = 20_000;
    private const int FewestValues = 8;
    private const int FewestBeyondLines = 20;

    // The share of its variance that a measured predictor leaves unexplained, at the very least.
    private const double Noise = 2e-4;

    /// <param name="open">The columns to try.</param>
    /// <param name="response">The response.</param>
    /// <param name="name">The grouping, as a message shows it.</param>
    /// <param name="groups">Its rows.</param>
    public static IEnumerable<Finding> Find(List<SurveyedColumn> open, SurveyedColumn response, string name, Partition groups)
    {
        var values = response.Column.Values;
        if (open.Count == 0 || groups.Fixes(values))
            yield break;
        var moments = Moments.ByGroup(groups, values);
        int[] rows = [.. groups.RowsByGroup.Where(row => !double.IsNaN(values[row])).Take(RowsCompared)];
        double[] Each(Func<Moments, double, double> summary) =>
            Array.ConvertAll(rows, row => summary(moments[groups.Codes[row]], values[row]));
        (string What, double[] Values)[] summaries =
        [
            ("the mean of the response", Each((all, _) => all.Mean)),
            ("the total of the response", Each((all, _) => all.Count * all.Mean)),
            (
                "the mean response of the others",
                Each((all, own) => all.Count > 1 ? ((all.Count * all.Mean) - own) / (all.Count - 1) : double.NaN)
            ),
        ];
        var (own, units) = (Each((_, value) => value), Array.ConvertAll(rows, row => groups.Codes[row]));
        foreach (
            var column in open.Where(column =>
                column.Column.Categories is null && column.Profile.Distinct(FewestValues) > FewestValues
            )
        )
        {
            RowCursor cursor = column.Column;
            var other = Array.ConvertAll(rows, row => cursor[row]);
            var what = Array
                .Find(summaries, summary => IsRounded(other, summary.Values) || IsScaled(other, summary.Values, units))
                .What
                ?? (
                    Pairing.Within(units, own, other) is { Freedom: >= FewestBeyondLines, Unexplained: < Noise }
                        ? "the response on a scale that is set anew"
                        : null
                );
            if (what is not null)
                yield return new Finding(column, new Remark(Concern.Copy, $"it is {what} in each {name}"));
        }
    }

    // Equal to the last digit written, but for a few groups that have lost a row since.
    private static bool IsRounded(double[] other, double[] summary)
    {
        var (misses, hits) = (0, new List<double>());
        var tolerance = (0.51 * ColumnProfile.Step(other[..Math.Min(other.Length, 500)])) + 1e-6;
        for (var row = 0; row < other.Length && misses <= 100 + (hits.Count / 2); row++)
        {
            if (Math.Abs(other[row] - summary[row]) is var gap && gap <= tolerance)
                hits.Add(other[row]);
            else if (gap > tolerance)
                misses++;
        }

        return hits.Count >= 2 * misses && hits.Distinct().Count() > FewestValues;
    }

    // Centred, standardised or in percent.
    private static bool IsScaled(double[] other, double[] summary, int[] units) =>
        units.Length > 0 && units[^1] - units[0] >= FewestBeyondLines && Pairing.Of(summary, other).Unexplained < Noise;
}

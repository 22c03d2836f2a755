namespace KnockoffPipeline.Guesses;

/// <summary>Finds columns that are worked out from the responses of a group, such as the classmates' mean score.</summary>
internal static class ResponseSummaries
{
    private const int RowsCompared = 1_000;
    private const int RowsOfGroup = 12;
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
        var taken = new int[groups.Count];
        bool IsTaken(int row) =>
            !double.IsNaN(values[row]) && moments[groups.Codes[row]].Count > 1 && taken[groups.Codes[row]]++ < RowsOfGroup;
        int[] rows = [.. groups.RowsByGroup.Where(IsTaken).Take(RowsCompared)];
        double[] Each(Func<Moments, double, double> summary) =>
            Array.ConvertAll(rows, row => summary(moments[groups.Codes[row]], values[row]));
        (string What, double[] Values)[] summaries =
        [
            ("the mean of the response", Each((all, _) => all.Mean)),
            ("the total of the response", Each((all, _) => all.Count * all.Mean)),
            ("the mean response of the others", Each((all, own) => ((all.Count * all.Mean) - own) / (all.Count - 1))),
        ];
        var (own, units) = (Each((_, value) => value), Array.ConvertAll(rows, row => groups.Codes[row]));
        foreach (var column in open.Where(column => column.Column.Categories is null && column.Profile.Distinct(2) > 2))
        {
            RowCursor cursor = column.Column;
            var other = Array.ConvertAll(rows, row => cursor[row]);
            var what = Array
                .Find(summaries, summary => IsRounded(other, summary.Values) || IsScaled(other, summary.Values, units))
                .What
                ?? (
                    column.Profile.Distinct(FewestValues) > FewestValues
                    && Pairing.Within(units, own, other) is { Freedom: >= FewestBeyondLines, Unexplained: < Noise }
                        ? "the response on a scale that is set anew"
                        : null
                );
            if (what is not null)
                yield return new Finding(column, new Remark(Concern.Copy, $"it is {what} in each {name}"));
        }
    }

    // Equal to the last digit written. If that is fine, a few groups may have lost a row since. If it is coarse, a strong predictor
    // could come as near in most groups.
    private static bool IsRounded(double[] other, double[] summary)
    {
        var tolerance = (0.51 * ColumnProfile.Step(other)) + 1e-6;
        var (hits, misses, rounded, spread) = (new List<double>(), 0, 0, default(Moments));
        for (var row = 0; row < other.Length && misses <= 100 + (hits.Count / 2); row++)
        {
            var gap = Math.Abs(other[row] - summary[row]);
            (misses, rounded) = (misses + (gap > tolerance ? 1 : 0), rounded + (gap > 1e-6 && gap <= tolerance ? 1 : 0));
            if (gap <= tolerance)
            {
                hits.Add(other[row]);
                spread = spread.With(other[row]);
            }
        }

        var counts = hits.CountBy(hit => hit).Select(hit => hit.Value).ToList();
        var isFine = 20 * tolerance < Math.Sqrt(spread.Squares / spread.Count);
        return counts.Count > (isFine || rounded == 0 ? 2 : FewestValues)
            && hits.Count - counts.Max() >= Math.Max(FewestBeyondLines, (isFine ? 2 : 50) * misses);
    }

    // Centred, standardised or in percent.
    private static bool IsScaled(double[] other, double[] summary, int[] units) =>
        units.Length > 0 && units[^1] - units[0] >= FewestBeyondLines && Pairing.Of(summary, other).Unexplained < Noise;
}

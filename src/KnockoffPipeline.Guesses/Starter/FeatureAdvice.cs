namespace KnockoffPipeline.Guesses;

/// <summary>The transform and the filter that suit a table of features.</summary>
/// <param name="Settings">What the user gave, completed.</param>
/// <param name="Reason">Why, as a clause.</param>
internal sealed record FeatureAdvice(FeatureSettings Settings, string Reason)
{
    private const double UsualPrevalence = 0.1;
    private const int ColumnsSampled = 500;

    // Genotypes and scores are whole numbers too, but small ones.
    private const int LargestScore = 20;

    /// <summary>Null if there is nothing to add.</summary>
    public static FeatureAdvice? For(FeatureTable table, FeatureSettings given)
    {
        var varying = table.Columns.FindAll(column => ColumnKinds.DistinctNumbers(column, 1).Count > 1);
        var columns = varying.ConvertAll(column => column.Values);
        if (columns.Count < 3 || columns.Exists(values => Array.Exists(values, value => value < 0)))
            return null;
        var sums = Sums.OfRows(varying);
        Array.Sort(sums);
        var sample = columns
            .Where((_, at) => at % ((columns.Count / ColumnsSampled) + 1) == 0)
            .Select(values => values.Where(double.IsFinite).Order().ToArray())
            .ToList();
        var zeros = sample.Average(values => (double)values.AsSpan().Count(0.0) / values.Length);
        var isSkewed =
            3 * sample.Count(values => values[^1] - values[values.Length / 2] > 3 * (values[values.Length / 2] - values[0]))
            > sample.Count;
        var isCounts =
            sample.TrueForAll(values => values.All(double.IsInteger))
            && sample.Exists(values => values[^1] > LargestScore)
            && (isSkewed || zeros > 0 || sums[^1] > 2 * sums[0]);

        // Shares of which the rarest were left out fall a little short of their total.
        var isShares = new[] { 1, 100, 1e4, 1e6 }.Any(total => sums[^1] <= 1.03 * total && sums[sums.Length / 2] >= 0.85 * total);
        var (transform, why) =
            isShares ? (Transform.Clr, "the features are shares of each sample, so their centred log-ratios are analysed")
            : isCounts ? (Transform.Clr, "the features are counts, and centred log-ratios take out each sample's depth")
            : isSkewed && 2 * sample.Count(values => values.Distinct().Count() > 3) > sample.Count
                ? (Transform.Log, "the features are positive with long tails, so their logarithms are analysed")
            : (Transform.None, null);
        var filters = given.MinPrevalence is null && why is not null && zeros > 0;
        string?[] reasons =
        [
            given.Transform is null ? why : null,
            filters ? $"{100 * zeros:F0}% of the values are zero, and a feature that is in few samples cannot be judged" : null,
        ];
        return Array.TrueForAll(reasons, reason => reason is null)
            ? null
            : new FeatureAdvice(
                given with
                {
                    Transform = given.Transform ?? transform,
                    MinPrevalence = filters ? UsualPrevalence : given.MinPrevalence,
                },
                string.Join("; ", reasons.OfType<string>())
            );
    }
}

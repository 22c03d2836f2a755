namespace KnockoffPipeline.Guesses;

/// <summary>Finds columns that hold the response over again, under another coding.</summary>
internal static class ResponseCopies
{
    private const int MostValues = 12;
    private const int FewestUnits = 30;
    private const int FewestBeyondCut = 10;
    private const int RowsCompared = 20_000;

    /// <summary>
    /// For a response with few values, the columns that merge its values or whose values it merges. For any other, those that
    /// rise or fall with it without exception, as its logarithm or its classes do.
    /// </summary>
    public static IEnumerable<Finding> Find(List<SurveyedColumn> open, SurveyedColumn response, Partition? clusters)
    {
        var values = response.Column.Values;
        if ((response.Profile.IsConstantInClusters ? clusters!.Count : response.Profile.Filled) < FewestUnits)
            return [];
        var hasFew = response.Profile.Distinct(MostValues) <= MostValues;

        // The numbers of rows that are sorted by the response rise with it too.
        bool IsCopy(SurveyedColumn column) =>
            hasFew
                ? Decides(column.Column, values) || Decides(values, column.Column)
                : column.Find(Concern.NoPredictor) is null && KeepsOrder(FirstPairs(values, column.Column));
        return open.Where(IsCopy)
            .Select(column => new Finding(column, new Remark(Concern.Copy, "it is the response under another coding")));
    }

    /// <summary>Whether the second of each pair only ever rises with the first, or only ever falls, in too many pairs for chance.</summary>
    public static bool KeepsOrder(IEnumerable<(double Value, double Other)> pairs)
    {
        var (seen, direction) = (new List<(double Value, double Other)>(), 0);
        bool Agrees((double Value, double Other) first, (double Value, double Other) second)
        {
            var sign = Math.Sign(second.Value - first.Value) * Math.Sign(second.Other - first.Other);
            direction = direction == 0 ? sign : direction;
            return sign * direction >= 0;
        }

        // Nearly every column fails within its first rows, and is never sorted.
        foreach (var pair in pairs.Where(pair => !double.IsNaN(pair.Value + pair.Other)))
        {
            if (seen.Count > 0 && !Agrees(seen[^1], pair))
                return false;
            seen.Add(pair);
        }

        var sorted = seen.Distinct().OrderBy(pair => pair.Value).ThenBy(pair => direction * pair.Other).ToList();
        return direction != 0
            && sorted.Zip(sorted.Skip(1)).All(next => Agrees(next.First, next.Second))
            && sorted.DistinctBy(pair => pair.Value).Count() is >= FewestUnits and var distinct
            && distinct - sorted.CountBy(pair => pair.Other).Max(same => same.Value) >= FewestBeyondCut
            && !LeavesGaps(sorted);
    }

    // Classes cut the response where it is dense. Doses that act so strongly that their groups do not overlap leave room between them.
    private static bool LeavesGaps(List<(double Value, double Other)> sorted)
    {
        const int Neighbours = 5;
        var cuts = Enumerable.Range(1, sorted.Count - 1).Where(at => sorted[at].Other != sorted[at - 1].Other).ToList();
        double Span(int from, int to) => sorted[Math.Min(to, sorted.Count - 1)].Value - sorted[Math.Max(from, 0)].Value;
        return 2 * cuts.Count(at => 2 * Span(at - 1, at) > Span(at - 1 - Neighbours, at + Neighbours)) > cuts.Count;
    }

    private static IEnumerable<(double, double)> FirstPairs(double[] values, RowCursor others) =>
        values.Take(RowsCompared).Select((value, row) => (value, others[row]));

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

namespace KnockoffPipeline.Guesses;

/// <summary>The signs that the values of a column name groups, and are not an amount or an ordinary factor.</summary>
/// <param name="groups">The rows by the column's values.</param>
/// <param name="members">The units that the groups are made of, each in one group: clusters, rows, or the cells of a crossing.</param>
/// <param name="isNumbers">Whether the order of the groups is that of numbers, of which other columns may be smooth functions.</param>
internal sealed class GroupSigns(Partition groups, Partition members, bool isNumbers)
{
    // The natural logarithm of the odds against a chance pattern.
    private const double Surprise = 15;

    private IEnumerable<int> MemberRows => members.FirstRows.Where(row => groups.Codes[row] >= 0);

    /// <summary>
    /// Whether another column is a property of the groups: constant in each beyond chance, and no recoding of a number such
    /// as its square or its class, which would seldom turn from rising to falling.
    /// </summary>
    /// <param name="values">The other column.</param>
    /// <param name="outer">What holds the groups, if anything. Differences between its units are no sign.</param>
    public bool Describes(RowCursor values, Partition? outer)
    {
        if (!groups.Fixes(values))
            return false;
        int[] rows = [.. groups.FirstRows.Where(row => !double.IsNaN(values[row]))];
        var (turns, direction) = (0, 0);
        for (var at = 1; at < rows.Length; at++)
        {
            var step = Math.Sign(values[rows[at]] - values[rows[at - 1]]);
            (turns, direction) = (turns + (step * direction < 0 ? 1 : 0), step == 0 ? direction : step);
        }

        if (isNumbers && turns < (groups.Count < GroupingSuspects.FewestGroups ? 2 : Math.Max(3, rows.Length / 8)))
            return false;
        int[] sorted = outer is null ? rows : [.. rows.OrderBy(row => outer.Codes[row])];
        var neighbours = sorted.Zip(sorted.Skip(1)).Where(pair => outer?.Codes[pair.First] == outer?.Codes[pair.Second]).ToList();
        var agreement = (neighbours.Count(pair => values[pair.First] == values[pair.Second]) + 1.0) / (neighbours.Count + 1);
        var repeats = MemberRows.Count(row => !double.IsNaN(values[row])) - rows.Length;
        return repeats * -Math.Log(agreement) >= Surprise;
    }

    /// <summary>Whether a property of the groups tells most of them apart, as an amount does and a coarser factor does not.</summary>
    public bool Measures(RowCursor values) =>
        groups.FirstRows.Select(row => values[row]).Distinct().Count() >= Math.Min(groups.Count / 2, 20);

    /// <summary>Whether a property of the groups tells them all apart, as the doses that make up the arms of a trial do not.</summary>
    public bool Identifies(RowCursor values) => groups.FirstRows.Select(row => values[row]).Distinct().Count() == groups.Count;

    /// <summary>
    /// Whether the numbers run from 0 or 1 without a gap although many come only once. An amount would then have left some
    /// out: Chao's estimate of their number is f₁²/2f₂, for f₁ values that come once and f₂ that come twice.
    /// </summary>
    public bool AreSerialNumbers(ColumnProfile profile)
    {
        if (profile.Least is not (0 or 1) || profile.Most - profile.Least + 1 != groups.Count)
            return false;
        var sizes = MemberRows.CountBy(row => groups.Codes[row]).Select(size => size.Value).ToList();
        var (once, twice) = (sizes.Count(size => size == 1), sizes.Count(size => size == 2));
        return (double)once * once / (2 * Math.Max(1, twice)) >= Surprise;
    }

    /// <summary>Whether the lowest or the highest numbers are rare, as those of an amount are.</summary>
    public bool ThinOut()
    {
        var (fifth, all) = (groups.Count / 5, MemberRows.Count());
        bool IsRare(int from) =>
            (double)MemberRows.Count(row => groups.Codes[row] >= from && groups.Codes[row] < from + fifth) * groups.Count
            < 0.4 * fifth * all;
        return IsRare(0) || IsRare(groups.Count - fifth);
    }

    /// <summary>Whether the numbers run from 0, 1 or 101 with few gaps, and do not thin out.</summary>
    public bool AreNumbered(double[] values)
    {
        var (least, most) = (values[groups.FirstRows[0]], values[groups.FirstRows[^1]]);
        return (least == 0 || least % 100 == 1) && groups.Count >= 0.8 * (most - least + 1) && !ThinOut();
    }

    /// <summary>Whether each group's members follow one another, by their ids or in the file.</summary>
    public bool ComeInBlocks()
    {
        bool Follow(List<int> rows) =>
            rows.Zip(rows.Skip(1)).Count(pair => groups.Codes[pair.First] != groups.Codes[pair.Second]) < 1.1 * groups.Count;
        return Follow([.. MemberRows]) || Follow([.. MemberRows.Order()]);
    }

    /// <summary>Whether a cluster's rows often have the very same number, and otherwise one that is not much nearer than any other.</summary>
    public bool AreKeptBy(Partition clusters)
    {
        // Each cluster's rows are shuffled by a hash, since the file may be sorted by the numbers.
        int[] rows =
        [
            .. clusters
                .RowsByGroup.Where(row => groups.Codes[row] >= 0)
                .Take(GroupingSuspects.RowsForScreening)
                .OrderBy(row => clusters.Codes[row])
                .ThenBy(row => (uint)row * 2654435761),
        ];
        var steps = rows.Zip(rows.Skip(1))
            .Where(pair => clusters.Codes[pair.First] == clusters.Codes[pair.Second])
            .Select(pair => Math.Abs(groups.Codes[pair.First] - groups.Codes[pair.Second]))
            .ToList();
        var (same, below, equal, distance) = (steps.Count(step => step == 0), 0.0, 0.0, 0.0);
        foreach (var share in groups.Sizes.Select(size => (double)size / groups.Filled))
            (below, equal, distance) = (below + share, equal + (share * share), distance + (2 * below * (1 - below)));
        return Math.Min(same, steps.Count - same) >= 20
            && same >= 3 * equal * steps.Count
            && steps.Sum(step => (double)step) / (steps.Count - same) >= 0.45 * distance / (1 - equal);
    }

    /// <summary>
    /// A normal score for the members' mean response jumping up and down from each group to the next, as no effect of an amount
    /// would. 0 if the jumps are rather those of a slope or a curve.
    /// </summary>
    public double Jumps(double[] response)
    {
        var byGroup = Moments.ByGroup(groups.Count, Moments.ByGroup(members, response), member =>
            groups.Codes[members.FirstRows[member]]
        );
        var filled = Array.FindAll(byGroup, group => group.Count > 0);

        // Under no effect a pair's score has mean 1 and a variance of at most 2, whatever the response's distribution.
        var pairs = new List<(double Score, double Step, double Weight)>();
        foreach (var (first, second) in filled.Zip(filled.Skip(1)))
        {
            var (step, weight) = (second.Mean - first.Mean, first.Count * second.Count / (first.Count + second.Count));
            var total = first.Squares + second.Squares + (weight * step * step);
            if (first.Count + second.Count > 2 && total > 0)
                pairs.Add(((first.Count + second.Count - 1) * weight * step * step / total, step, weight));
        }

        if (pairs.Count < 9)
            return 0;

        // One jump alone is a threshold in an amount, and jumps all one way are a slope.
        pairs.Remove(pairs.MaxBy(pair => pair.Score));
        var (sum, rises) = (pairs.Sum(pair => pair.Score), pairs.Where(pair => pair.Step > 0).Sum(pair => pair.Score));
        var roughness = pairs.Sum(pair => pair.Weight * pair.Step * pair.Step) / pairs.Sum(pair => pair.Weight);
        var spread = Moments.Between(filled) / filled.Sum(group => group.Count);

        // Neighbouring pairs share a group, which leaves two thirds of the degrees of freedom.
        return Math.Min(rises, sum - rises) >= 0.1 * sum && roughness >= 0.6 * spread
            ? Moments.ScoreOfChiSquare(sum / 1.5, pairs.Count / 1.5)
            : 0;
    }
}

using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>Facts about a column's values. Most come from one quick pass; the others are worked out when asked for.</summary>
internal sealed class ColumnProfile
{
    private static readonly double[] UsualCodes =
    [
        -999999,
        -99999,
        -9999,
        -999,
        -998,
        -99,
        -98,
        -88,
        -77,
        -9,
        99,
        999,
        9999,
        99999,
        999999,
    ];
    private readonly double[] values;
    private readonly Column? cluster;

    public ColumnProfile(Column column, Column? cluster)
    {
        (values, this.cluster) = (column.Values, cluster);
        (Filled, Least, Most) = Range(values);
    }

    /// <summary>The number of values that are not missing.</summary>
    public int Filled { get; }

    public double Least { get; }

    public double Most { get; }

    public bool AllWhole => Array.TrueForAll(values, value => double.IsNaN(value) || double.IsInteger(value));

    /// <summary>The number of different values, counted up to one more than <paramref name="most"/>.</summary>
    public int Distinct(int most) => ColumnKinds.DistinctNumbers(values, most).Count;

    /// <summary>Whether no value comes twice.</summary>
    public bool AllDifferent()
    {
        var seen = new HashSet<long>();
        return Array.TrueForAll(values, value => double.IsNaN(value) || seen.Add(BitConverter.DoubleToInt64Bits(value)));
    }

    /// <summary>Whether there are clusters, and no cluster has two different values.</summary>
    public bool IsConstantInClusters()
    {
        if (cluster is null)
            return false;
        var first = new double[cluster.Categories!.Count];
        Array.Fill(first, double.NaN);
        for (var row = 0; row < values.Length; row++)
        {
            if (double.IsNaN(values[row] + cluster.Values[row]))
                continue;
            ref var seen = ref first[(int)cluster.Values[row]];
            if (!double.IsNaN(seen) && seen != values[row])
                return false;
            seen = values[row];
        }

        return true;
    }

    /// <summary>A code such as -99 or 9999 at either end that lies further from the other values than they spread.</summary>
    public double? LikelyMissingCode()
    {
        if (!IsUsualCode(Least) && !IsUsualCode(Most))
            return null;
        double[] rest =
        [
            .. values.Where(value => !double.IsNaN(value) && !(IsUsualCode(value) && (value <= Least + 22 || value == Most))),
        ];
        var (count, least, most) = Range(rest);
        if (count == 0 || least == most)
            return null;

        // A negative code among values that are never negative stands out however widely they spread.
        if (IsUsualCode(Least) && Least < 0 && (least - Least > most - least || (least >= 0 && count >= 20)))
            return Least;
        return IsUsualCode(Most) && Most - most > most - least ? Most : null;
    }

    /// <summary>
    /// The sum of squares between clusters as a share of the total, summed over the indicators of a factor. NaN for a
    /// constant.
    /// </summary>
    public static double BetweenShare(Column column, Column cluster)
    {
        var rows = Enumerable
            .Range(0, column.Values.Length)
            .Where(row => !double.IsNaN(column.Values[row] + cluster.Values[row]))
            .ToList();
        double Squares(IEnumerable<int> group)
        {
            var values = group.Select(row => column.Values[row]).ToList();
            if (column.Categories is not null)
            {
                return values.Count
                    - (values.CountBy(value => value).Sum(pair => (double)pair.Value * pair.Value) / values.Count);
            }

            var mean = values.Sum() / values.Count;
            return values.Sum(value => (value - mean) * (value - mean));
        }

        return Math.Clamp(1 - (rows.GroupBy(row => (int)cluster.Values[row]).Sum(Squares) / Squares(rows)), 0, 1);
    }

    public static bool IsUsualCode(double value) => double.IsInteger(value) && UsualCodes.Contains(value);

    private static (int Filled, double Least, double Most) Range(double[] values)
    {
        var (filled, least, most) = (0, double.PositiveInfinity, double.NegativeInfinity);
        foreach (var value in values)
        {
            filled += double.IsNaN(value) ? 0 : 1;
            if (value < least)
                least = value;
            if (value > most)
                most = value;
        }

        return (filled, least, most);
    }
}

using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>Facts about a column's values. Most come from one quick pass; the others are worked out when asked for.</summary>
internal sealed class ColumnProfile
{
    private readonly double[] values;
    private readonly Partition? clusters;
    private bool? isConstantInClusters;
    private bool? allWhole;

    public ColumnProfile(Column column, Partition? clusters)
    {
        (values, this.clusters) = (column.Values, clusters);
        (Filled, Least, Most) = Range(values);
    }

    /// <summary>The number of values that are not missing.</summary>
    public int Filled { get; }

    public double Least { get; }

    public double Most { get; }

    public bool Varies => Least < Most;

    public bool AllWhole => allWhole ??= Array.TrueForAll(values, value => double.IsNaN(value) || double.IsInteger(value));

    /// <summary>The number of different values, counted up to one more than <paramref name="most"/>.</summary>
    public int Distinct(int most) => ColumnKinds.DistinctNumbers(values, most).Count;

    /// <summary>Whether no value comes twice.</summary>
    public bool AllDifferent()
    {
        var seen = new HashSet<long>();
        return Array.TrueForAll(values, value => double.IsNaN(value) || seen.Add(BitConverter.DoubleToInt64Bits(value)));
    }

    /// <summary>Whether there are clusters, and no cluster has two different values.</summary>
    public bool IsConstantInClusters => isConstantInClusters ??= clusters?.Fixes(values) ?? false;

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

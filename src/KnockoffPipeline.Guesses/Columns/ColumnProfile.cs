using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KnockoffPipeline.Guesses;

/// <summary>Facts about a column's values. Most come from one quick pass; the others are worked out when asked for.</summary>
internal sealed class ColumnProfile
{
    private const int BlockRows = 4096;
    private readonly ValueStore values;
    private readonly Partition? clusters;
    private bool? isConstantInClusters;
    private bool? allWhole;

    public ColumnProfile(Column column, Partition? clusters)
    {
        (values, this.clusters) = (column.Store, clusters);
        (Filled, Least, Most) = Range(values);
    }

    /// <summary>The number of values that are not missing.</summary>
    public int Filled { get; }

    public double Least { get; }

    public double Most { get; }

    public bool Varies => Least < Most;

    public bool AllWhole => allWhole ??= All(double.IsInteger);

    /// <summary>The number of different values, counted up to one more than <paramref name="most"/>.</summary>
    public int Distinct(int most) => ColumnKinds.DistinctNumbers(values, most).Count;

    /// <summary>The unit of the last digit to which numbers are written, from 1 down; 0 beyond six places.</summary>
    public static double Step(double[] values) =>
        Enumerable
            .Range(0, 7)
            .Select(places => Math.Pow(10, -places))
            .FirstOrDefault(step => !Array.Exists(values, value => Math.Abs((value / step) - Math.Round(value / step)) > 1e-3));

    /// <summary>Whether no value comes twice.</summary>
    public bool AllDifferent()
    {
        var seen = new HashSet<long>();
        return All(value => seen.Add(BitConverter.DoubleToInt64Bits(value)));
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
            .Range(0, column.Rows)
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

    private static (int Filled, double Least, double Most) Range(ValueStore values)
    {
        var block = new double[Math.Min(values.Length + 1, BlockRows)];
        var (filled, least, most) = (
            Vector128<long>.Zero,
            Vector128.Create(double.PositiveInfinity),
            Vector128.Create(double.NegativeInfinity)
        );
        for (var first = 0; first < values.Length; first += BlockRows)
        {
            var count = Math.Min(BlockRows, values.Length - first);
            values.CopyTo(first, block.AsSpan(0, count));
            block.AsSpan(count, count % 2).Fill(double.NaN);
            Extend(block.AsSpan(0, count + (count % 2)), ref filled, ref least, ref most);
        }

        return ((int)Vector128.Sum(filled), Math.Min(least[0], least[1]), Math.Max(most[0], most[1]));
    }

    private static void Extend(
        ReadOnlySpan<double> block,
        ref Vector128<long> filled,
        ref Vector128<double> least,
        ref Vector128<double> most
    )
    {
        var (count, low, high) = (filled, least, most);
        foreach (var pair in MemoryMarshal.Cast<double, Vector128<double>>(block))
        {
            count -= (~Vector128.IsNaN(pair)).AsInt64();
            if ((Vector128.LessThan(pair, low) | Vector128.GreaterThan(pair, high)).ExtractMostSignificantBits() != 0)
                (low, high) = (Vector128.MinNumber(pair, low), Vector128.MaxNumber(pair, high));
        }

        (filled, least, most) = (count, low, high);
    }

    private bool All(Predicate<double> holds)
    {
        RowCursor rows = values;
        for (var row = 0; row < rows.Length; row++)
        {
            if (rows[row] is not double.NaN and var value && !holds(value))
                return false;
        }

        return true;
    }
}

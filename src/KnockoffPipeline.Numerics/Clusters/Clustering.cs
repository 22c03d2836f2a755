using System.Numerics;
using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>Which rows belong together. "Sorted" columns hold cluster 0's rows first, each cluster's in their own order.</summary>
internal sealed class Clustering
{
    // Whether each cluster's rows are in the order of the file.
    private readonly bool keepsOrder;

    /// <param name="ofRow">Each row's cluster, from 0 to count − 1, in any order.</param>
    /// <param name="count">The number of clusters.</param>
    /// <param name="sequence">The order that rows are to have inside their clusters; null for that of the file.</param>
    public Clustering(int[] ofRow, int count, int[]? sequence = null)
    {
        OfRow = ofRow;
        Sizes = new int[count];
        foreach (var cluster in ofRow)
            Sizes[cluster]++;
        Starts = new int[count + 1];
        for (var j = 0; j < count; j++)
            Starts[j + 1] = Starts[j] + Sizes[j];
        Order = new int[ofRow.Length];
        var next = Starts[..count];
        var isSorted = true;
        for (var i = 0; i < ofRow.Length; i++)
        {
            var row = sequence?[i] ?? i;
            var place = next[ofRow[row]]++;
            Order[place] = row;
            isSorted &= place == row;
        }

        (IsSorted, keepsOrder) = (isSorted, sequence is null);
    }

    /// <summary>Whether every column is sorted as it stands.</summary>
    public bool IsSorted { get; }

    public int Count => Sizes.Length;

    public int[] OfRow { get; }

    public int[] Sizes { get; }

    /// <summary>Where each cluster starts in a sorted column, and at last where all end.</summary>
    public int[] Starts { get; }

    /// <summary>The row at each place of a sorted column.</summary>
    public int[] Order { get; }

    private Clustering Sorted =>
        IsSorted
            ? this
            : LazyInitializer.EnsureInitialized(ref field, () => new(Array.ConvertAll(Order, row => OfRow[row]), Count));

    /// <summary>Every row a cluster of its own.</summary>
    public static Clustering Singletons(int rows) => new([.. Enumerable.Range(0, rows)], rows);

    public double[] Sort(double[] column) => Matrices.Pick(column, Order);

    /// <summary>The sorted column, without a copy.</summary>
    public ColumnView SortedView(double[] column) => IsSorted ? ColumnView.Of(column) : ColumnView.Picked(column, Order);

    /// <summary>The same clusters of the given rows, in that order.</summary>
    public Clustering OfRows(int[] rows) => rows == Order ? Sorted : new(Array.ConvertAll(rows, row => OfRow[row]), Count);

    /// <summary>For each cluster of a finer grouping of the same rows, the one of these that holds it.</summary>
    public Clustering Holding(Clustering members) => OfRows(members.FirstRows());

    /// <summary>Whether each cluster of another grouping of the same rows lies in one of these.</summary>
    public bool Holds(Clustering members) => Count <= members.Count && !Owners(members).Contains(-1);

    /// <summary>For each cluster of another grouping of the same rows, the one of these that has all its rows, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] Owners(Clustering members)
    {
        var owners = Array.ConvertAll(members.FirstRows(), row => OfRow[row]);
        for (var i = 0; i < OfRow.Length; i++)
        {
            if (owners[members.OfRow[i]] != OfRow[i])
                owners[members.OfRow[i]] = -1;
        }

        return owners;
    }

    /// <summary>The rows that share both one of these clusters and one of another grouping.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Clustering Cells(Clustering other)
    {
        var (cells, latest, count) = (new int[OfRow.Length], new int[other.Count], 0);
        for (var j = 0; j < Count; j++)
        {
            // A number of a cell is kept plus one, so that those of earlier clusters are at most the count before this one.
            var before = count;
            foreach (var row in Order.AsSpan(Starts[j], Sizes[j]))
            {
                ref var cell = ref latest[other.OfRow[row]];
                cells[row] = (cell = cell > before ? cell : ++count) - 1;
            }
        }

        return new(cells, count);
    }

    /// <summary>One row of each cluster.</summary>
    public int[] FirstRows() => Array.ConvertAll(Starts[..^1], start => Order[start]);

    /// <summary>Each cluster's sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Sums(double[] column)
    {
        var sums = new double[Count];
        if (keepsOrder && !IsSorted)
        {
            // The same sums, and the jumps are among the clusters, which fit a cache where the rows do not.
            var ofRow = OfRow;
            for (var i = 0; i < ofRow.Length; i++)
                sums[ofRow[i]] += column[i];
            return sums;
        }

        var (order, starts) = (Order, Starts);
        for (var j = 0; j < sums.Length; j++)
        {
            var sum = 0.0;
            foreach (var row in order.AsSpan(starts[j], starts[j + 1] - starts[j]))
                sum += column[row];
            sums[j] = sum;
        }

        return sums;
    }

    /// <summary>Each cluster's mean; NaN for one with no rows.</summary>
    public double[] Means(double[] column)
    {
        var means = Sums(column);
        for (var j = 0; j < means.Length; j++)
            means[j] /= Sizes[j];
        return means;
    }

    /// <summary>Each cluster's mean, weighted unless the weights are null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Means(double[] column, double[]? weights)
    {
        if (weights is null)
            return Means(column);
        var means = new double[Count];
        for (var j = 0; j < means.Length; j++)
        {
            var (sum, total) = (0.0, 0.0);
            foreach (var row in Order.AsSpan(Starts[j], Sizes[j]))
                (sum, total) = (sum + weights[row] * column[row], total + weights[row]);
            means[j] = sum / total;
        }

        return means;
    }

    /// <summary>The sorted column less a value for each cluster, worked out as it is read.</summary>
    public ColumnView Deviations(double[] column, double[] centres) => new DeviationView(this, column, centres);

    /// <summary>Takes a value for each cluster off a column, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Subtract(double[] column, double[] centres)
    {
        var ofRow = OfRow;
        for (var i = 0; i < column.Length; i++)
            column[i] -= centres[ofRow[i]];
    }

    /// <summary>Whether any cluster holds two different values. NaN is no value.</summary>
    public bool VariesWithin(double[] column)
    {
        for (var j = 0; j < Count; j++)
        {
            var seen = double.NaN;
            foreach (var row in Order.AsSpan(Starts[j], Sizes[j]))
            {
                if (double.IsNaN(seen))
                    seen = column[row];
                else if (!double.IsNaN(column[row]) && column[row] != seen)
                    return true;
            }
        }

        return false;
    }

    private sealed class DeviationView(Clustering clusters, double[] column, double[] centres) : ColumnView
    {
        public override int Length => column.Length;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void CopyTo(int first, Span<double> target)
        {
            var (values, means) = (column, centres);
            if (clusters.IsSorted && clusters.OfRow.Length >= 4 * clusters.Count && target.Length > 0)
            {
                SubtractRuns(first, target);
                return;
            }

            var rows = clusters.Order.AsSpan(first, target.Length);
            var owners = clusters.Sorted.OfRow.AsSpan(first, target.Length);
            for (var i = 0; i < target.Length; i++)
                target[i] = values[rows[i]] - means[owners[i]];
        }

        // A cluster's last vector may reach into the next one's rows, which are then written again.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void SubtractRuns(int first, Span<double> target)
        {
            var values = column.AsSpan(first, target.Length);
            var (starts, step, i) = (clusters.Starts, Vector<double>.Count, 0);
            for (var j = clusters.OfRow[first]; i < target.Length; j++)
            {
                var (end, centre) = (Math.Min(starts[j + 1] - first, target.Length), new Vector<double>(centres[j]));
                for (; i < end && i + step <= target.Length; i += step)
                    (Vector.LoadUnsafe(ref values[0], (nuint)i) - centre).StoreUnsafe(ref target[0], (nuint)i);
                for (; i < end; i++)
                    target[i] = values[i] - centres[j];
                i = end;
            }
        }
    }
}

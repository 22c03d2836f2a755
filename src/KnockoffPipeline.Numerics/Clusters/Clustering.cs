using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>Which rows belong together. "Sorted" columns hold cluster 0's rows first, each cluster's in their own order.</summary>
internal sealed class Clustering
{
    /// <param name="ofRow">Each row's cluster, from 0 to count − 1, in any order.</param>
    /// <param name="count">The number of clusters.</param>
    public Clustering(int[] ofRow, int count)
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
        for (var i = 0; i < ofRow.Length; i++)
            Order[next[ofRow[i]]++] = i;
    }

    public int Count => Sizes.Length;

    public int[] OfRow { get; }

    public int[] Sizes { get; }

    /// <summary>Where each cluster starts in a sorted column, and at last where all end.</summary>
    public int[] Starts { get; }

    /// <summary>The row at each place of a sorted column.</summary>
    public int[] Order { get; }

    /// <summary>Every row a cluster of its own.</summary>
    public static Clustering Singletons(int rows) => new([.. Enumerable.Range(0, rows)], rows);

    public double[] Sort(double[] column) => Matrices.Pick(column, Order);

    /// <summary>Each cluster's mean; NaN for one with no rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Means(double[] column)
    {
        var means = new double[Count];
        var (order, starts) = (Order, Starts);
        for (var j = 0; j < means.Length; j++)
        {
            var sum = 0.0;
            for (var place = starts[j]; place < starts[j + 1]; place++)
                sum += column[order[place]];
            means[j] = sum / Sizes[j];
        }

        return means;
    }

    /// <summary>The sorted column, less a value for each cluster.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Deviations(double[] column, double[] centres)
    {
        var deviations = GC.AllocateUninitializedArray<double>(column.Length);
        var (order, starts) = (Order, Starts);
        for (var j = 0; j < centres.Length; j++)
        {
            for (var place = starts[j]; place < starts[j + 1]; place++)
                deviations[place] = column[order[place]] - centres[j];
        }

        return deviations;
    }

    /// <summary>Takes the cluster means out of a sorted column, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CentreSorted(double[] sorted)
    {
        for (var j = 0; j < Count; j++)
        {
            var rows = sorted.AsSpan(Starts[j], Sizes[j]);
            var mean = 0.0;
            foreach (var value in rows)
                mean += value;
            mean /= rows.Length;
            foreach (ref var value in rows)
                value -= mean;
        }
    }

    /// <summary>Adds each cluster's sum of squares about a centre to a total for that cluster.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSquaresSorted(double[] sorted, double centre, double[] totals)
    {
        for (var j = 0; j < totals.Length; j++)
        {
            var sum = 0.0;
            foreach (var value in sorted.AsSpan(Starts[j], Sizes[j]))
                sum += (value - centre) * (value - centre);
            totals[j] += sum;
        }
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
}

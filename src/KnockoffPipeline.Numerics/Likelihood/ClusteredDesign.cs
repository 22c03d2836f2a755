using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>The matrix X of the row columns and then the cluster columns, which are never spread over the rows.</summary>
/// <param name="RowColumns">A value a row.</param>
/// <param name="ClusterColumns">A value a cluster.</param>
/// <param name="Starts">Each cluster's first row, and at last the number of rows.</param>
internal sealed record ClusteredDesign(double[][] RowColumns, double[][] ClusterColumns, int[] Starts)
{
    public int Rows => Starts[^1];

    public int Clusters => Starts.Length - 1;

    public int Width => RowColumns.Length + ClusterColumns.Length;

    public double[] Column(int k) => k < RowColumns.Length ? RowColumns[k] : ClusterColumns[k - RowColumns.Length];

    /// <summary>Xb. Entries of b past the columns are ignored.</summary>
    public double[] Apply(double[] b)
    {
        var byCluster = new double[Clusters];
        Vectors.AddCombination(byCluster, 1, ClusterColumns, b.AsSpan(RowColumns.Length, ClusterColumns.Length));
        var byRow = Spread(byCluster);
        Vectors.AddCombination(byRow, 1, RowColumns, b.AsSpan(0, RowColumns.Length));
        return byRow;
    }

    /// <summary>XB, in one pass over X.</summary>
    public double[][] Apply(double[][] b)
    {
        var p = RowColumns.Length;
        var byRow = p == 0 ? Matrices.Zeros(Rows, b.Length) : MatrixProduct.Multiply(RowColumns, b);
        if (ClusterColumns.Length > 0)
        {
            var byCluster = MatrixProduct.Multiply(ClusterColumns, Array.ConvertAll(b, column => column[p..]));
            for (var k = 0; k < b.Length; k++)
                Vectors.AddScaled(byRow[k], 1, Spread(byCluster[k]));
        }

        return byRow;
    }

    /// <summary>X'r.</summary>
    public double[] ApplyTransposed(double[] r) =>
        [.. Matrices.ApplyTransposed(RowColumns, r), .. Matrices.ApplyTransposed(ClusterColumns, Sums(r, null, Starts))];

    /// <summary>X'r for each run of clusters: a column for each of X's, and a row a run.</summary>
    public double[][] ApplyTransposed(double[] r, int[] unitStarts)
    {
        var (rowStarts, byCluster) = (RowStarts(unitStarts), Sums(r, null, Starts));
        return
        [
            .. Array.ConvertAll(RowColumns, column => Sums(r, column, rowStarts)),
            .. Array.ConvertAll(ClusterColumns, column => Sums(byCluster, column, unitStarts)),
        ];
    }

    /// <summary>From the first clusters of runs to their first rows.</summary>
    public int[] RowStarts(int[] unitStarts) => Array.ConvertAll(unitStarts, cluster => Starts[cluster]);

    /// <summary>Each row's value of its cluster.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Spread(double[] byCluster)
    {
        var (byRow, starts) = (new double[Rows], Starts);
        for (var j = 0; j < byCluster.Length; j++)
        {
            for (var i = starts[j]; i < starts[j + 1]; i++)
                byRow[i] = byCluster[j];
        }

        return byRow;
    }

    /// <summary>Σxᵢyᵢ over each run of entries. A null y is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Sums(double[] x, double[]? y, int[] starts)
    {
        var sums = new double[starts.Length - 1];
        for (var j = 0; j < sums.Length; j++)
        {
            var sum = 0.0;
            for (int i = starts[j], end = starts[j + 1]; i < end; i++)
                sum += y is null ? x[i] : x[i] * y[i];
            sums[j] = sum;
        }

        return sums;
    }

    /// <summary>x times y, entry by entry; x itself if y is null.</summary>
    public static double[] Times(double[] x, double[]? y)
    {
        if (y is null)
            return x;
        var product = new double[x.Length];
        Vectors.ShiftAndMultiply(product, x, 0, y);
        return product;
    }
}

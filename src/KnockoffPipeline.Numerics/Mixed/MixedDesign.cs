namespace KnockoffPipeline.Numerics;

/// <summary>
/// The sums from which a model with nested random intercepts is fitted, for the columns [1, X, y]: the Gram matrix of the
/// deviations, that of the centred means of the clusters of each size, and their totals by size in each outer unit.
/// </summary>
internal sealed class MixedDesign
{
    private const int BlockClusters = 16_384;

    /// <param name="nesting">The clusters of the rows, then the units that hold those clusters, and so on out. All are sorted.</param>
    /// <param name="columns">X, and last y, which has means.</param>
    /// <param name="within">The Gram matrix of those that have deviations, if it is known.</param>
    /// <param name="parallel">The threads.</param>
    public MixedDesign(Clustering[] nesting, Regressor[] columns, double[][]? within, ParallelOptions parallel)
    {
        Nesting = nesting;
        Regressor[] all = [new(null, ColumnView.Constant(nesting[0].Count, 1)), .. columns];
        Width = columns.Length;
        Varying = [.. Enumerable.Range(0, all.Length).Where(k => all[k].Deviations is not null)];
        Upper = [.. Enumerable.Range(0, all.Length).Where(k => all[k].Means is not null)];
        Deviations = Array.ConvertAll(Varying, k => all[k].Deviations!);
        Means = Array.ConvertAll(Upper, k => all[k].Means!);
        Within = Matrices.Zeros(all.Length, all.Length);
        AddAt(Within, Varying, 1, within ?? (Varying.Length > 0 ? RowProblem.Of(Deviations, null, false, parallel).Gram : []));

        var rowCounts = Array.ConvertAll(nesting[0].Sizes, size => (double)size);
        Centres = new double[all.Length];
        foreach (var k in Upper.AsSpan(1))
            Centres[k] = all[k].Means!.Mean(rowCounts);

        var groupOf = GroupBySize();
        var cellOf = nesting.Length > 1 ? FindCells(groupOf) : null;
        BySize = [.. Sizes.Select(_ => Matrices.Zeros(Upper.Length, Upper.Length))];
        CellSums = Matrices.Zeros(CellSizes.Count, Upper.Length);
        SumMeans(groupOf, cellOf);
    }

    public Clustering[] Nesting { get; }

    public int Rows => Nesting[0].Starts[^1];

    /// <summary>The number of coefficients, which is also the index of y.</summary>
    public int Width { get; }

    /// <summary>The columns that have deviations, rising.</summary>
    public int[] Varying { get; }

    public ColumnView[] Deviations { get; }

    /// <summary>The columns that have means, rising from the constant.</summary>
    public int[] Upper { get; }

    public ColumnView[] Means { get; }

    /// <summary>Each column's mean over the rows; 0 for the constant.</summary>
    public double[] Centres { get; }

    /// <summary>The Gram matrix of the deviations, over all columns.</summary>
    public double[][] Within { get; }

    /// <summary>The distinct sizes of clusters.</summary>
    public List<int> Sizes { get; } = [];

    /// <summary>For each size, the Gram matrix of the <see cref="Upper"/> columns. Its first entry counts the clusters.</summary>
    public double[][][] BySize { get; }

    /// <summary>A cell is the clusters of one size in one outer unit.</summary>
    public List<int> CellSizes { get; } = [];

    public List<int> CellHolders { get; } = [];

    /// <summary>For each of the <see cref="Upper"/> columns, each cell's total.</summary>
    public double[][] CellSums { get; }

    /// <summary>Adds a multiple of a matrix over some columns to one over all.</summary>
    public static void AddAt(double[][] target, int[] places, double factor, double[][] part)
    {
        for (var a = 0; a < places.Length; a++)
        {
            for (var b = 0; b < places.Length; b++)
                target[places[a]][places[b]] += factor * part[a][b];
        }
    }

    private int[] GroupBySize()
    {
        var groupOfSize = new Dictionary<int, int>();
        return Array.ConvertAll(Nesting[0].Sizes, size =>
        {
            if (groupOfSize.TryAdd(size, Sizes.Count))
                Sizes.Add(size);
            return groupOfSize[size];
        });
    }

    private int[] FindCells(int[] groupOf)
    {
        var (cellOf, latest) = (new int[groupOf.Length], new int[Sizes.Count]);
        Array.Fill(latest, -1);
        for (var j = 0; j < cellOf.Length; j++)
        {
            var (group, holder) = (groupOf[j], Nesting[1].OfRow[j]);
            if (latest[group] < 0 || CellHolders[latest[group]] != holder)
            {
                latest[group] = CellSizes.Count;
                CellSizes.Add(Sizes[group]);
                CellHolders.Add(holder);
            }

            cellOf[j] = latest[group];
        }

        return cellOf;
    }

    private void SumMeans(int[] groupOf, int[]? cellOf)
    {
        double[][] block = [];
        for (var first = 0; first < groupOf.Length; first += BlockClusters)
        {
            var count = Math.Min(BlockClusters, groupOf.Length - first);
            if (first == 0 || count < BlockClusters)
                block = Matrices.Zeros(count, Upper.Length);
            for (var k = 0; k < block.Length; k++)
            {
                Means[k].CopyTo(first, block[k]);
                Vectors.Shift(block[k], -Centres[Upper[k]]);
                for (var j = 0; cellOf is not null && j < count; j++)
                    CellSums[k][cellOf[first + j]] += block[k][j];
            }

            var grams = CrossProducts.ByGroup(block, null, null, groupOf[first..(first + count)], Sizes.Count);
            for (var g = 0; g < grams.Length; g++)
                Matrices.AddTo(BySize[g], grams[g]);
        }
    }
}

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The columns [1, X, y] of a random-intercept model, each split into its deviations from the cluster means and its
/// centred cluster means. The deviations are made a block of rows at a time and never kept.
/// </summary>
internal sealed class MixedDesign
{
    private const int BlockRows = 8192;

    // Cluster means whose sum of squares is below this share of the column's differ by rounding alone.
    private const double RoundingShare = 1e-24;

    private readonly Regressor[] varyingColumns;
    private readonly double[][] varyingMeans;

    public MixedDesign(Grouping clusters, Regressor[] terms, double[] response)
    {
        Clusters = clusters;
        Regressor[] columns = [.. terms, new(response, -1, Within: true, Between: true)];
        var means = Array.ConvertAll(columns, clusters.Means);
        var varying = Enumerable
            .Range(0, columns.Length)
            .Where(k => columns[k].Within && clusters.VariesWithin(columns[k]))
            .ToArray();
        varyingColumns = Array.ConvertAll(varying, k => columns[k]);
        varyingMeans = Array.ConvertAll(varying, k => means[k]);
        Varying = Array.ConvertAll(varying, k => k + 1);

        Within = Matrices.Zeros(columns.Length + 1, columns.Length + 1);
        ForEachBlock(deviations => AddToVarying(Within, CrossProducts.Gram(deviations)));

        Centres = new double[columns.Length + 1];
        Between = new double[columns.Length + 1][];
        Between[0] = Vectors.Filled(clusters.Count, 1);
        var zeros = new double[clusters.Count];
        for (var k = 0; k < columns.Length; k++)
        {
            Centres[k + 1] = columns[k].Between ? Vectors.Mean(means[k], clusters.Sizes) : 0;
            Between[k + 1] = columns[k].Between ? Centred(columns[k], means[k], Centres[k + 1]) : zeros;
        }
    }

    public Grouping Clusters { get; }

    /// <summary>The index of y. The intercept is column 0, and term k is column k + 1.</summary>
    public int Response => Within.Length - 1;

    /// <summary>The columns that have deviations, rising.</summary>
    public int[] Varying { get; }

    /// <summary>The Gram matrix of the deviations.</summary>
    public double[][] Within { get; }

    /// <summary>Each column's J cluster means, less its centre.</summary>
    public double[][] Between { get; }

    /// <summary>Each column's mean over the rows; 0 for the intercept.</summary>
    public double[] Centres { get; }

    /// <summary>Hands over the deviations of the <see cref="Varying"/> columns, a block of rows at a time, in reused arrays.</summary>
    public void ForEachBlock(Action<double[][]> visit)
    {
        double[][] block = [];
        for (var first = 0; Varying.Length > 0 && first < Clusters.Rows; first += BlockRows)
        {
            var rows = Math.Min(BlockRows, Clusters.Rows - first);
            if (first == 0 || rows < BlockRows)
                block = Matrices.Zeros(rows, Varying.Length);
            for (var v = 0; v < block.Length; v++)
                Clusters.Deviations(varyingColumns[v], varyingMeans[v], first, block[v]);
            visit(block);
        }
    }

    /// <summary>Adds to scores[k][j] the product, in cluster j, of the deviations of column k and of a combination of all columns.</summary>
    public void AddWithinScores(double[] combination, double[][] scores)
    {
        // The combination sums to zero in each cluster, so any one value of a column serves in place of its cluster means.
        var residuals = new double[Clusters.Rows];
        for (var v = 0; v < Varying.Length; v++)
            varyingColumns[v].AddTo(residuals, combination[Varying[v]], varyingMeans[v][0]);
        Clusters.Centre(residuals);
        for (var v = 0; v < Varying.Length && Varying[v] != Response; v++)
            Clusters.AddProducts(varyingColumns[v], varyingMeans[v][0], residuals, scores[Varying[v]]);
    }

    /// <summary>Adds a matrix over the <see cref="Varying"/> columns to one over all columns.</summary>
    public void AddToVarying(double[][] target, double[][] part)
    {
        for (var a = 0; a < Varying.Length; a++)
        {
            for (var b = 0; b < Varying.Length; b++)
                target[Varying[a]][Varying[b]] += part[a][b];
        }
    }

    private double[] Centred(Regressor column, double[] means, double centre)
    {
        var centred = column.Within ? means.AsSpan().ToArray() : means;
        Vectors.Shift(centred, -centre);
        var typicalSquare = column.Category < 0 ? Vectors.Dot(column.Values, column.Values) / Clusters.Rows : centre;
        if (Vectors.Dot(centred, centred) / centred.Length < RoundingShare * typicalSquare)
            Array.Clear(centred);
        return centred;
    }
}

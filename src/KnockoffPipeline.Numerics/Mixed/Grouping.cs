namespace KnockoffPipeline.Numerics;

/// <summary>The clusters of the rows, which may come in any order.</summary>
internal sealed class Grouping
{
    private readonly int[] codes;
    private readonly int[] someRow;

    /// <summary>Takes dense codes 0 to J − 1, or null to put all rows in one cluster.</summary>
    public Grouping(double[]? clusterCodes, int rows)
    {
        codes = new int[rows];
        var last = 0;
        for (var i = 0; clusterCodes is not null && i < rows; i++)
            last = Math.Max(last, codes[i] = (int)clusterCodes[i]);
        Sizes = new double[last + 1];
        someRow = new int[last + 1];
        for (var i = 0; i < rows; i++)
        {
            Sizes[codes[i]]++;
            someRow[codes[i]] = i;
        }
    }

    public int Rows => codes.Length;

    public int Count => Sizes.Length;

    public double[] Sizes { get; }

    /// <summary>Whether the column differs between two rows of some cluster.</summary>
    public bool VariesWithin(Regressor column)
    {
        for (var i = 0; i < codes.Length; i++)
        {
            if (column.At(i) != column.At(someRow[codes[i]]))
                return true;
        }

        return false;
    }

    /// <summary>The column's mean in each cluster.</summary>
    public double[] Means(Regressor column)
    {
        var (values, category, clusters) = (column.Values, column.Category, codes);
        var means = new double[Count];
        for (var i = 0; i < clusters.Length; i++)
            means[clusters[i]] += Regressor.Read(values[i], category);
        for (var j = 0; j < means.Length; j++)
            means[j] /= Sizes[j];
        return means;
    }

    /// <summary>Fills the target with the column less its cluster means, for the rows from the first given.</summary>
    public void Deviations(Regressor column, double[] means, int firstRow, Span<double> target)
    {
        var values = column.Values.AsSpan(firstRow, target.Length);
        var clusters = codes.AsSpan(firstRow, target.Length);
        var category = column.Category;
        for (var i = 0; i < target.Length; i++)
            target[i] = Regressor.Read(values[i], category) - means[clusters[i]];
    }

    /// <summary>Adds (xᵢ − centre)rᵢ to the total of row i's cluster.</summary>
    public void AddProducts(Regressor column, double centre, double[] r, double[] totals)
    {
        var (values, category, clusters) = (column.Values, column.Category, codes);
        for (var i = 0; i < clusters.Length; i++)
            totals[clusters[i]] += (Regressor.Read(values[i], category) - centre) * r[i];
    }

    /// <summary>Takes the cluster means out of one value a row, in place.</summary>
    public void Centre(double[] values)
    {
        var column = new Regressor(values, -1, Within: true, Between: true);
        Deviations(column, Means(column), 0, values);
    }
}

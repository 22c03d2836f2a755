namespace KnockoffPipeline.Numerics;

/// <summary>
/// The groups of a large lasso that are in use or nearly so, as a problem of their own. Its Gram matrix fits a cache that
/// the whole one does not.
/// </summary>
internal sealed class WorkingSet : IDisposable
{
    // A group at zero is taken along if its gradient is this share of what would bring it in.
    private const double Near = 0.9;
    private readonly Lease lease = new();
    private readonly int[] columns;

    public WorkingSet(double[][] gram, MirroredGram? mirrored, ColumnGroup[] groups, double lambda, double[] b, double[] gradient)
    {
        var (chosen, own) = (new List<int>(), new List<ColumnGroup>());
        foreach (var (start, width) in groups)
        {
            var (squares, isUsed) = (0.0, false);
            for (var j = start; j < start + width; j++)
                (squares, isUsed) = (squares + (gradient[j] * gradient[j]), isUsed | (b[j] != 0));
            if (!isUsed && squares < Near * Near * lambda * lambda * width)
                continue;
            own.Add(new ColumnGroup(chosen.Count, width));
            for (var j = start; j < start + width; j++)
                chosen.Add(j);
        }

        // Columns of zeros fill it up to one of a few sizes, so that the lease has arrays to use again.
        (columns, Groups) = ([.. chosen], [.. own]);
        var size = (columns.Length + 63) / 64 * 64;
        double[] Pick(double[] source, int[] places)
        {
            var picked = lease.Take(size);
            for (var i = 0; i < places.Length; i++)
                picked[i] = source[places[i]];
            picked.AsSpan(places.Length).Clear();
            return picked;
        }

        (Coefficients, Gradient, Gram) = (Pick(b, columns), Pick(gradient, columns), new double[size][]);
        var half = mirrored?.Half ?? gram.Length;
        var folded = Array.ConvertAll(columns, j => j % half);
        for (var k = 0; k < columns.Length; k++)
        {
            Gram[k] = Pick(gram[folded[k]], folded);
            if (mirrored is not null && columns.AsSpan().IndexOf((columns[k] + half) % gram.Length) is >= 0 and var twin)
                Gram[k][twin] = gram[columns[k]][columns[twin]];
        }

        Gram.AsSpan(columns.Length).Fill(new double[size]);
    }

    public double[][] Gram { get; }

    public ColumnGroup[] Groups { get; }

    public double[] Coefficients { get; }

    public double[] Gradient { get; }

    /// <summary>Writes its coefficients to their places among all.</summary>
    public void CopyTo(double[] b)
    {
        for (var k = 0; k < columns.Length; k++)
            b[columns[k]] = Coefficients[k];
    }

    public void Dispose() => lease.Dispose();
}

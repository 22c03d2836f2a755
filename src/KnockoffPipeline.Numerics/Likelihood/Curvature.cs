using System.Runtime.CompilerServices;
using static KnockoffPipeline.Numerics.ClusteredDesign;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The clusters' informations Hⱼ = Xⱼ'MⱼXⱼ, where Mⱼ = diag(w) − Σₘ ℓₘℓₘ' on the cluster's rows. The loadings ℓ are what
/// not knowing its random intercept takes away.
/// </summary>
/// <param name="Design">X.</param>
/// <param name="Diagonal">w, a value a row.</param>
/// <param name="Loadings">A few columns with a value a row; none without a random intercept.</param>
internal sealed record Curvature(ClusteredDesign Design, double[] Diagonal, double[][] Loadings)
{
    /// <summary>With each row's part multiplied by its weight. If there are loadings, a cluster's weights must be equal.</summary>
    public Curvature Weighted(double[]? weights)
    {
        if (weights is null)
            return this;
        var roots = Array.ConvertAll(weights, Math.Sqrt);
        return new(Design, Times(Diagonal, weights), Array.ConvertAll(Loadings, loading => Times(loading, roots)));
    }

    /// <summary>ΣHⱼ.</summary>
    public double[][] Total(ParallelOptions parallel)
    {
        var (x, z, starts) = Design;
        var ofRows = x.Length == 0 ? [] : CrossProducts.Gram(x, Diagonal, null, parallel);
        foreach (var loading in Loadings)
        {
            var lost = CrossProducts.Gram(Array.ConvertAll(x, column => Sums(loading, column, starts)));
            for (var k = 0; k < x.Length; k++)
                Vectors.AddScaled(ofRows[k], -1, lost[k]);
        }

        if (z.Length == 0)
            return ofRows;

        // A cluster column meets M only through its row sums.
        var rowSums = Vectors.Filled(Design.Rows, 1);
        MultiplyRows(0, Design.Clusters, rowSums);
        var totals = Array.ConvertAll(Sums(rowSums, null, starts), total => Math.Max(total, 0));
        var total = Matrices.BlockDiagonal([ofRows, CrossProducts.Gram(z, totals, null, parallel)]);
        for (var k = 0; k < x.Length; k++)
        {
            var byCluster = Sums(rowSums, x[k], starts);
            for (var m = 0; m < z.Length; m++)
                total[x.Length + m][k] = total[k][x.Length + m] = Vectors.Dot(byCluster, z[m]);
        }

        return total;
    }

    /// <summary>s'Mt summed over each run of clusters, for s and t with a value a row.</summary>
    public double[] Products(double[] s, double[] t, int[] unitStarts)
    {
        var byCluster = Sums(Times(s, t), Diagonal, Design.Starts);
        foreach (var loading in Loadings)
        {
            var first = Sums(loading, s, Design.Starts);
            Vectors.AddScaled(byCluster, -1, Times(first, s == t ? first : Sums(loading, t, Design.Starts)));
        }

        return Sums(byCluster, null, unitStarts);
    }

    /// <summary>product ← (ΣHⱼ)d over a run of clusters. The scratch needs room for its rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(int first, int end, double[] d, double[] product, double[] scratch)
    {
        var (x, z, starts) = Design;
        var offset = starts[first];
        var t = scratch.AsSpan(0, starts[end] - offset);
        for (var j = first; j < end; j++)
        {
            var shared = 0.0;
            for (var m = 0; m < z.Length; m++)
                shared += z[m][j] * d[x.Length + m];
            t[(starts[j] - offset)..(starts[j + 1] - offset)].Fill(shared);
        }

        for (var k = 0; k < x.Length; k++)
            Vectors.AddScaled(t, d[k], x[k].AsSpan(offset));
        MultiplyRows(first, end, t);
        for (var k = 0; k < x.Length; k++)
            product[k] = Vectors.Dot(t, x[k].AsSpan(offset));
        product.AsSpan(x.Length).Clear();
        for (var j = first; j < end && z.Length > 0; j++)
        {
            var sum = Vectors.Sum(t[(starts[j] - offset)..(starts[j + 1] - offset)]);
            for (var m = 0; m < z.Length; m++)
                product[x.Length + m] += sum * z[m][j];
        }
    }

    // t ← Mt, where t holds the rows of a run of clusters.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyRows(int first, int end, Span<double> t)
    {
        var starts = Design.Starts;
        Span<double> along = stackalloc double[Loadings.Length];
        for (var j = first; j < end; j++)
        {
            var rows = t.Slice(starts[j] - starts[first], starts[j + 1] - starts[j]);
            for (var m = 0; m < along.Length; m++)
                along[m] = Vectors.Dot(rows, Loadings[m].AsSpan(starts[j]));
            Vectors.ShiftAndMultiply(rows, rows, 0, Diagonal.AsSpan(starts[j]));
            for (var m = 0; m < along.Length; m++)
                Vectors.AddScaled(rows, -along[m], Loadings[m].AsSpan(starts[j]));
        }
    }
}

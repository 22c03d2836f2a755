using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The terms with i ≠ j in <see cref="ClusterShares"/>' sum. With tₛⱼ = Zⱼ'ΦYⱼ for contrast s, Pᵢⱼ[s, t] = −tₛᵢ'tₜⱼ, so the
/// sum over all pairs follows from the k × k matrices Mₛₜ = Σⱼ tₛⱼtₜⱼ'.
/// </summary>
internal sealed class ClusterPairs(ClusterProblem problem)
{
    private const int MostClusters = 3000;
    private const double MostWork = 4e8;

    private readonly int k = problem.Width;

    // For each contrast, k columns with a row for each cluster.
    private readonly double[][] t = Matrices.Zeros(problem.Clusters.Count, problem.Contrasts.Length * problem.Width);

    /// <summary>Whether the work is a fraction of a second. Where it is not, leverages are small or η is large.</summary>
    public static bool AreCheap(ClusterProblem problem)
    {
        var (clusters, k) = (problem.Clusters, (double)problem.Width);
        if (problem.AreSampled || clusters.Count > MostClusters)
            return false;
        var work = clusters.Count * k * k * problem.Blocks.Sum(block => block.Width * block.Width);
        foreach (var size in clusters.Sizes)
            work += 10 * Math.Pow(Math.Min(size, k), 3);
        return work <= MostWork;
    }

    /// <summary>Records a cluster from its Φ, its Z row after row, and its rows of Y. Safe from many threads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int cluster, double[][] root, double[] rows, double[][] y, int start)
    {
        var sum = new double[k];
        for (var s = 0; s < y.Length; s++)
        {
            Array.Clear(sum);
            for (var i = 0; i < root.Length; i++)
                Vectors.AddScaled(sum, Vectors.Dot(root[i], y[s].AsSpan(start)), rows.AsSpan(i * k, k));
            for (var c = 0; c < k; c++)
                t[s * k + c][cluster] = sum[c];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Sum(ColumnGroup block)
    {
        var columns = t[(block.Start * k)..((block.Start + block.Width) * k)];
        var m = CrossProducts.Gram(columns);
        double[] traces = new double[problem.Clusters.Count],
            entries = new double[problem.Clusters.Count];
        var sum = 0.0;
        for (var s = 0; s < columns.Length; s += k)
        {
            for (var u = 0; u < columns.Length; u += k)
            {
                Array.Clear(entries);
                for (var a = 0; a < k; a++)
                {
                    for (var b = 0; b < k; b++)
                        sum += m[s + a][u + b] * (m[s + a][u + b] + m[s + b][u + a]);
                    double[] left = columns[s + a],
                        right = columns[u + a];
                    for (var j = 0; j < entries.Length; j++)
                        entries[j] += left[j] * right[j];
                }

                // The sums above ran over i = j too.
                sum -= Vectors.Dot(entries, entries);
                if (s == u)
                    Vectors.AddScaled(traces, 1, entries);
            }
        }

        return Math.Max(0, sum - Vectors.Dot(traces, traces));
    }
}

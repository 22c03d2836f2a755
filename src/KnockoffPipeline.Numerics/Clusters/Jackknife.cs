using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>A weighted least-squares problem whose rows are sorted by cluster.</summary>
/// <param name="Columns">The predictors, of full rank, and last the response.</param>
/// <param name="Shifts">What to take off each column.</param>
/// <param name="Weights">Null for equal ones.</param>
/// <param name="Gram">The weighted Gram matrix of the shifted columns.</param>
internal sealed record RowProblem(double[][] Columns, double[] Shifts, double[]? Weights, double[][] Gram);

/// <summary>
/// The leave-one-cluster-out jackknife of least squares, without refits. With Z the orthonormalised predictors, leaving
/// out cluster j moves their coefficients by Zⱼ'(I − ZⱼZⱼ')⁻¹eⱼ, which equals (I − Zⱼ'Zⱼ)⁻¹Zⱼ'eⱼ.
/// </summary>
internal static class Jackknife
{
    private const int ChunkRows = 1024;
    private const int Strands = 8;

    // A cluster that alone determines a coefficient has leverage 1 and residual 0 there. This makes that 0/0 a 0.
    private const double Ridge = 1e-8;

    /// <summary>Σⱼ (b₍ⱼ₎ − b)(b₍ⱼ₎ − b)'. Times (J − 1)/J, it is the jackknife covariance.</summary>
    public static double[][] SquaredChanges(RowProblem problem, Clustering clusters, ParallelOptions parallel)
    {
        var p = problem.Columns.Length - 1;
        var factor = new Cholesky(Matrices.Block(problem.Gram, 0, p), 1e-15);
        var inverse = factor.InverseUpper();
        var toResiduals = factor.Solve(problem.Gram[p][..p]);
        Vectors.Scale(toResiduals, -1);
        double[][] transform = [.. inverse.Select(column => (double[])[.. column, 0]), [.. toResiduals, 1]];

        // The strands are fixed, not one a thread, so that the order of the sums does not depend on the threads.
        var chunks = Chunks(clusters);
        var sums = new double[Math.Min(Strands, chunks.Count)][][];
        Parallel.For(0, sums.Length, parallel, strand =>
        {
            var sum = sums[strand] = Matrices.Zeros(p, p);
            var workspace = new Workspace(problem, clusters, transform);
            for (var c = strand; c < chunks.Count; c += sums.Length)
                Matrices.AddTo(sum, CrossProducts.Gram(workspace.Changes(chunks[c].First, chunks[c].End)));
        });
        foreach (var sum in sums.AsSpan(1))
            Matrices.AddTo(sums[0], sum);
        return Matrices.Congruence(sums[0], Matrices.Transpose(inverse));
    }

    private static List<(int First, int End)> Chunks(Clustering clusters)
    {
        var chunks = new List<(int, int)>();
        for (int first = 0, end = 1; end <= clusters.Count; end++)
        {
            if (end < clusters.Count && clusters.Starts[end + 1] - clusters.Starts[first] <= ChunkRows)
                continue;
            chunks.Add((first, end));
            first = end;
        }

        return chunks;
    }

    private sealed class Workspace(RowProblem problem, Clustering clusters, double[][] transform)
    {
        private readonly int p = transform.Length - 1;
        private double[][] z =
        [
            [],
        ];
        private double[] roots = [],
            rows = [],
            factor = [],
            solved = [];

        /// <summary>For a run of clusters, the changes of the orthonormal coefficients: p columns, a row a cluster.</summary>
        public double[][] Changes(int first, int end)
        {
            var offset = clusters.Starts[first];
            Orthonormalise(offset, clusters.Starts[end] - offset);
            var changes = Matrices.Zeros(end - first, p);
            var change = new double[p];
            for (var j = first; j < end; j++)
            {
                if (clusters.Sizes[j] <= p)
                    ByRows(clusters.Starts[j] - offset, clusters.Sizes[j], change);
                else
                    change = ByColumns(clusters.Starts[j] - offset, clusters.Sizes[j]);
                for (var k = 0; k < p; k++)
                    changes[k][j - first] = change[k];
            }

            return changes;
        }

        private void Orthonormalise(int offset, int count)
        {
            if (z[0].Length < count)
            {
                var capacity = Math.Max(count, Math.Min(ChunkRows, clusters.Order.Length));
                (z, roots) = (Matrices.Zeros(capacity, p + 1), new double[capacity]);
            }

            for (var i = 0; i < count; i++)
                roots[i] = Math.Sqrt(problem.Weights?[offset + i] ?? 1);
            for (var k = 0; k <= p; k++)
            {
                Vectors.ShiftAndMultiply(z[k].AsSpan(0, count), problem.Columns[k].AsSpan(offset), problem.Shifts[k], roots);
                z[k].AsSpan(count).Clear();
            }

            MatrixProduct.MultiplyInPlace(z, transform);
        }

        // Solves (I − ZⱼZⱼ')x = eⱼ by a Cholesky factor in flat buffers: with many small clusters this is the hot loop.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void ByRows(int start, int n, double[] change)
        {
            if (solved.Length < n)
                (rows, factor, solved) = (new double[n * p], new double[n * n], new double[n]);
            for (var k = 0; k < p; k++)
            {
                var column = z[k].AsSpan(start, n);
                for (var i = 0; i < column.Length; i++)
                    rows[i * p + k] = column[i];
            }

            for (var i = 0; i < n; i++)
            {
                var lower = factor.AsSpan(i * n, i + 1);
                var value = z[p][start + i];
                for (var j = 0; j <= i; j++)
                {
                    var entry = -Vectors.Dot(rows.AsSpan(i * p, p), rows.AsSpan(j * p, p));
                    for (var k = 0; k < j; k++)
                        entry -= lower[k] * factor[j * n + k];
                    // The diagonal holds reciprocals.
                    lower[j] = j < i ? entry * factor[j * n + j] : 1 / Math.Sqrt(Math.Max(1 + entry, 0) + Ridge);
                    value = j < i ? value - lower[j] * solved[j] : value * lower[j];
                }

                solved[i] = value;
            }

            Array.Clear(change);
            for (var i = n - 1; i >= 0; i--)
            {
                var value = solved[i] * factor[i * n + i];
                for (var j = 0; j < i; j++)
                    solved[j] -= value * factor[i * n + j];
                Vectors.AddScaled(change, value, rows.AsSpan(i * p, p));
            }
        }

        private double[] ByColumns(int start, int n)
        {
            var gram = CrossProducts.Gram(Array.ConvertAll(z, column => column[start..(start + n)]));
            var others = Matrices.Block(gram, 0, p);
            for (var k = 0; k < p; k++)
            {
                Vectors.Scale(others[k], -1);
                others[k][k] += 1 + Ridge;
            }

            return new Cholesky(others).Solve(gram[p][..p]);
        }
    }
}

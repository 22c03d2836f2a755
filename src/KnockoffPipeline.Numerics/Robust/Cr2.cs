using System.Collections.Concurrent;

namespace KnockoffPipeline.Numerics;

/// <summary>A robust covariance of some coefficients.</summary>
/// <param name="Matrix">p × p: the Gram matrix of the independent units' influences.</param>
/// <param name="Freedom">For each block of coefficients, the degrees of freedom of its part of the matrix.</param>
internal sealed record RobustCovariance(double[][] Matrix, double[] Freedom);

/// <summary>
/// The bias-reduced sandwich of Bell and McCaffrey (2002): cluster j has the influence (X'X)⁻¹Xⱼ'(I − Hⱼⱼ)^(−1/2)eⱼ, with a
/// pseudo-inverse, on rows that are multiplied by the roots of their weights. Effects that are nested in the clusters
/// may be absorbed beforehand (Pustejovsky and Tipton, 2018).
/// </summary>
internal sealed class Cr2
{
    private readonly ClusterProblem problem;
    private readonly List<(int First, int End)> chunks = [];
    private readonly double[][][] toCoefficients;

    /// <param name="rows">Predictors of full rank, and the response.</param>
    /// <param name="clusters">The independent units, in any order of the rows.</param>
    /// <param name="blocks">The coefficients of interest, which are the last predictors; starts count from the first of those.</param>
    /// <param name="areSampled">
    /// Whether the weights are sampling weights, and so no inverse variances. The root would then correct too little,
    /// and the jackknife's (I − Hⱼⱼ)⁻¹ takes its place.
    /// </param>
    public Cr2(RowProblem rows, Clustering clusters, ColumnGroup[] blocks, bool areSampled = false)
    {
        var k = rows.Columns.Length - 1;
        var factor = new Cholesky(Matrices.Block(rows.Gram, 0, k), 1e-15);
        var inverse = factor.InverseUpper();
        var toResiduals = factor.Solve(rows.Gram[k][..k]);
        Vectors.Scale(toResiduals, -1);

        // Each block's contrasts are made orthonormal, as its degrees of freedom require, and are turned back at the end.
        var contrasts = Matrices.Transpose(inverse)[(k - blocks.Sum(block => block.Width))..];
        toCoefficients = Array.ConvertAll(blocks, block =>
        {
            var own = contrasts[block.Start..(block.Start + block.Width)];
            var root = new Cholesky(CrossProducts.Gram(own), 1e-15);
            MatrixProduct.MultiplyInPlace(own, root.InverseUpper());
            return root.Upper;
        });
        problem = new ClusterProblem(
            clusters.IsSorted ? rows : rows.Reordered(clusters.Order),
            clusters,
            [.. inverse.Select(column => (double[])[.. column, 0]), [.. toResiduals, 1]],
            contrasts,
            blocks,
            areSampled
        );
        for (int first = 0, end = 1; end <= clusters.Count; end++)
        {
            if (end < clusters.Count && clusters.Starts[end + 1] - clusters.Starts[first] <= RowProblem.BlockRows)
                continue;
            chunks.Add((first, end));
            first = end;
        }
    }

    /// <param name="parallel">The threads.</param>
    /// <param name="isExact">Whether the degrees of freedom are exact; null for wherever that is cheap.</param>
    public RobustCovariance Covariance(ParallelOptions parallel, bool? isExact = null)
    {
        var p = problem.Contrasts.Length;
        var pairs = isExact ?? ClusterPairs.AreCheap(problem) ? new ClusterPairs(problem) : null;
        var sums = new double[Math.Min(RowProblem.MostStrands, chunks.Count)][][];
        var shares = new ClusterShares[sums.Length];
        // Few clusters to a chunk would make a poor Gram matrix, so their influences are gathered first.
        var capacity = Math.Min(RowProblem.BlockRows, problem.Clusters.Count);
        var idle = new ConcurrentStack<Workspace>();
        Parallel.For(0, sums.Length, parallel, strand =>
        {
            var own = idle.TryPop(out var used)
                ? used
                : new Workspace(new ClusterInfluences(problem, pairs), Matrices.Zeros(capacity, p));
            var (sum, filled) = (sums[strand] = Matrices.Zeros(p, p), 0);
            own.Influences.Shares = shares[strand] = new ClusterShares(problem.Blocks);
            for (var c = strand; c < chunks.Count; c += sums.Length)
            {
                parallel.CancellationToken.ThrowIfCancellationRequested();
                var (first, end) = chunks[c];
                if (filled + end - first > capacity)
                    Flush(sum, own.Gathered, ref filled);
                own.Influences.Write(first, end, own.Gathered, filled);
                filled += end - first;
            }

            Flush(sum, own.Gathered, ref filled);
            idle.Push(own);
        });
        for (var strand = 1; strand < sums.Length; strand++)
        {
            Matrices.AddTo(sums[0], sums[strand]);
            shares[0].Add(shares[strand]);
        }

        Matrices.MirrorLower(sums[0]);
        var freedom = new double[problem.Blocks.Length];
        Parallel.For(0, freedom.Length, parallel, b => freedom[b] = shares[0].Freedom(b, pairs?.Sum(problem.Blocks[b])));
        return new RobustCovariance(Matrices.BlockCongruence(sums[0], toCoefficients), freedom);
    }

    /// <summary>A column for each coefficient, with a row for each cluster.</summary>
    public double[][] Influences()
    {
        var influences = Matrices.Zeros(problem.Clusters.Count, problem.Contrasts.Length);
        var workspace = new ClusterInfluences(problem, null);
        foreach (var (first, end) in chunks)
            workspace.Write(first, end, influences, first);
        MatrixProduct.MultiplyInPlace(influences, Matrices.BlockDiagonal(toCoefficients));
        return influences;
    }

    /// <summary>(I − Hⱼⱼ)^(−1/2)eⱼ for every cluster, in the order and on the scale of the problem's response.</summary>
    public double[] Residuals()
    {
        var (rows, clusters) = (problem.Rows, problem.Clusters);
        var residuals = new double[rows.Rows];
        var workspace = new ClusterInfluences(problem, null);
        foreach (var (first, end) in chunks)
        {
            var adjusted = workspace.Residuals(first, end);
            for (var i = clusters.Starts[first]; i < clusters.Starts[end]; i++)
                residuals[clusters.Order[i]] = adjusted[i - clusters.Starts[first]] / Math.Sqrt(rows.Weights?[i] ?? 1);
        }

        return residuals;
    }

    private static void Flush(double[][] sum, double[][] gathered, ref int filled)
    {
        CrossProducts.AddLower(sum, gathered, ..filled);
        filled = 0;
    }

    private sealed record Workspace(ClusterInfluences Influences, double[][] Gathered);
}

/// <summary>A least-squares problem as the sandwich reads it.</summary>
/// <param name="Rows">Sorted by cluster.</param>
/// <param name="Clusters">The independent units.</param>
/// <param name="Transform">Takes a row of [X, y] to one of [Z, e], where Z has k orthonormal columns.</param>
/// <param name="Contrasts">A, k × p: the coefficients of interest are A'Z'y, with each block's orthonormal.</param>
/// <param name="Blocks">The blocks of those coefficients.</param>
/// <param name="AreSampled">Whether the weights are sampling weights.</param>
internal sealed record ClusterProblem(
    RowProblem Rows,
    Clustering Clusters,
    double[][] Transform,
    double[][] Contrasts,
    ColumnGroup[] Blocks,
    bool AreSampled
)
{
    public int Width => Transform.Length - 1;

    public MatrixProduct.Factor ByTransform { get; } = new(Transform, Transform.Length);

    public MatrixProduct.Factor ByContrasts { get; } = new(Contrasts, Transform.Length - 1);

    /// <summary>Residuals are multiplied by (I − Hⱼⱼ) to the minus this.</summary>
    public double Power => AreSampled ? 1 : 0.5;
}

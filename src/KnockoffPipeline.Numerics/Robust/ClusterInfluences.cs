using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// One thread's workspace for the influences Yⱼ'Φeⱼ of a run of clusters, where Y = ZA and Φ = (I − ZⱼZⱼ')^(−power).
/// It also tells the degrees of freedom what they need of each cluster.
/// </summary>
internal sealed class ClusterInfluences(ClusterProblem problem, ClusterPairs? pairs)
{
    // Up to this sum of a cluster's leverages, the binomial series for Φe converges in a few terms.
    private const double SeriesBelow = 0.5;
    private const double SeriesTolerance = 1e-7;

    // A direction that one cluster alone determines has leverage 1 and residual 0.
    private const double FullLeverage = 1 - 1e-9;

    private readonly int k = problem.Width;
    private readonly double[] along = new double[problem.Width],
        squares = new double[problem.Contrasts.Length];

    // [Z, e] and Y of the run, as columns.
    private double[][] z = Matrices.Zeros(0, 1),
        y = [];

    // One cluster's Z, row after row.
    private double[] rows = [],
        term = [];

    public ClusterShares? Shares { get; set; }

    /// <summary>Writes the influences of the clusters from the first up to the end, from a given row of the target on.</summary>
    public void Write(int first, int end, double[][] target, int at)
    {
        var (starts, sizes) = (problem.Clusters.Starts, problem.Clusters.Sizes);
        if (sizes[first] > Math.Max(k, RowProblem.BlockRows))
        {
            WriteCondensed(first, problem.Rows.SumOver(starts[first], starts[end], problem.Transform), target, at);
            return;
        }

        Load(first, end);
        MatrixProduct.Multiply(y, z[..k], problem.ByContrasts, Simd.Widest);
        if (pairs is null && !sizes.AsSpan(first..end).ContainsAnyExcept(1) && TryWriteRows(first, end - first, target, at))
            return;
        for (var j = first; j < end; j++)
        {
            var (start, n) = (starts[j] - starts[first], sizes[j]);
            var leverage = Gather(z, start, n);
            var isSeries = pairs is null && leverage <= SeriesBelow;
            if (!isSeries && n > k)
            {
                WriteCondensed(
                    j,
                    CrossProducts.ByGroup(z, null, null, null, 1, Simd.Widest, start..(start + n))[0],
                    target,
                    at + j - first
                );
                continue;
            }

            var e = z[k].AsSpan(start, n);
            if (isSeries)
                BySeries(e, leverage);
            else
                ByEigenvalues(j, e, y, start);
            Finish(
                y,
                start,
                e,
                leverage,
                problem.AreSampled ? problem.Rows.Weights.AsSpan(starts[j], n) : [],
                target,
                at + j - first
            );
        }
    }

    /// <summary>Φe for a run of clusters, in an array that the next call reuses.</summary>
    public double[] Residuals(int first, int end)
    {
        var (starts, sizes) = (problem.Clusters.Starts, problem.Clusters.Sizes);
        Load(first, end);
        for (var j = first; j < end; j++)
        {
            var (start, n) = (starts[j] - starts[first], sizes[j]);
            var e = z[k].AsSpan(start, n);
            var leverage = Gather(z, start, n);
            if (leverage <= SeriesBelow)
            {
                BySeries(e, leverage);
            }
            else if (n <= k)
            {
                Matrices.Apply(Matrices.MapEigenvalues(Hat(n), Root), e.ToArray()).CopyTo(e);
            }
            else
            {
                // Φe = e + Z·ψ(Z'Z)·Z'e, with ψ(λ) = (φ(λ) − 1)/λ.
                var gram = CrossProducts.ByGroup(z, null, null, null, 1, Simd.Widest, start..(start + n))[0];
                var psi = Matrices.MapEigenvalues(Matrices.Block(gram, 0, k), value =>
                    value > 1e-8 ? (Root(value) - 1) / value : 0
                );
                var pull = Matrices.Apply(psi, gram[k][..k]);
                for (var i = 0; i < n; i++)
                    e[i] += Vectors.Dot(pull, rows.AsSpan(i * k, k));
            }
        }

        return z[k];
    }

    // Where each row is a cluster, Φ is a number, and the work can run down the columns.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryWriteRows(int first, int count, double[][] target, int at)
    {
        using var lease = new Lease();
        var buffers = lease.Zeros(z[0].Length, 2);
        var leverages = buffers[0].AsSpan(0, count);
        for (var c = 0; c < k; c++)
        {
            Vectors.ShiftAndMultiply(buffers[1].AsSpan(0, count), z[c], 0, z[c]);
            Vectors.AddScaled(leverages, 1, buffers[1]);
        }

        foreach (var leverage in leverages)
        {
            if (leverage > SeriesBelow)
                return false;
        }

        for (var i = 0; i < count; i++)
            z[k][i] /= problem.AreSampled ? 1 - leverages[i] : Math.Sqrt(1 - leverages[i]);
        for (var c = 0; c < y.Length; c++)
            Vectors.ShiftAndMultiply(target[c].AsSpan(at, count), y[c], 0, z[k]);
        Shares?.AddRows(
            y,
            leverages,
            problem.AreSampled ? problem.Rows.Weights.AsSpan(problem.Clusters.Starts[first], count) : []
        );
        return true;
    }

    private double Root(double leverage) => leverage < FullLeverage ? Math.Pow(1 - leverage, -problem.Power) : 0;

    private void Load(int first, int end)
    {
        var offset = problem.Clusters.Starts[first];
        var count = problem.Clusters.Starts[end] - offset;
        if (z[0].Length < count)
        {
            var capacity = Math.Max(count, Math.Min(RowProblem.BlockRows, problem.Rows.Rows));
            (z, y) = (Matrices.Zeros(capacity, k + 1), Matrices.Zeros(capacity, problem.Contrasts.Length));
        }

        problem.Rows.Read(offset, count, z);
        MatrixProduct.Multiply(z, z, problem.ByTransform, Simd.Widest);
    }

    // Returns the sum of the rows' leverages, which bounds every eigenvalue of Hⱼⱼ.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Gather(double[][] columns, int start, int n)
    {
        if (term.Length < n)
            (rows, term) = (new double[n * k], new double[n]);
        var flat = rows.AsSpan(0, n * k);
        for (var c = 0; c < k; c++)
        {
            var column = columns[c].AsSpan(start, n);
            for (var i = 0; i < column.Length; i++)
                flat[i * k + c] = column[i];
        }

        return Vectors.Dot(flat, flat);
    }

    // All depends on the rows only through their Gram matrix, so the k rows of its Cholesky factor can stand in for them.
    private void WriteCondensed(int cluster, double[][] gram, double[][] target, int at)
    {
        var condensed = Array.ConvertAll(new Cholesky(gram, 1e-14).Upper, column => column[..k]);
        var contrasts = MatrixProduct.Multiply(condensed[..k], problem.Contrasts);
        var leverage = Gather(condensed, 0, k);
        if (pairs is null && leverage <= SeriesBelow)
            BySeries(condensed[k], leverage);
        else
            ByEigenvalues(cluster, condensed[k], contrasts, 0);
        var weights = problem.AreSampled ? Vectors.Filled(k, TypicalWeight(cluster)) : [];
        Finish(contrasts, 0, condensed[k], leverage, weights, target, at);
    }

    private double TypicalWeight(int cluster)
    {
        var weights = problem.Rows.Weights.AsSpan(problem.Clusters.Starts[cluster], problem.Clusters.Sizes[cluster]);
        return Vectors.Dot(weights, weights) / Vectors.Sum(weights);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BySeries(Span<double> e, double leverage)
    {
        var current = term.AsSpan(0, e.Length);
        e.CopyTo(current);
        var least = SeriesTolerance * SeriesTolerance * Vectors.Dot(e, e);
        for (var order = 1; Vectors.Dot(current, current) * leverage * leverage > least; order++)
        {
            Array.Clear(along);
            for (var i = 0; i < e.Length; i++)
                Vectors.AddScaled(along, current[i], rows.AsSpan(i * k, k));
            var factor = (problem.Power + order - 1) / order;
            for (var i = 0; i < e.Length; i++)
                e[i] += current[i] = factor * Vectors.Dot(along, rows.AsSpan(i * k, k));
        }
    }

    private double[][] Hat(int n)
    {
        var hat = Matrices.Zeros(n, n);
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j <= i; j++)
                hat[i][j] = hat[j][i] = Vectors.Dot(rows.AsSpan(i * k, k), rows.AsSpan(j * k, k));
        }

        return hat;
    }

    // Also takes out of Y the directions that the pseudo-inverse drops.
    private void ByEigenvalues(int cluster, Span<double> e, double[][] contrasts, int start)
    {
        var n = e.Length;
        var (values, vectors) = Matrices.Eigen(Hat(n));
        var root = Matrices.Zeros(n, n);
        for (var r = 0; r < n; r++)
        {
            var mapped = Root(values[r]);
            for (var i = 0; i < n; i++)
                Vectors.AddScaled(root[i], mapped * vectors[r][i], vectors[r]);
            for (var c = 0; mapped == 0 && c < contrasts.Length; c++)
            {
                var column = contrasts[c].AsSpan(start, n);
                Vectors.AddScaled(column, -Vectors.Dot(column, vectors[r]), vectors[r]);
            }
        }

        Matrices.Apply(root, e.ToArray()).CopyTo(e);
        pairs?.Add(cluster, root, rows, contrasts, start);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Finish(
        double[][] contrasts,
        int start,
        ReadOnlySpan<double> e,
        double leverage,
        ReadOnlySpan<double> weights,
        double[][] target,
        int at
    )
    {
        for (var c = 0; c < contrasts.Length; c++)
        {
            var column = contrasts[c].AsSpan(start, e.Length);
            var (sum, own) = (0.0, 0.0);
            for (var i = 0; i < column.Length; i++)
                (sum, own) = (sum + column[i] * e[i], own + column[i] * column[i]);
            (target[c][at], squares[c]) = (sum, own);
        }

        if (Shares is { AreSingle: true } && weights.IsEmpty)
            Shares.AddSquares(squares, leverage / Math.Min(e.Length, k));
        else
            Shares?.Add(contrasts, start, e.Length, leverage / Math.Min(e.Length, k), weights);
    }
}

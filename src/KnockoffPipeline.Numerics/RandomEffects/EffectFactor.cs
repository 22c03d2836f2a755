using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// A = Λ'Z'WZΛ + I, the precision of the spherical effects u given the data, where b = Λu (Bates et al., 2015). Its first
/// columns have a sparse Cholesky factor L. What they leave of the core is factored densely or, if it is too large for
/// that, solved by iteration.
/// </summary>
internal sealed class EffectFactor
{
    /// <summary>A dense core costs the cube of its size, which is about a second at this one.</summary>
    public const int LargestDense = 3000;

    private const int Probes = 16;

    private readonly EffectPattern pattern;
    private readonly double[] values;
    private readonly DenseCore? dense;
    private readonly IterativeCore? iterative;

    public EffectFactor(EffectPattern pattern, double[][][] roots, double[]? weights, int largestDense)
    {
        (this.pattern, Roots) = (pattern, roots);
        Columns = [.. Design.Terms.Select((term, g) => MatrixProduct.Multiply(term.Columns, roots[g]))];
        values = pattern.Assemble(Columns, weights);
        var size = Design.Size - pattern.Sparse;
        dense = size <= largestDense ? new(size) : null;
        LogDeterminant = Eliminate(dense) + dense?.Factor();
        iterative = dense is null ? new(pattern, values) : null;
    }

    public EffectDesign Design => pattern.Design;

    /// <summary>Each term's Λ.</summary>
    public double[][][] Roots { get; }

    /// <summary>Each term's columns of ZΛ.</summary>
    public double[][][] Columns { get; }

    /// <summary>log |A|; null if the core is solved by iteration.</summary>
    public double? LogDeterminant { get; }

    /// <summary>False if some solution by iteration ran out of steps.</summary>
    public bool Converged => iterative?.Converged ?? true;

    /// <summary>
    /// The entries of A⁻¹ on the pattern (Takahashi et al., 1973). What comes from a core that is solved by iteration is
    /// estimated from fixed random signs (Hutchinson, 1990), with an error that averages out over its many units.
    /// </summary>
    public double[] Inverse => field ??= Invert();

    /// <summary>A⁻¹b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Solve(double[] b)
    {
        var (x, starts, rows) = (b.AsSpan().ToArray(), pattern.Starts, pattern.Rows);
        for (var j = 0; j < pattern.Sparse; j++)
        {
            var own = x[j] /= values[starts[j]];
            for (var at = starts[j] + 1; at < starts[j + 1]; at++)
                x[rows[at]] -= values[at] * own;
        }

        var core = x[pattern.Sparse..];
        (dense?.Solve(core) ?? iterative!.Solve(core)).CopyTo(x, pattern.Sparse);
        return Backwards(x);
    }

    /// <summary>The covariance of two effects of one unit given the data, by the unit's first effect and their columns.</summary>
    public double Posterior(int unit, int a, int b) => Inverse[pattern.Starts[unit + Math.Min(a, b)] + Math.Abs(a - b)];

    /// <summary>The variance of each row's ZΛu given the data.</summary>
    public double[] RowVariances() => pattern.Forms(Columns, Inverse);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Backwards(double[] x)
    {
        var (starts, rows) = (pattern.Starts, pattern.Rows);
        for (var j = pattern.Sparse - 1; j >= 0; j--)
        {
            var own = x[j];
            for (var at = starts[j] + 1; at < starts[j + 1]; at++)
                own -= values[at] * x[rows[at]];
            x[j] = own / values[starts[j]];
        }

        return x;
    }

    // Fills the lower triangle of the core, if there is room for it, and returns the sparse part of log |A|.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Eliminate(DenseCore? core)
    {
        var (starts, rows, sparse, sum) = (pattern.Starts, pattern.Rows, pattern.Sparse, 0.0);
        for (var j = 0; j < sparse; j++)
        {
            // No pivot is below 1, but by rounding.
            var (end, pivot) = (starts[j + 1], values[starts[j]] = Math.Sqrt(Math.Max(1, values[starts[j]])));
            sum += 2 * Math.Log(pivot);
            for (var below = starts[j] + 1; below < end; below++)
                values[below] /= pivot;
            var at = starts[j] + 1;
            for (; at < end && rows[at] < sparse; at++)
            {
                for (int below = at, place = starts[rows[at]]; below < end; below++, place++)
                    values[place = pattern.Find(rows[at], rows[below], place)] -= values[at] * values[below];
            }

            for (var below = at; core is not null && below < end; below++)
            {
                var row = core[rows[below] - sparse];
                var entry = values[below];
                for (var above = at; above <= below; above++)
                    row[rows[above] - sparse] -= entry * values[above];
            }
        }

        for (var j = sparse; core is not null && j < Design.Size; j++)
        {
            for (var at = starts[j]; at < starts[j + 1]; at++)
                core[rows[at] - sparse][j - sparse] += values[at];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Invert()
    {
        var (starts, rows, sparse) = (pattern.Starts, pattern.Rows, pattern.Sparse);
        var (entries, core) = (new double[values.Length], dense?.Inverse());
        for (var j = sparse; core is not null && j < Design.Size; j++)
        {
            for (var at = starts[j]; at < starts[j + 1]; at++)
                entries[at] = core[rows[at] - sparse][j - sparse];
        }

        // A column's entries first gather the product of the inverse so far with the factor's column.
        for (var j = sparse - 1; j >= 0; j--)
        {
            var (at, end, pivot, along) = (starts[j] + 1, starts[j + 1], values[starts[j]], 0.0);
            for (; at < end && rows[at] < sparse; at++)
            {
                entries[at] += entries[starts[rows[at]]] * values[at];
                for (int below = at + 1, place = starts[rows[at]] + 1; below < end; below++, place++)
                {
                    var known = entries[place = pattern.Find(rows[at], rows[below], place)];
                    (entries[at], entries[below]) = (entries[at] + known * values[below], entries[below] + known * values[at]);
                }
            }

            for (var below = at; core is not null && below < end; below++)
            {
                var row = core[rows[below] - sparse];
                var (entry, sum) = (values[below], row[rows[below] - sparse] * values[below]);
                for (var above = at; above < below; above++)
                {
                    var known = row[rows[above] - sparse];
                    (sum, entries[above]) = (sum + known * values[above], entries[above] + known * entry);
                }

                entries[below] += sum;
            }

            for (at = starts[j] + 1; at < end; at++)
                along += (entries[at] /= -pivot) * values[at];
            entries[starts[j]] = (1 / pivot - along) / pivot;
        }

        for (var probe = 0; iterative is not null && probe < Probes; probe++)
            AddProbe(entries, iterative.Probe(StreamKey.FromSeed(probe).Open()));
        return entries;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProbe(double[] entries, (double[] Left, double[] Right) probe)
    {
        double[] Whole(double[] core) => Backwards([.. new double[pattern.Sparse], .. core]);
        var (x, y, starts, rows) = (Whole(probe.Left), Whole(probe.Right), pattern.Starts, pattern.Rows);
        for (var j = 0; j < x.Length; j++)
        {
            for (var at = starts[j]; at < starts[j + 1]; at++)
                entries[at] += (x[j] * y[rows[at]] + y[j] * x[rows[at]]) / (2 * Probes);
        }
    }
}

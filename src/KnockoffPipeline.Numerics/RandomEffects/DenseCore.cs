using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// A large symmetric matrix S whose pivots are at least 1, as the rows of its lower triangle in one block of memory. Its factor
/// S = LL' and its inverse are made a panel of columns at a time, so that nearly all the work is in products of long rows.
/// </summary>
internal sealed unsafe class DenseCore
{
    // A multiple of the widest register and of both sides of a tile.
    private const int Panel = 24;

    private readonly int size;
    private readonly int stride;
    private readonly double[] memory;

    // Where the first row starts, on a line of the cache.
    private readonly int offset;

    /// <summary>All zeros, with room for whole panels.</summary>
    public DenseCore(int size)
    {
        (this.size, stride) = (size, (size + Panel - 1) / Panel * Panel);
        memory = GC.AllocateArray<double>(stride * stride + 8, pinned: true);
        offset = (int)(-(nint)Unsafe.AsPointer(ref memory[0]) & 63) / sizeof(double);
    }

    /// <summary>A row, of which the entries up to the diagonal count.</summary>
    public Span<double> this[int row] => memory.AsSpan(offset + row * stride, size);

    /// <summary>Replaces S by L, and returns log |S|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Factor()
    {
        var logDeterminant = 0.0;
        for (var panel = 0; panel < size; panel += Panel)
        {
            for (var row = panel; row < size; row += 3)
                AddProducts(Row(row), -1, Row(row), Row(panel), panel, 0, panel);
            for (var row = panel; row < size; row++)
            {
                var own = Row(row);
                Substitute(own, panel, Math.Min(row, panel + Panel));
                if (row >= panel + Panel)
                    continue;
                var done = this[row][panel..row];
                own[row] = Math.Sqrt(Math.Max(1, own[row] - Vectors.Dot(done, done)));
                logDeterminant += 2 * Math.Log(own[row]);
            }
        }

        GC.KeepAlive(this);
        return logDeterminant;
    }

    /// <summary>S⁻¹b, from the factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Solve(double[] b)
    {
        var x = b.AsSpan().ToArray();
        for (var i = 0; i < size; i++)
            x[i] = (x[i] - Vectors.Dot(x.AsSpan(0, i), this[i])) / this[i][i];
        for (var i = size - 1; i >= 0; i--)
            Vectors.AddScaled(x.AsSpan(0, i), -(x[i] /= this[i][i]), this[i]);
        return x;
    }

    /// <summary>S⁻¹ = UU', from the factor, where U = L'⁻¹.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DenseCore Inverse()
    {
        var u = new DenseCore(size);
        for (var panel = 0; panel < size; panel += Panel)
        {
            var end = Math.Min(size, panel + Panel);
            for (var row = 0; row < panel; row += 3)
                AddProducts(u.Row(row), -1, u.Row(row), Row(panel), panel, row & ~7, panel);
            for (var row = 0; row < end; row++)
            {
                u.Row(row)[row] += row >= panel ? 1 : 0;
                Substitute(u.Row(row), panel, end);
            }
        }

        // A panel's rows of the inverse take the place of zeros of U, and of entries that later panels do not read.
        var sums = new double[Panel * stride];
        fixed (double* start = sums)
        {
            for (var panel = 0; panel < size; panel += Panel)
            {
                Array.Clear(sums);
                for (var other = 0; other <= panel; other += Panel)
                {
                    for (var row = 0; row < Panel; row += 3)
                        AddProducts(start + row * stride, 1, u.Row(panel + row), u.Row(other), other, panel, stride);
                }

                for (var row = 0; row < Panel; row++)
                    sums.AsSpan(row * stride, panel + Panel).CopyTo(new(u.Row(panel + row), stride));
            }
        }

        GC.KeepAlive(this);
        return u;
    }

    private double* Row(int row) => (double*)Unsafe.AsPointer(ref memory[offset + row * stride]);

    // To three rows of the target, in one panel's columns: the products of three rows with a panel of rows, over a range.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProducts(double* target, double sign, double* three, double* others, int column, int from, int to)
    {
        var sums = stackalloc double[12];
        for (var j = 0; j < Panel && from < to; j += 4)
        {
            CrossProducts.DotTile(three + from, others + (nint)j * stride + from, stride, to - from, sums);
            for (var k = 0; k < 12; k++)
                target[(k >> 2) * stride + column + j + (k & 3)] += sign * sums[k];
        }
    }

    // Forward substitution for some entries of a row, from which all before them have been taken off.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Substitute(double* x, int from, int to)
    {
        for (var j = from; j < to; j++)
        {
            var factor = Row(j);
            var sum = x[j];
            for (var k = from; k < j; k++)
                sum -= x[k] * factor[k];
            x[j] = sum / factor[j];
        }
    }
}

using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KnockoffPipeline.Numerics;

/// <summary>Products of a tall matrix and a small one, both held as arrays of columns. Zeros of a triangle are skipped.</summary>
internal static unsafe class MatrixProduct
{
    private const int BlockRows = 120;

    /// <summary>XB: n × k, for X of n × p with p ≥ 1 and B of p × k.</summary>
    public static double[][] Multiply(double[][] x, double[][] b)
    {
        var result = Matrices.Zeros(x[0].Length, b.Length);
        Multiply(result, x, b, Simd.Widest);
        return result;
    }

    /// <summary>X ← XB, for a square B.</summary>
    public static void MultiplyInPlace(double[][] x, double[][] b) => Multiply(x, x, b, Simd.Widest);

    /// <summary>target ← XB at a chosen register width. The target may share columns with X.</summary>
    public static void Multiply(double[][] target, double[][] x, double[][] b, SimdWidth width) =>
        Multiply(target, x, new Factor(b, x.Length), width);

    /// <summary>The same for a B that is used again and again.</summary>
    public static void Multiply(double[][] target, double[][] x, Factor b, SimdWidth width)
    {
        if (x.Length == 0 || b.Length == 0)
            return;
        var rented = ArrayPool<double>.Shared.Rent((x.Length + 4) * BlockRows + 8);
        fixed (double* start = rented)
        {
            var sums = (double*)(((nint)start + 63) & ~63);
            var packed = sums + 4 * BlockRows;
            for (var first = 0; first < x[0].Length; first += BlockRows)
            {
                var rows = Math.Min(BlockRows, x[0].Length - first);
                for (var j = 0; j < x.Length; j++)
                {
                    var column = new Span<double>(packed + j * BlockRows, BlockRows);
                    x[j].AsSpan(first, rows).CopyTo(column);
                    column[rows..].Clear();
                }

                for (var k = 0; k < b.Length; k += 4)
                {
                    var (from, factors) = b.Packed[k / 4];
                    MultiplyPanel(width, packed + from * BlockRows, factors, rows, sums);
                    for (var c = 0; c < Math.Min(4, b.Length - k); c++)
                        new Span<double>(sums + c * BlockRows, rows).CopyTo(target[k + c].AsSpan(first));
                }
            }
        }

        ArrayPool<double>.Shared.Return(rented);
    }

    // Four columns of B at a time, interleaved, from their first row that is not zero to their last.
    private static (int From, double[] Factors)[] Panels(double[][] b, int p)
    {
        var panels = new (int, double[])[(b.Length + 3) / 4];
        for (var k = 0; k < b.Length; k += 4)
        {
            var columns = b.AsSpan(k, Math.Min(4, b.Length - k));
            int from = p,
                to = 0;
            foreach (var column in columns)
            {
                for (var j = 0; j < p; j++)
                {
                    if (column[j] != 0)
                        (from, to) = (Math.Min(from, j), Math.Max(to, j + 1));
                }
            }

            var factors = new double[4 * Math.Max(0, to - from)];
            for (var c = 0; c < columns.Length; c++)
            {
                for (var j = from; j < to; j++)
                    factors[4 * (j - from) + c] = columns[c][j];
            }

            panels[k / 4] = (from, factors);
        }

        return panels;
    }

    private static void MultiplyPanel(SimdWidth width, double* x, double[] factors, int rows, double* sums)
    {
        fixed (double* b = factors)
        {
            if (width == SimdWidth.Bits512)
                MultiplyPanel<Simd512, Vector512<double>>(x, b, b + factors.Length, rows, sums);
            else if (width == SimdWidth.Bits256)
                MultiplyPanel<Simd256, Vector256<double>>(x, b, b + factors.Length, rows, sums);
            else
                MultiplyPanel<Simd128, Vector128<double>>(x, b, b + factors.Length, rows, sums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void MultiplyPanel<TSimd, T>(double* packed, double* factors, double* end, int rows, double* sums)
        where TSimd : ISimd<T>
    {
        for (var row = 0; row < rows; row += 3 * TSimd.Count)
        {
            T s00,
                s01,
                s02,
                s03,
                s10,
                s11,
                s12,
                s13,
                s20,
                s21,
                s22,
                s23;
            s00 = s01 = s02 = s03 = s10 = s11 = s12 = s13 = s20 = s21 = s22 = s23 = TSimd.Broadcast(0);
            for (double* x = packed + row, b = factors; b < end; x += BlockRows, b += 4)
            {
                T x0 = TSimd.Load(x),
                    x1 = TSimd.Load(x + TSimd.Count),
                    x2 = TSimd.Load(x + 2 * TSimd.Count);
                var v = TSimd.Broadcast(b[0]);
                s00 = TSimd.MultiplyAdd(x0, v, s00);
                s10 = TSimd.MultiplyAdd(x1, v, s10);
                s20 = TSimd.MultiplyAdd(x2, v, s20);
                v = TSimd.Broadcast(b[1]);
                s01 = TSimd.MultiplyAdd(x0, v, s01);
                s11 = TSimd.MultiplyAdd(x1, v, s11);
                s21 = TSimd.MultiplyAdd(x2, v, s21);
                v = TSimd.Broadcast(b[2]);
                s02 = TSimd.MultiplyAdd(x0, v, s02);
                s12 = TSimd.MultiplyAdd(x1, v, s12);
                s22 = TSimd.MultiplyAdd(x2, v, s22);
                v = TSimd.Broadcast(b[3]);
                s03 = TSimd.MultiplyAdd(x0, v, s03);
                s13 = TSimd.MultiplyAdd(x1, v, s13);
                s23 = TSimd.MultiplyAdd(x2, v, s23);
            }

            StoreThree<TSimd, T>(s00, s10, s20, sums + row);
            StoreThree<TSimd, T>(s01, s11, s21, sums + row + BlockRows);
            StoreThree<TSimd, T>(s02, s12, s22, sums + row + 2 * BlockRows);
            StoreThree<TSimd, T>(s03, s13, s23, sums + row + 3 * BlockRows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreThree<TSimd, T>(T a, T b, T c, double* target)
        where TSimd : ISimd<T>
    {
        TSimd.Store(a, target);
        TSimd.Store(b, target + TSimd.Count);
        TSimd.Store(c, target + 2 * TSimd.Count);
    }

    /// <summary>B, with so many rows, as the kernel reads it.</summary>
    internal sealed class Factor(double[][] b, int rows)
    {
        public int Length { get; } = b.Length;

        public (int From, double[] Factors)[] Packed { get; } = Panels(b, rows);
    }
}

using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Gram matrices Σᵢ wᵢ(xᵢ − shift)(xᵢ − shift)' of a matrix held as an array of columns. Rows are copied in blocks
/// that fit the cache, and a register-blocked kernel takes twelve dot products at a time.
/// </summary>
internal static unsafe class CrossProducts
{
    private const int BlockRows = 256;
    private const int Lanes = 8;
    private const int Tile = 12;
    private const int StrandRows = 32_768;
    private const int MostStrands = 8;

    /// <summary>X'WX, p × p. Null weights are 1 and null shifts are 0.</summary>
    public static double[][] Gram(double[][] columns, double[]? weights = null, double[]? shifts = null) =>
        ByGroup(columns, weights, shifts, null, 1, Simd.Widest)[0];

    /// <summary>The same on several threads. The rows are divided by their number alone, so the sums are the same on any.</summary>
    public static double[][] Gram(double[][] columns, double[]? weights, double[]? shifts, ParallelOptions parallel)
    {
        var rows = (long)columns[0].Length;
        var parts = new double[Math.Min(rows / StrandRows, MostStrands)][][];
        if (parts.Length < 2)
            return Gram(columns, weights, shifts);
        int Edge(int strand) => (int)(rows * strand / parts.Length);
        Parallel.For(0, parts.Length, parallel, strand =>
            parts[strand] = ByGroup(columns, weights, shifts, null, 1, Simd.Widest, Edge(strand)..Edge(strand + 1))[0]
        );
        foreach (var part in parts.AsSpan(1))
            Matrices.AddTo(parts[0], part);
        return parts[0];
    }

    /// <summary>One Gram matrix for each group of rows, such as the folds of a cross-validation, in one pass.</summary>
    public static double[][][] ByGroup(
        double[][] columns,
        double[]? weights,
        double[]? shifts,
        int[] groups,
        int groupCount,
        Lease? lease = null
    ) => ByGroup(columns, weights, shifts, groups, groupCount, Simd.Widest, null, lease);

    /// <summary>The same at a chosen register width, for some or all of the rows. Null groups put them in one.</summary>
    public static double[][][] ByGroup(
        double[][] columns,
        double[]? weights,
        double[]? shifts,
        int[]? groups,
        int groupCount,
        SimdWidth width,
        Range? someRows = null,
        Lease? lease = null
    )
    {
        var p = columns.Length;
        var grams = new double[groupCount][][];
        for (var g = 0; g < groupCount; g++)
            grams[g] = lease?.Zeros(p, p) ?? Matrices.Zeros(p, p);
        if (p > 0)
            AddLower(grams, columns, weights, shifts, groups, width, someRows ?? Range.All);
        foreach (var gram in grams)
            Matrices.MirrorLower(gram);
        return grams;
    }

    /// <summary>Adds X'X of some rows to a sum, which is whole only after <see cref="Matrices.MirrorLower"/>.</summary>
    public static void AddLower(double[][] sum, double[][] columns, Range rows) =>
        AddLower([sum], columns, null, null, null, Simd.Widest, rows);

    /// <summary>
    /// The products of three vectors with four others, each of a length that is a multiple of 8 and a stride apart, as four
    /// sums for each of the three.
    /// </summary>
    public static void DotTile(double* x, double* y, int stride, int length, double* sums)
    {
        if (Simd.Widest == SimdWidth.Bits512)
            DotTile<Simd512, Vector512<double>>(x, y, stride, length, sums);
        else if (Simd.Widest == SimdWidth.Bits256)
            DotTile<Simd256, Vector256<double>>(x, y, stride, length, sums);
        else
            DotTile<Simd128, Vector128<double>>(x, y, stride, length, sums);
    }

    private static void AddLower(
        double[][][] grams,
        double[][] columns,
        double[]? weights,
        double[]? shifts,
        int[]? groups,
        SimdWidth width,
        Range someRows
    )
    {
        var (p, groupCount) = (columns.Length, grams.Length);
        var (offset, rows) = someRows.GetOffsetAndLength(columns[0].Length);
        var block = new RowBlock(Math.Clamp(rows, 1, BlockRows * Math.Min(groupCount, 16)), groupCount);
        var paddedColumns = (p + Tile - 1) / Tile * Tile;
        var rented = ArrayPool<double>.Shared.Rent(paddedColumns * block.Stride + Lanes);
        fixed (double* start = rented)
        {
            var packed = (double*)(((nint)start + 63) & ~63);
            new Span<double>(packed + p * block.Stride, (paddedColumns - p) * block.Stride).Clear();
            for (var first = 0; first < rows; first += block.Capacity)
            {
                block.Arrange(offset + first, Math.Min(block.Capacity, rows - first), groups, weights);
                for (var j = 0; j < p; j++)
                    block.Pack(columns[j], shifts?[j] ?? 0, new Span<double>(packed + j * block.Stride, block.Stride));
                for (var g = 0; g < groupCount; g++)
                    Accumulate(width, packed + block.Starts[g], block.Stride, block.Starts[g + 1] - block.Starts[g], grams[g]);
            }
        }

        ArrayPool<double>.Shared.Return(rented);
    }

    private static void Accumulate(SimdWidth width, double* packed, int stride, int rows, double[][] gram)
    {
        if (rows == 0)
            return;
        if (width == SimdWidth.Bits512)
            Accumulate<Simd512, Vector512<double>>(packed, stride, rows, gram);
        else if (width == SimdWidth.Bits256)
            Accumulate<Simd256, Vector256<double>>(packed, stride, rows, gram);
        else
            Accumulate<Simd128, Vector128<double>>(packed, stride, rows, gram);
    }

    // Adds to gram[i][j] for j ≤ i, and to a few entries past the diagonal that the mirroring overwrites.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Accumulate<TSimd, T>(double* packed, nint stride, int rows, double[][] gram)
        where TSimd : ISimd<T>
    {
        var p = gram.Length;
        var sums = stackalloc double[Tile];
        for (var i = 0; i < p; i += 3)
        {
            for (var j = 0; j < Math.Min(i + 3, p); j += 4)
            {
                DotTile<TSimd, T>(packed + i * stride, packed + j * stride, stride, rows, sums);
                for (var a = 0; a < Math.Min(3, p - i); a++)
                {
                    var target = gram[i + a];
                    for (var b = 0; b < Math.Min(4, p - j); b++)
                        target[j + b] += sums[4 * a + b];
                }
            }
        }
    }

    // 3 × 4 accumulators and 4 operands fill the 16 registers of AVX2.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void DotTile<TSimd, T>(double* x, double* y, nint stride, int rows, double* sums)
        where TSimd : ISimd<T>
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
        nint twice = 2 * stride,
            thrice = 3 * stride;
        for (var end = x + rows; x < end; x += TSimd.Count, y += TSimd.Count)
        {
            T x0 = TSimd.Load(x),
                x1 = TSimd.Load(x + stride),
                x2 = TSimd.Load(x + twice);
            var v = TSimd.Load(y);
            s00 = TSimd.MultiplyAdd(x0, v, s00);
            s10 = TSimd.MultiplyAdd(x1, v, s10);
            s20 = TSimd.MultiplyAdd(x2, v, s20);
            v = TSimd.Load(y + stride);
            s01 = TSimd.MultiplyAdd(x0, v, s01);
            s11 = TSimd.MultiplyAdd(x1, v, s11);
            s21 = TSimd.MultiplyAdd(x2, v, s21);
            v = TSimd.Load(y + twice);
            s02 = TSimd.MultiplyAdd(x0, v, s02);
            s12 = TSimd.MultiplyAdd(x1, v, s12);
            s22 = TSimd.MultiplyAdd(x2, v, s22);
            v = TSimd.Load(y + thrice);
            s03 = TSimd.MultiplyAdd(x0, v, s03);
            s13 = TSimd.MultiplyAdd(x1, v, s13);
            s23 = TSimd.MultiplyAdd(x2, v, s23);
        }

        SumFour<TSimd, T>(s00, s01, s02, s03, sums);
        SumFour<TSimd, T>(s10, s11, s12, s13, sums + 4);
        SumFour<TSimd, T>(s20, s21, s22, s23, sums + 8);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SumFour<TSimd, T>(T a, T b, T c, T d, double* sums)
        where TSimd : ISimd<T>
    {
        sums[0] = TSimd.Sum(a);
        sums[1] = TSimd.Sum(b);
        sums[2] = TSimd.Sum(c);
        sums[3] = TSimd.Sum(d);
    }

    /// <summary>A run of rows, sorted by group, with each group padded to whole vectors by rows of weight 0.</summary>
    private sealed class RowBlock
    {
        private readonly int[] sources;
        private readonly double[] roots;
        private int firstRow,
            rowCount;
        private bool inOrder;

        public RowBlock(int capacity, int groupCount)
        {
            Capacity = capacity;
            // An odd number of cache lines, so that columns do not compete for one cache set.
            Stride = (((capacity + Lanes - 1) / Lanes + Math.Min(groupCount, capacity)) | 1) * Lanes;
            Starts = new int[groupCount + 1];
            sources = new int[Stride];
            roots = new double[Stride];
        }

        public int Capacity { get; }

        public int Stride { get; }

        public int[] Starts { get; }

        public void Arrange(int first, int count, int[]? groups, double[]? weights)
        {
            (firstRow, rowCount, inOrder) = (first, count, groups is null);
            Array.Clear(Starts);
            Array.Clear(roots);
            Array.Fill(sources, first);
            for (var i = first; i < first + count; i++)
                Starts[(groups?[i] ?? 0) + 1]++;
            for (var g = 1; g < Starts.Length; g++)
                Starts[g] = Starts[g - 1] + (Starts[g] + Lanes - 1) / Lanes * Lanes;
            var next = (int[])Starts.Clone();
            for (var i = first; i < first + count; i++)
            {
                var place = next[groups?[i] ?? 0]++;
                sources[place] = i;
                roots[place] = weights is null ? 1 : Math.Sqrt(weights[i]);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Pack(double[] column, double shift, Span<double> target)
        {
            target = target[..Starts[^1]];
            if (inOrder)
            {
                Vectors.ShiftAndMultiply(target[..rowCount], column.AsSpan(firstRow), shift, roots);
                target[rowCount..].Clear();
                return;
            }

            var from = sources.AsSpan(0, target.Length);
            for (var i = 0; i < from.Length; i++)
                target[i] = column[from[i]];
            Vectors.ShiftAndMultiply(target, target, shift, roots);
        }
    }
}

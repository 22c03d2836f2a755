using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The group lasso at λ = 1 on [X, X̃] for a batch of draws, one in each lane of a register. It works on the sums t = b + b̃ and
/// the differences d = b − b̃, since a variable meets the others only through its t.
/// </summary>
internal sealed unsafe class BatchLasso
{
    private const int Lanes = DrawBatch.Size;

    // A budget asks only which of two W is larger, and this is far below their spread.
    private const double Tolerance = 4e-3;
    private const int MostSweeps = 300;

    private readonly DrawBatch batch;
    private readonly SimdWidth width;

    // For each column, a value in each lane. The rest is what the other variables' fit adds to its products.
    private readonly double* t;
    private readonly double* d;
    private readonly double* rest;

    private BatchLasso(DrawBatch batch, SimdWidth width, double* space)
    {
        (this.batch, this.width) = (batch, width);
        t = (double*)(((nint)space + 63) & ~63);
        d = t + batch.S.Length * Lanes;
        rest = d + batch.S.Length * Lanes;
    }

    /// <summary>‖b‖ − ‖b̃‖ for each variable and draw. Null if the descent creeps, as it does between near-collinear columns.</summary>
    public static double[][]? Contrasts(DrawBatch batch, Lease lease, SimdWidth width)
    {
        var widest = 1;
        foreach (var group in batch.Groups)
            widest = Math.Max(widest, group.Width);
        fixed (double* space = lease.Zeros((2 * batch.S.Length + widest) * Lanes + 8, 1)[0])
        {
            var lasso = new BatchLasso(batch, width, space);
            if (!lasso.Descend())
                return null;
            var w = lease.Zeros(Lanes, batch.Groups.Length);
            for (var place = 0; place < w.Length; place++)
                lasso.Contrast(batch.Groups[place], w[place]);
            return w;
        }
    }

    // target = own − Σᵢ gram[i]·tᵢ, with the sums of eight registers of lanes at a time.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Subtract<TSimd, T>(double* target, double* own, double[] gram, double* t)
        where TSimd : ISimd<T>
    {
        var step = TSimd.Count;
        for (var lane = 0; lane < Lanes; lane += 8 * step)
        {
            double* from = own + lane,
                to = target + lane,
                x = t + lane;
            var (s0, s1) = (TSimd.Load(from), TSimd.Load(from + step));
            var (s2, s3) = (TSimd.Load(from + 2 * step), TSimd.Load(from + 3 * step));
            var (s4, s5) = (TSimd.Load(from + 4 * step), TSimd.Load(from + 5 * step));
            var (s6, s7) = (TSimd.Load(from + 6 * step), TSimd.Load(from + 7 * step));
            foreach (var entry in gram)
            {
                var factor = TSimd.Broadcast(-entry);
                s0 = TSimd.MultiplyAdd(TSimd.Load(x), factor, s0);
                s1 = TSimd.MultiplyAdd(TSimd.Load(x + step), factor, s1);
                s2 = TSimd.MultiplyAdd(TSimd.Load(x + 2 * step), factor, s2);
                s3 = TSimd.MultiplyAdd(TSimd.Load(x + 3 * step), factor, s3);
                s4 = TSimd.MultiplyAdd(TSimd.Load(x + 4 * step), factor, s4);
                s5 = TSimd.MultiplyAdd(TSimd.Load(x + 5 * step), factor, s5);
                s6 = TSimd.MultiplyAdd(TSimd.Load(x + 6 * step), factor, s6);
                s7 = TSimd.MultiplyAdd(TSimd.Load(x + 7 * step), factor, s7);
                x += Lanes;
            }

            TSimd.Store(s0, to);
            TSimd.Store(s1, to + step);
            TSimd.Store(s2, to + 2 * step);
            TSimd.Store(s3, to + 3 * step);
            TSimd.Store(s4, to + 4 * step);
            TSimd.Store(s5, to + 5 * step);
            TSimd.Store(s6, to + 6 * step);
            TSimd.Store(s7, to + 7 * step);
        }
    }

    private bool Descend()
    {
        // In a fixed order, columns that are all correlated take up to twice the sweeps.
        var orders = new Rng(0);
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            var moved = false;
            foreach (var place in orders.Permutation(batch.Groups.Length))
                moved |= Visit(batch.Groups[place]);
            if (!moved)
                return true;
        }

        return false;
    }

    // Whether a coefficient moved by more than the tolerance.
    private bool Visit(ColumnGroup group)
    {
        for (int k = 0, j = group.Start; k < group.Width; k++, j++)
        {
            if (width == SimdWidth.Bits512)
                Subtract<Simd512, Vector512<double>>(rest + k * Lanes, t + j * Lanes, batch.Gram[j], t);
            else if (width == SimdWidth.Bits256)
                Subtract<Simd256, Vector256<double>>(rest + k * Lanes, t + j * Lanes, batch.Gram[j], t);
            else
                Subtract<Simd128, Vector128<double>>(rest + k * Lanes, t + j * Lanes, batch.Gram[j], t);
        }

        return group.Width == 1 ? MovePair(group.Start) : MoveGroup(group, 1) | MoveGroup(group, -1);
    }

    // The exact minimum over a column and its knockoff, of ½(1 − s/2)t² + ¼sd² − pt − qd + max(|t|, |d|).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool MovePair(int j)
    {
        var (forSum, forDifference) = (new Vector<double>(1 / (1 - batch.S[j] / 2)), new Vector<double>(2 / batch.S[j]));
        var (one, moves) = (Vector<double>.One, Vector<double>.Zero);
        double[] originals = batch.Originals[j],
            knockoffs = batch.Knockoffs[j];
        for (int lane = 0, at = j * Lanes; lane < Lanes; lane += Vector<double>.Count, at += Vector<double>.Count)
        {
            Vector<double> own = new(originals, lane),
                twin = new(knockoffs, lane);
            Vector<double> p = (own + twin) * 0.5 + Vector.Load(rest + lane),
                q = (own - twin) * 0.5;
            Vector<double> a = Vector.Abs(p),
                b = Vector.Abs(q);
            var alone = Vector.MaxNative(a + b - one, Vector<double>.Zero);
            var sum = Vector.MinNative(Vector.MaxNative(alone, (a - one) * forSum), a * forSum) | (p ^ a);
            var difference = Vector.MinNative(Vector.MaxNative(alone, (b - one) * forDifference), b * forDifference) | (q ^ b);
            moves = Vector.MaxNative(moves, Vector.Abs(sum - Vector.Load(t + at)));
            sum.Store(t + at);
            difference.Store(d + at);
        }

        return Vector.GreaterThanAny(moves, new Vector<double>(Tolerance));
    }

    // The minimum over a variable's coefficients (side 1) or its knockoff's (side −1), with the other side's held.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool MoveGroup(ColumnGroup group, double side)
    {
        var (products, moves) = (side > 0 ? batch.Originals : batch.Knockoffs, Vector<double>.Zero);
        var pulls = MemoryMarshal.Cast<double, Vector<double>>(new double[group.Width * Vector<double>.Count].AsSpan());
        for (var lane = 0; lane < Lanes; lane += Vector<double>.Count)
        {
            var squares = Vector<double>.Zero;
            for (int k = 0, j = group.Start; k < pulls.Length; k++, j++)
            {
                var held = (Vector.Load(t + j * Lanes + lane) - Vector.Load(d + j * Lanes + lane) * side) * 0.5;
                pulls[k] = new Vector<double>(products[j], lane) + Vector.Load(rest + k * Lanes + lane) - held * (1 - batch.S[j]);
                squares += pulls[k] * pulls[k];
            }

            var penalty = new Vector<double>(group.Width);
            var kept = Vector<double>.One - Vector.SquareRoot(penalty / Vector.MaxNative(squares, penalty));
            for (int k = 0, at = group.Start * Lanes + lane; k < pulls.Length; k++, at += Lanes)
            {
                var (next, held) = (kept * pulls[k], (Vector.Load(t + at) - Vector.Load(d + at) * side) * 0.5);
                moves = Vector.MaxNative(moves, Vector.Abs(next + held - Vector.Load(t + at)));
                (next + held).Store(t + at);
                ((next - held) * side).Store(d + at);
            }
        }

        return Vector.GreaterThanAny(moves, new Vector<double>(Tolerance));
    }

    private void Contrast(ColumnGroup group, double[] target)
    {
        for (var lane = 0; lane < Lanes; lane++)
        {
            var (own, twin) = (0.0, 0.0);
            for (int k = 0, at = group.Start * Lanes + lane; k < group.Width; k++, at += Lanes)
                (own, twin) = (own + (t[at] + d[at]) * (t[at] + d[at]), twin + (t[at] - d[at]) * (t[at] - d[at]));
            target[lane] = (Math.Sqrt(own) - Math.Sqrt(twin)) / 2;
        }
    }
}

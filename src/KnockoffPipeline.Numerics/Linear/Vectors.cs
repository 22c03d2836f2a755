using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KnockoffPipeline.Numerics;

/// <summary>Vector arithmetic. The first span sets the length; the others must be at least as long.</summary>
internal static class Vectors
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref var a = ref MemoryMarshal.GetReference(x);
        ref var b = ref MemoryMarshal.GetReference(y[..x.Length]);
        nuint i = 0,
            length = (nuint)x.Length,
            step = (nuint)Vector<double>.Count;
        Vector<double> first = default,
            second = default;
        for (; i + 2 * step <= length; i += 2 * step)
        {
            first = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a, i), Vector.LoadUnsafe(ref b, i), first);
            second = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a, i + step), Vector.LoadUnsafe(ref b, i + step), second);
        }

        if (i + step <= length)
        {
            first = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a, i), Vector.LoadUnsafe(ref b, i), first);
            i += step;
        }

        var sum = Vector.Sum(first + second);
        for (; i < length; i++)
            sum += Unsafe.Add(ref a, i) * Unsafe.Add(ref b, i);
        return sum;
    }

    /// <summary>The products of x with four others over some rows, for one reading of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double A, double B, double C, double D) FourDots(
        double[] x,
        Range rows,
        double[] a,
        double[] b,
        double[] c,
        double[] d
    )
    {
        var (start, length) = rows.GetOffsetAndLength(x.Length);
        var shared = MemoryMarshal.Cast<double, Vector<double>>(x.AsSpan(start, length));
        ref var first = ref MemoryMarshal.GetReference(a.AsSpan(start, length));
        ref var second = ref MemoryMarshal.GetReference(b.AsSpan(start, length));
        ref var third = ref MemoryMarshal.GetReference(c.AsSpan(start, length));
        ref var fourth = ref MemoryMarshal.GetReference(d.AsSpan(start, length));
        var (sumA, sumB, sumC, sumD) = (Vector<double>.Zero, Vector<double>.Zero, Vector<double>.Zero, Vector<double>.Zero);
        nuint at = 0;
        foreach (var part in shared)
        {
            sumA = Vector.MultiplyAddEstimate(part, Vector.LoadUnsafe(ref first, at), sumA);
            sumB = Vector.MultiplyAddEstimate(part, Vector.LoadUnsafe(ref second, at), sumB);
            sumC = Vector.MultiplyAddEstimate(part, Vector.LoadUnsafe(ref third, at), sumC);
            sumD = Vector.MultiplyAddEstimate(part, Vector.LoadUnsafe(ref fourth, at), sumD);
            at += (nuint)Vector<double>.Count;
        }

        var sums = (A: Vector.Sum(sumA), B: Vector.Sum(sumB), C: Vector.Sum(sumC), D: Vector.Sum(sumD));
        for (var i = start + (int)at; i < start + length; i++)
            sums = (sums.A + x[i] * a[i], sums.B + x[i] * b[i], sums.C + x[i] * c[i], sums.D + x[i] * d[i]);
        return sums;
    }

    /// <summary>target += factor · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> x)
    {
        ref var to = ref MemoryMarshal.GetReference(target);
        ref var from = ref MemoryMarshal.GetReference(x[..target.Length]);
        nuint i = 0,
            length = (nuint)target.Length,
            step = (nuint)Vector<double>.Count;
        var factors = new Vector<double>(factor);
        for (; i + step <= length; i += step)
        {
            Vector
                .MultiplyAddEstimate(factors, Vector.LoadUnsafe(ref from, i), Vector.LoadUnsafe(ref to, i))
                .StoreUnsafe(ref to, i);
        }

        for (; i < length; i++)
            Unsafe.Add(ref to, i) += factor * Unsafe.Add(ref from, i);
    }

    /// <summary>target += factor · Σⱼ weights[j] · columns[j], four columns a pass, passing over weights of 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddCombination(Span<double> target, double factor, double[][] columns, ReadOnlySpan<double> weights)
    {
        Span<int> waiting = stackalloc int[4];
        var count = 0;
        for (var j = 0; j < weights.Length; j++)
        {
            waiting[count] = j;
            count += weights[j] != 0 ? 1 : 0;
            if (count < 4)
                continue;
            count = 0;
            ref var to = ref MemoryMarshal.GetReference(target);
            ref var a = ref MemoryMarshal.GetReference(columns[waiting[0]].AsSpan(0, target.Length));
            ref var b = ref MemoryMarshal.GetReference(columns[waiting[1]].AsSpan(0, target.Length));
            ref var c = ref MemoryMarshal.GetReference(columns[waiting[2]].AsSpan(0, target.Length));
            ref var d = ref MemoryMarshal.GetReference(columns[waiting[3]].AsSpan(0, target.Length));
            Vector<double> wa = new(factor * weights[waiting[0]]),
                wb = new(factor * weights[waiting[1]]);
            Vector<double> wc = new(factor * weights[waiting[2]]),
                wd = new(factor * weights[waiting[3]]);
            nuint i = 0,
                length = (nuint)target.Length,
                step = (nuint)Vector<double>.Count;
            for (; i + step <= length; i += step)
            {
                var sum = Vector.MultiplyAddEstimate(wa, Vector.LoadUnsafe(ref a, i), Vector.LoadUnsafe(ref to, i));
                sum = Vector.MultiplyAddEstimate(wb, Vector.LoadUnsafe(ref b, i), sum);
                sum = Vector.MultiplyAddEstimate(wc, Vector.LoadUnsafe(ref c, i), sum);
                Vector.MultiplyAddEstimate(wd, Vector.LoadUnsafe(ref d, i), sum).StoreUnsafe(ref to, i);
            }

            for (; i < length; i++)
            {
                Unsafe.Add(ref to, i) +=
                    wa[0] * Unsafe.Add(ref a, i)
                    + wb[0] * Unsafe.Add(ref b, i)
                    + wc[0] * Unsafe.Add(ref c, i)
                    + wd[0] * Unsafe.Add(ref d, i);
            }
        }

        foreach (var j in waiting[..count])
            AddScaled(target, factor * weights[j], columns[j]);
    }

    /// <summary>target = (x − shift) · factors, element by element. The target may be x itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ShiftAndMultiply(Span<double> target, ReadOnlySpan<double> x, double shift, ReadOnlySpan<double> factors)
    {
        ref var to = ref MemoryMarshal.GetReference(target);
        ref var from = ref MemoryMarshal.GetReference(x[..target.Length]);
        ref var by = ref MemoryMarshal.GetReference(factors[..target.Length]);
        nuint i = 0,
            length = (nuint)target.Length,
            step = (nuint)Vector<double>.Count;
        var shifts = new Vector<double>(shift);
        for (; i + step <= length; i += step)
            ((Vector.LoadUnsafe(ref from, i) - shifts) * Vector.LoadUnsafe(ref by, i)).StoreUnsafe(ref to, i);
        for (; i < length; i++)
            Unsafe.Add(ref to, i) = (Unsafe.Add(ref from, i) - shift) * Unsafe.Add(ref by, i);
    }

    public static void Scale(Span<double> x, double factor)
    {
        foreach (ref var value in x)
            value *= factor;
    }

    public static void Shift(Span<double> x, double amount)
    {
        foreach (ref var value in x)
            value += amount;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Sum(ReadOnlySpan<double> x)
    {
        var whole = MemoryMarshal.Cast<double, Vector<double>>(x);
        var sums = Vector<double>.Zero;
        foreach (var part in whole)
            sums += part;
        var sum = Vector.Sum(sums);
        foreach (var value in x[(whole.Length * Vector<double>.Count)..])
            sum += value;
        return sum;
    }

    /// <summary>The mean, weighted unless the weights are null.</summary>
    public static double Mean(double[] x, double[]? weights = null) =>
        weights is null ? Sum(x) / x.Length : Dot(x, weights) / Sum(weights);

    /// <summary>Σ(x − centre)².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double SquaresAbout(ReadOnlySpan<double> x, double centre)
    {
        var (sums, centres, i) = (Vector<double>.Zero, new Vector<double>(centre), 0);
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            var deviations = new Vector<double>(x[i..]) - centres;
            sums += deviations * deviations;
        }

        var sum = Vector.Sum(sums);
        for (; i < x.Length; i++)
            sum += (x[i] - centre) * (x[i] - centre);
        return sum;
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    /// <summary>Pearson's correlation; 0 if either is constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Correlation(double[] x, double[] y)
    {
        double meanX = Mean(x),
            meanY = Mean(y),
            xx = 0,
            xy = 0,
            yy = 0;
        for (var i = 0; i < x.Length; i++)
        {
            double a = x[i] - meanX,
                b = y[i] - meanY;
            (xx, xy, yy) = (xx + a * a, xy + a * b, yy + b * b);
        }

        return xx > 0 && yy > 0 ? xy / Math.Sqrt(xx) / Math.Sqrt(yy) : 0;
    }

    public static double[] Filled(int length, double value)
    {
        var x = GC.AllocateUninitializedArray<double>(length);
        x.AsSpan().Fill(value);
        return x;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// A stream of xoshiro256++ (Blackman and Vigna, 2021), for one thread. It is ours, not the runtime's, so that
/// a seed means the same in every version of .NET.
/// </summary>
internal sealed class Rng
{
    private const int Layers = 256;
    private const double TailStart = 3.6541528853610088;
    private const double LayerArea = 0.00492867323399;
    private const double UnitScale = 1.0 / (1UL << 53);
    private static readonly double[] Edges = ZigguratEdges();

    private ulong s0,
        s1,
        s2,
        s3;

    public Rng(ulong seed)
    {
        s0 = StreamKey.Mix(seed);
        s1 = StreamKey.Mix(s0);
        s2 = StreamKey.Mix(s1);
        s3 = StreamKey.Mix(s2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        var result = BitOperations.RotateLeft(s0 + s3, 23) + s0;
        var shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    /// <summary>Uniform on [0, 1).</summary>
    public double NextUniform() => (long)(NextBits() >> 11) * UnitScale;

    /// <summary>Uniform on 0 to count − 1.</summary>
    public int NextIndex(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    public bool NextCoin() => (long)NextBits() < 0;

    /// <summary>Standard normal, by the ziggurat method (Marsaglia and Tsang, 2000).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextNormal() => NextNormal(Edges);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillNormal(Span<double> values)
    {
        var edges = Edges;
        foreach (ref var value in values)
            value = NextNormal(edges);
    }

    /// <summary>Columns of independent standard normal values.</summary>
    public double[][] NormalMatrix(int rows, int columns)
    {
        var matrix = new double[columns][];
        for (var j = 0; j < columns; j++)
            FillNormal(matrix[j] = GC.AllocateUninitializedArray<double>(rows));
        return matrix;
    }

    /// <summary>Gamma with unit scale (Marsaglia and Tsang, 2000).</summary>
    public double NextGamma(double shape)
    {
        if (shape < 1)
            return NextGamma(shape + 1) * Math.Pow(1 - NextUniform(), 1 / shape);
        var d = shape - 1.0 / 3;
        while (true)
        {
            var z = NextNormal();
            var root = 1 + z / Math.Sqrt(9 * d);
            var v = root * root * root;
            if (v > 0 && Math.Log(1 - NextUniform()) < z * z / 2 + d * (1 - v + Math.Log(v)))
                return d * v;
        }
    }

    public double NextChiSquare(double degreesOfFreedom) => 2 * NextGamma(degreesOfFreedom / 2);

    /// <summary>An index with probability proportional to its weight, which must not be negative.</summary>
    public int NextCategory(ReadOnlySpan<double> weights)
    {
        var total = 0.0;
        foreach (var weight in weights)
            total += weight;
        var left = NextUniform() * total;
        var index = 0;
        while (index < weights.Length - 1 && (left -= weights[index]) >= 0)
            index++;
        return index;
    }

    /// <summary>0 to count − 1 in a uniformly random order.</summary>
    public int[] Permutation(int count)
    {
        var order = new int[count];
        for (var i = 0; i < count; i++)
        {
            var j = NextIndex(i + 1);
            order[i] = order[j];
            order[j] = i;
        }

        return order;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double NextNormal(double[] edges)
    {
        var bits = NextBits();
        var layer = (int)(bits & (Layers - 1));
        var x = ((long)bits >> 10) * UnitScale * edges[layer];
        return Math.Abs(x) < edges[layer + 1] ? x : OutsideCore(layer, x);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double OutsideCore(int layer, double x)
    {
        if (layer > 0)
        {
            var below = Density(Edges[layer]);
            var height = below + NextUniform() * (Density(Edges[layer + 1]) - below);
            return height < Density(x) ? x : NextNormal();
        }

        while (true)
        {
            var excess = -Math.Log(1 - NextUniform()) / TailStart;
            if (-2 * Math.Log(1 - NextUniform()) > excess * excess)
                return Math.CopySign(TailStart + excess, x);
        }
    }

    private static double Density(double x) => Math.Exp(-x * x / 2);

    private static double[] ZigguratEdges()
    {
        var edges = new double[Layers + 1];
        edges[0] = LayerArea / Density(TailStart);
        edges[1] = TailStart;
        for (var i = 2; i < Layers; i++)
            edges[i] = Math.Sqrt(-2 * Math.Log(LayerArea / edges[i - 1] + Density(edges[i - 1])));
        return edges;
    }
}

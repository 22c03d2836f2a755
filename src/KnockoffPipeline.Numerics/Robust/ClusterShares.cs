using System.Numerics;
using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The degrees of freedom of a block of q orthonormal contrasts: η = q(q + 1) / Σᵢⱼ [tr(Pᵢⱼ²) + (tr Pᵢⱼ)²], which is
/// Satterthwaite's ν for q = 1 and the HTZ value of Pustejovsky and Tipton (2018) otherwise. This sums the terms with
/// i = j, for which Pⱼⱼ = Yⱼ'Yⱼ is cluster j's share of the block's information.
/// </summary>
internal sealed class ClusterShares(ColumnGroup[] blocks)
{
    private const double MostLeverage = 0.9;

    private readonly double[] totals = new double[blocks.Length],
        own = new double[blocks.Length],
        inflated = new double[blocks.Length];

    /// <summary>Adds a cluster, given its rows of Y, their mean leverage, and their sampling weights if they have any.</summary>
    public void Add(double[][] y, int start, int n, double leverage, ReadOnlySpan<double> weights)
    {
        for (var b = 0; b < blocks.Length; b++)
            Add(b, y, start, n, leverage, weights);
    }

    /// <summary>Whether a cluster's sum of squares in each column of Y is all that <see cref="AddSquares"/> needs of it.</summary>
    public bool AreSingle { get; } = Array.TrueForAll(blocks, block => block.Width == 1);

    /// <summary>Adds a cluster without sampling weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSquares(double[] squares, double leverage)
    {
        for (var b = 0; b < squares.Length; b++)
        {
            var sum = 2 * squares[b] * squares[b];
            (totals[b], own[b]) = (totals[b] + squares[b], own[b] + sum);
            inflated[b] += sum / (1 - double.MinNative(MostLeverage, double.MaxNative(leverage, squares[b])));
        }
    }

    /// <summary>Adds each of the first rows of Y as a cluster.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRows(double[][] y, ReadOnlySpan<double> leverages, ReadOnlySpan<double> weights)
    {
        for (var b = 0; b < blocks.Length; b++)
        {
            var (column, row) = (y[blocks[b].Start], 0);
            var (traces, plain, raised) = (Vector<double>.Zero, Vector<double>.Zero, Vector<double>.Zero);
            for (
                ;
                blocks[b].Width == 1 && weights.IsEmpty && row + Vector<double>.Count <= leverages.Length;
                row += Vector<double>.Count
            )
            {
                var share = new Vector<double>(column, row) * new Vector<double>(column, row);
                var along = Vector.MinNative(
                    Vector.MaxNative(new Vector<double>(leverages[row..]), share),
                    new Vector<double>(MostLeverage)
                );
                (traces, plain, raised) = (
                    traces + share,
                    plain + 2 * share * share,
                    raised + 2 * share * share / (Vector<double>.One - along)
                );
            }

            (totals[b], own[b], inflated[b]) = (
                totals[b] + Vector.Sum(traces),
                own[b] + Vector.Sum(plain),
                inflated[b] + Vector.Sum(raised)
            );
            for (; row < leverages.Length; row++)
                Add(b, y, row, 1, leverages[row], weights.IsEmpty ? [] : weights.Slice(row, 1));
        }
    }

    public void Add(ClusterShares other)
    {
        Vectors.AddScaled(totals, 1, other.totals);
        Vectors.AddScaled(own, 1, other.own);
        Vectors.AddScaled(inflated, 1, other.inflated);
    }

    /// <summary>η, at least 1, from the sum of the terms with i ≠ j if that is known.</summary>
    public double Freedom(int block, double? betweenClusters)
    {
        double q = blocks[block].Width,
            scale = totals[block] / q;
        var sum = betweenClusters is { } known ? own[block] + known : inflated[block];
        return scale > 1e-9 && sum > 0 ? Math.Max(1, q * (q + 1) * scale * scale / sum) : 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int b, double[][] y, int start, int n, double leverage, ReadOnlySpan<double> weights)
    {
        var (first, width) = blocks[b];
        double trace = 0,
            squares = 0;
        for (var s = first; s < first + width; s++)
        {
            for (var t = first; t <= s; t++)
            {
                var entry = Product(y[s].AsSpan(start, n), y[t].AsSpan(start, n), weights);
                squares += (s == t ? 1 : 2) * entry * entry;
                trace += s == t ? entry : 0;
            }
        }

        var sum = squares + trace * trace;
        totals[b] += trace;
        own[b] += sum;
        // The terms with i ≠ j add about the leverage's share, and exactly that for clusters that are all alike.
        var along = weights.IsEmpty ? double.MaxNative(leverage, trace / width) : leverage;
        inflated[b] += sum / (1 - double.MinNative(MostLeverage, along));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Product(ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> weights)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Length; i++)
            sum += a[i] * b[i] * (weights.IsEmpty ? 1 : weights[i]);
        return sum;
    }
}

using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>The random effects of one grouping: each unit has one for each column.</summary>
/// <param name="Units">The unit of each row.</param>
/// <param name="Columns">A value a row, with mean squares near 1. The first is the intercept's.</param>
/// <param name="Correlated">How many of the first columns have effects that may be correlated.</param>
internal sealed record RandomTerm(Clustering Units, double[][] Columns, int Correlated)
{
    public int Width => Columns.Length;

    public int Size => Units.Count * Columns.Length;
}

/// <summary>
/// Z, the sparse matrix of all random terms. A vector of effects holds one term after another, and in each the effects of
/// one unit after another.
/// </summary>
internal sealed class EffectDesign
{
    /// <param name="terms">Those with the most units first.</param>
    public EffectDesign(RandomTerm[] terms)
    {
        Terms = terms;
        Offsets = new int[terms.Length + 1];
        for (var g = 0; g < terms.Length; g++)
            Offsets[g + 1] = Offsets[g] + terms[g].Size;
    }

    public RandomTerm[] Terms { get; }

    /// <summary>Where each term's effects start, and at last where all end.</summary>
    public int[] Offsets { get; }

    public int Size => Offsets[^1];

    /// <summary>rows += factor·Zb.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(double[] rows, double factor, double[] effects)
    {
        for (var g = 0; g < Terms.Length; g++)
        {
            var (ofRow, k) = (Terms[g].Units.OfRow, Terms[g].Width);
            for (var c = 0; c < k; c++)
            {
                var (column, first) = (Terms[g].Columns[c], Offsets[g] + c);
                for (var i = 0; i < rows.Length; i++)
                    rows[i] += factor * column[i] * effects[first + k * ofRow[i]];
            }
        }
    }

    /// <summary>Z'Wr, where null weights are all 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Sums(double[] rows, double[]? weights)
    {
        var sums = new double[Size];
        for (var g = 0; g < Terms.Length; g++)
        {
            var (ofRow, k) = (Terms[g].Units.OfRow, Terms[g].Width);
            for (var c = 0; c < k; c++)
            {
                var (column, first) = (Terms[g].Columns[c], Offsets[g] + c);
                for (var i = 0; i < rows.Length; i++)
                    sums[first + k * ofRow[i]] += column[i] * (weights is null ? rows[i] : weights[i] * rows[i]);
            }
        }

        return sums;
    }

    /// <summary>Each unit's effects times its term's matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Apply(double[][][] matrices, double[] effects, bool transposed = false)
    {
        var result = new double[Size];
        for (var g = 0; g < Terms.Length; g++)
        {
            var (k, end) = (Terms[g].Width, Offsets[g + 1]);
            for (var a = 0; a < k; a++)
            {
                for (var b = 0; b < k; b++)
                {
                    var entry = transposed ? matrices[g][a][b] : matrices[g][b][a];
                    for (var unit = Offsets[g]; entry != 0 && unit < end; unit += k)
                        result[unit + a] += entry * effects[unit + b];
                }
            }
        }

        return result;
    }

    /// <summary>sum += factor·Σⱼ (xⱼyⱼ' + yⱼxⱼ')/2 over the units of one term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProducts(double[][] sum, int term, double factor, double[] x, double[] y)
    {
        var (k, end) = (Terms[term].Width, Offsets[term + 1]);
        for (var a = 0; a < k; a++)
        {
            for (var b = 0; b < k; b++)
            {
                var total = 0.0;
                for (var unit = Offsets[term]; unit < end; unit += k)
                    total += x[unit + a] * y[unit + b];
                sum[a][b] += factor * total / 2;
                sum[b][a] += factor * total / 2;
            }
        }
    }
}

using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>The lasso's active columns with their signs, and the Cholesky factor R'R of their Gram matrix.</summary>
internal sealed class ActiveSet(double[][] gram)
{
    private readonly double[][] upper = new double[gram.Length][];
    private readonly double[] inversePivots = new double[gram.Length];

    // R'⁻¹ signs, which grows by one entry when a column enters.
    private readonly double[] halfSolved = new double[gram.Length];
    private readonly double[] work = new double[gram.Length];

    public int Count { get; private set; }

    public int[] Columns { get; } = new int[gram.Length];

    public double[] Signs { get; } = new double[gram.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddIfIndependent(int column, int sign)
    {
        var k = Count;
        var source = gram[column];
        var above = new double[k + 1];
        for (var i = 0; i < k; i++)
            above[i] = (source[Columns[i]] - Vectors.Dot(above.AsSpan(0, i), upper[i])) * inversePivots[i];
        var rest = source[column] - Vectors.Dot(above, above);
        if (rest <= Cholesky.AliasTolerance * source[column])
            return;
        above[k] = Math.Sqrt(rest);
        (upper[k], Columns[k], Signs[k]) = (above, column, sign);
        Count++;
        Finish(k);
    }

    /// <summary>Takes a column out, and makes the factor triangular again by Givens rotations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Remove(int column)
    {
        var place = Array.IndexOf(Columns, column, 0, Count--);
        for (var k = place; k < Count; k++)
            (upper[k], Columns[k], Signs[k]) = (upper[k + 1], Columns[k + 1], Signs[k + 1]);
        for (var k = place; k < Count; k++)
        {
            var length = Math.Sqrt(upper[k][k] * upper[k][k] + upper[k][k + 1] * upper[k][k + 1]);
            double cos = upper[k][k] / length,
                sin = upper[k][k + 1] / length;
            for (var later = k; later < Count; later++)
            {
                var r = upper[later];
                (r[k], r[k + 1]) = (cos * r[k] + sin * r[k + 1], cos * r[k + 1] - sin * r[k]);
            }

            Finish(k);
        }
    }

    /// <summary>Writes (R'R)⁻¹ signs to the active entries of a vector over all columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveForSigns(double[] direction)
    {
        halfSolved.AsSpan(0, Count).CopyTo(work);
        for (var i = Count - 1; i >= 0; i--)
        {
            var value = direction[Columns[i]] = work[i] * inversePivots[i];
            Vectors.AddScaled(work.AsSpan(0, i), -value, upper[i]);
        }
    }

    private void Finish(int k)
    {
        inversePivots[k] = 1 / upper[k][k];
        halfSolved[k] = (Signs[k] - Vectors.Dot(halfSolved.AsSpan(0, k), upper[k])) * inversePivots[k];
    }
}

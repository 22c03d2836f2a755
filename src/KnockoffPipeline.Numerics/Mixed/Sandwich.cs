using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>Rows that add to the scores of independent units: each adds x·w·(x'c − offset), with x less its shifts.</summary>
/// <param name="Columns">Sorted by unit; the last is y, which has no score.</param>
/// <param name="Shifts">What to take off each.</param>
/// <param name="Residual">c.</param>
/// <param name="Places">The score that each column but y adds to.</param>
/// <param name="Starts">Each unit's first row, and at last the number of rows.</param>
internal sealed record ScoreRows(ColumnView[] Columns, double[] Shifts, double[] Residual, int[] Places, int[] Starts)
{
    public double[]? Weights { get; init; }

    public double[]? Offsets { get; init; }
}

/// <summary>The middle of the sandwich variance (Liang and Zeger, 1986): the Gram matrix of the scores of independent units.</summary>
internal static class Sandwich
{
    private const int BlockRows = 2048;

    /// <summary>Σⱼ sⱼsⱼ', width × width, in one pass over parts that have the same units. Only a batch of scores is held.</summary>
    public static double[][] Meat(ScoreRows[] parts, int width, ParallelOptions parallel)
    {
        var units = parts[0].Starts.Length - 1;
        var batch = Math.Min(units, BlockRows);
        var sums = new double[Math.Min(RowProblem.MostStrands, (units + batch - 1) / batch)][][];
        Parallel.For(0, sums.Length, parallel, strand =>
        {
            var (sum, scores) = (sums[strand] = Matrices.Zeros(width, width), Matrices.Zeros(batch, width));
            var block = Matrices.Zeros(BlockRows, parts.Max(part => part.Columns.Length));
            for (var first = strand * batch; first < units; first += sums.Length * batch)
            {
                Array.ForEach(scores, Array.Clear);
                foreach (var part in parts)
                    AddScores(part, first, Math.Min(first + batch, units), block, scores);
                Matrices.AddTo(sum, CrossProducts.Gram(scores));
            }
        });
        foreach (var sum in sums.AsSpan(1))
            Matrices.AddTo(sums[0], sum);
        return sums[0];
    }

    private static void AddScores(ScoreRows part, int firstUnit, int endUnit, double[][] block, double[][] scores)
    {
        var (buffer, owners, unit) = (new double[BlockRows], new int[BlockRows], firstUnit);
        for (var first = part.Starts[firstUnit]; first < part.Starts[endUnit]; first += BlockRows)
        {
            var residuals = buffer.AsSpan(0, Math.Min(BlockRows, part.Starts[endUnit] - first));
            Read(part, first, block, residuals);
            for (var i = 0; i < residuals.Length; i++)
            {
                while (first + i >= part.Starts[unit + 1])
                    unit++;
                owners[i] = unit - firstUnit;
            }

            for (var k = 0; k < part.Places.Length; k++)
                AddProducts(block[k], residuals, owners, scores[part.Places[k]]);
        }
    }

    // Fills the block with shifted columns, and gives their weighted residuals.
    private static void Read(ScoreRows part, int first, double[][] block, Span<double> residuals)
    {
        residuals.Clear();
        for (var k = 0; k < part.Columns.Length; k++)
        {
            var column = block[k].AsSpan(0, residuals.Length);
            part.Columns[k].CopyTo(first, column);
            Vectors.Shift(column, -part.Shifts[k]);
            Vectors.AddScaled(residuals, part.Residual[k], column);
        }

        if (part.Offsets is not null)
            Vectors.AddScaled(residuals, -1, part.Offsets.AsSpan(first, residuals.Length));
        if (part.Weights is not null)
            Vectors.ShiftAndMultiply(residuals, residuals, 0, part.Weights.AsSpan(first, residuals.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddProducts(double[] column, ReadOnlySpan<double> residuals, int[] owners, double[] totals)
    {
        for (var i = 0; i < residuals.Length; i++)
            totals[owners[i]] += column[i] * residuals[i];
    }
}

namespace KnockoffPipeline.Numerics;

/// <summary>A weighted least-squares problem, which is only ever read a block of rows at a time.</summary>
/// <param name="Columns">The predictors, and last the response.</param>
/// <param name="Shifts">What to take off each column.</param>
/// <param name="Weights">Null for equal ones.</param>
/// <param name="Gram">The weighted Gram matrix of the shifted columns.</param>
internal sealed record RowProblem(ColumnView[] Columns, double[] Shifts, double[]? Weights, double[][] Gram)
{
    public const int BlockRows = 1024;

    // The strands are fixed, not one a thread, so that the order of the sums does not depend on the threads.
    public const int MostStrands = 8;

    public int Rows => Columns[0].Length;

    /// <summary>Sums the Gram matrix. With a constant, which is then column 0, the others are shifted to mean zero.</summary>
    public static RowProblem Of(ColumnView[] columns, double[]? weights, bool hasConstant, ParallelOptions parallel)
    {
        var shifts = new double[columns.Length];
        if (hasConstant)
            Parallel.For(1, columns.Length, parallel, j => shifts[j] = columns[j].Mean(weights));
        var problem = new RowProblem(columns, shifts, weights, []);
        var blocks = (problem.Rows + BlockRows - 1) / BlockRows;
        var sums = new double[Math.Clamp(blocks / 4, 1, MostStrands)][][];
        Parallel.For(0, sums.Length, parallel, strand =>
        {
            sums[strand] = problem.SumOver(
                (int)((long)problem.Rows * strand / sums.Length),
                (int)((long)problem.Rows * (strand + 1) / sums.Length),
                null
            );
        });
        foreach (var sum in sums.AsSpan(1))
            Matrices.AddTo(sums[0], sum);
        return problem with { Gram = sums[0] };
    }

    /// <summary>The problem on some of its columns, in the order given.</summary>
    public RowProblem Keep(int[] indices) =>
        new(
            Array.ConvertAll(indices, j => Columns[j]),
            Matrices.Pick(Shifts, indices),
            Weights,
            Matrices.Submatrix(Gram, indices)
        );

    /// <summary>The problem with its rows in another order.</summary>
    public RowProblem Reordered(int[] rows) =>
        this with
        {
            Columns = Array.ConvertAll(Columns, column => column.Pick(rows)),
            Weights = Weights is null ? null : Matrices.Pick(Weights, rows),
        };

    /// <summary>Fills the first rows of a block with √w(x − shift), and the rest with zeros.</summary>
    public void Read(int first, int count, double[][] block)
    {
        var roots = Weights is null ? null : Array.ConvertAll(Weights[first..(first + count)], Math.Sqrt);
        for (var j = 0; j < Columns.Length; j++)
        {
            var target = block[j].AsSpan(0, count);
            Columns[j].CopyTo(first, target);
            if (roots is not null)
                Vectors.ShiftAndMultiply(target, target, Shifts[j], roots);
            else if (Shifts[j] != 0)
                Vectors.Shift(target, -Shifts[j]);
            block[j].AsSpan(count).Clear();
        }
    }

    /// <summary>The Gram matrix of a run of rows, after they are multiplied by a square matrix if one is given.</summary>
    public double[][] SumOver(int first, int end, double[][]? transform)
    {
        var blocks = Math.Max(1, (end - first + BlockRows - 1) / BlockRows);
        var rows = (end - first + blocks - 1) / blocks;
        using var lease = new Lease();
        var (block, sum) = (
            lease.Zeros(Math.Min(BlockRows, (rows + 63) / 64 * 64), Columns.Length),
            Matrices.Zeros(Columns.Length, Columns.Length)
        );
        for (var start = first; start < end; start += rows)
        {
            Read(start, Math.Min(rows, end - start), block);
            if (transform is not null)
                MatrixProduct.MultiplyInPlace(block, transform);
            CrossProducts.AddLower(sum, block, ..rows);
        }

        Matrices.MirrorLower(sum);
        return sum;
    }

    /// <summary>A copy of one column less its shift, unweighted.</summary>
    public double[] Shifted(int j)
    {
        var column = Columns[j].Copy();
        Vectors.Shift(column, -Shifts[j]);
        return column;
    }

    /// <summary>Σⱼ weights[j]·(column j − its shift), unweighted.</summary>
    public double[] Combine(double[] coefficients)
    {
        var result = Vectors.Filled(Rows, -Vectors.Dot(coefficients, Shifts));
        for (var j = 0; j < coefficients.Length; j++)
        {
            if (coefficients[j] != 0)
                Columns[j].AddTo(result, coefficients[j]);
        }

        return result;
    }
}

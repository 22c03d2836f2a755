using System.Buffers;

namespace KnockoffPipeline.Numerics;

/// <summary>A column that is read a block of rows at a time, so that it need not be stored. Safe from many threads.</summary>
internal abstract class ColumnView
{
    private const int SumRows = 8192;

    public abstract int Length { get; }

    public static ColumnView Of(double[] values) => new Stored(values);

    public static ColumnView Constant(int length, double value) => new Repeated(length, value);

    /// <summary>values[rows[i]] at place i.</summary>
    public static ColumnView Picked(double[] values, int[] rows) => new Gathered(values, rows);

    /// <summary>Fills the target with the rows from the first given.</summary>
    public abstract void CopyTo(int first, Span<double> target);

    /// <summary>All rows. It may be the column's own array, which must not be written to.</summary>
    public virtual double[] Whole() => Copy();

    public double[] Copy()
    {
        var values = GC.AllocateUninitializedArray<double>(Length);
        CopyTo(0, values);
        return values;
    }

    /// <summary>Another column, kept as this one is: one that is on disk writes it there, and so lets go of what it reads from.</summary>
    public virtual ColumnView Beside(ColumnView derived) => derived;

    /// <summary>Row rows[i] at place i.</summary>
    public ColumnView Pick(int[] rows) => Beside(Picked(Whole(), rows));

    /// <summary>Σ(x − centre)², or some part of it that is above what is enough.</summary>
    public double SquaresAbout(double centre, double enough = double.PositiveInfinity) =>
        SumOfBlocks((_, block) => Vectors.SquaresAbout(block, centre), enough);

    /// <summary>The mean, weighted unless the weights are null.</summary>
    public double Mean(double[]? weights) =>
        weights is null
            ? SumOfBlocks((_, block) => Vectors.Sum(block)) / Length
            : SumOfBlocks((first, block) => Vectors.Dot(block, weights.AsSpan(first))) / Vectors.Sum(weights);

    /// <summary>target += factor · this.</summary>
    public void AddTo(double[] target, double factor) =>
        SumOfBlocks(
            (first, block) =>
            {
                Vectors.AddScaled(target.AsSpan(first, block.Length), factor, block);
                return 0;
            }
        );

    /// <summary>The number of NaNs.</summary>
    public int CountGaps() => (int)SumOfBlocks((_, block) => double.IsNaN(Vectors.Sum(block)) ? block.Count(double.NaN) : 0);

    /// <summary>Some rows, in the buffer unless the column has them ready.</summary>
    protected virtual ReadOnlySpan<double> Read(int first, Span<double> buffer)
    {
        CopyTo(first, buffer);
        return buffer;
    }

    private double SumOfBlocks(Func<int, ReadOnlySpan<double>, double> part, double enough = double.PositiveInfinity)
    {
        var (buffer, sum) = (ArrayPool<double>.Shared.Rent(SumRows), 0.0);
        for (var first = 0; first < Length && !(sum > enough); first += SumRows)
            sum += part(first, Read(first, buffer.AsSpan(0, Math.Min(SumRows, Length - first))));
        ArrayPool<double>.Shared.Return(buffer);
        return sum;
    }

    private sealed class Stored(double[] values) : ColumnView
    {
        public override int Length => values.Length;

        public override void CopyTo(int first, Span<double> target) => values.AsSpan(first, target.Length).CopyTo(target);

        public override double[] Whole() => values;

        protected override ReadOnlySpan<double> Read(int first, Span<double> buffer) => values.AsSpan(first, buffer.Length);
    }

    private sealed class Repeated(int length, double value) : ColumnView
    {
        public override int Length => length;

        public override void CopyTo(int first, Span<double> target) => target.Fill(value);
    }

    private sealed class Gathered(double[] values, int[] rows) : ColumnView
    {
        public override int Length => rows.Length;

        public override void CopyTo(int first, Span<double> target)
        {
            var places = rows.AsSpan(first, target.Length);
            for (var i = 0; i < target.Length; i++)
                target[i] = values[places[i]];
        }
    }
}

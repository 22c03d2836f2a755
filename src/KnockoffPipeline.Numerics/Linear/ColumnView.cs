namespace KnockoffPipeline.Numerics;

/// <summary>A column that is read a block of rows at a time, so that it need not be stored. Safe from many threads.</summary>
internal abstract class ColumnView
{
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

    /// <summary>Σ(x − centre)².</summary>
    public double SquaresAbout(double centre)
    {
        var (buffer, sum) = (new double[Math.Min(Length, RowProblem.BlockRows)], 0.0);
        for (var first = 0; first < Length; first += buffer.Length)
        {
            var block = buffer.AsSpan(0, Math.Min(buffer.Length, Length - first));
            CopyTo(first, block);
            sum += Vectors.SquaresAbout(block, centre);
        }

        return sum;
    }

    private sealed class Stored(double[] values) : ColumnView
    {
        public override int Length => values.Length;

        public override void CopyTo(int first, Span<double> target) => values.AsSpan(first, target.Length).CopyTo(target);

        public override double[] Whole() => values;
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

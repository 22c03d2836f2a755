namespace KnockoffPipeline.Model;

/// <summary>Fills the target with a column's rows from the first given.</summary>
internal delegate void RowReader(int first, Span<double> target);

/// <summary>Where a column's numbers live: in memory, or on disk if the table does not fit. Reading is safe from many threads.</summary>
internal abstract class ValueStore
{
    public abstract int Length { get; }

    /// <summary>The array, if the numbers are in memory.</summary>
    public virtual double[]? Held => null;

    public static ValueStore Of(double[] values) => new InMemory(values);

    /// <summary>Fills the target with the rows from the first given.</summary>
    public abstract void CopyTo(int first, Span<double> target);

    /// <summary>All rows. From disk they are read anew whenever nobody holds them, so writing to them changes nothing for sure.</summary>
    public abstract double[] Whole();

    /// <summary>Changes the numbers in place.</summary>
    public abstract void Edit(Action<double[]> change);

    /// <summary>Keeps other numbers in the same kind of place.</summary>
    public virtual ValueStore Beside(double[] values) => Beside(values.Length, Of(values).CopyTo);

    /// <summary>The same for numbers that are worked out a run of rows at a time.</summary>
    public virtual ValueStore Beside(int length, RowReader read)
    {
        var values = new double[length];
        read(0, values);
        return Of(values);
    }

    private sealed class InMemory(double[] numbers) : ValueStore
    {
        public override int Length => numbers.Length;

        public override double[] Held => numbers;

        public override void CopyTo(int first, Span<double> target) => numbers.AsSpan(first, target.Length).CopyTo(target);

        public override double[] Whole() => numbers;

        public override void Edit(Action<double[]> change) => change(numbers);

        public override ValueStore Beside(double[] values) => new InMemory(values);
    }
}

namespace KnockoffPipeline.Numerics;

/// <summary>A column of a mixed model as the sum of two parts, either of which is null if it is zero.</summary>
/// <param name="Deviations">A value a row, sorted by cluster. They sum to zero in each.</param>
/// <param name="Means">A value a cluster.</param>
internal sealed record Regressor(ColumnView? Deviations, ColumnView? Means)
{
    /// <summary>Splits a column whose rows are sorted by cluster. One that is constant in each has no deviations.</summary>
    public static Regressor Split(ColumnView column, Clustering sorted)
    {
        var values = column.Whole();
        var means = sorted.Means(values);
        return new Regressor(
            sorted.VariesWithin(values) ? column.Beside(sorted.Deviations(values, means)) : null,
            column.Beside(ColumnView.Of(means))
        );
    }
}

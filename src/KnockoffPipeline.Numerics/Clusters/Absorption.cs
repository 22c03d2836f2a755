namespace KnockoffPipeline.Numerics;

/// <summary>Effects of groups that are taken out of columns without dummies.</summary>
internal interface IAbsorption
{
    /// <summary>The degrees of freedom that the effects use.</summary>
    int Dimension { get; }

    /// <summary>False once the search for some column's effects has run out of steps.</summary>
    bool Converged => true;

    /// <summary>Replaces a column by its residuals, in place. Safe from many threads.</summary>
    void Apply(double[] column);

    /// <summary>A column's residuals, kept beside it.</summary>
    sealed ColumnView Residuals(ColumnView column)
    {
        var values = column.Copy();
        Apply(values);
        return column.Beside(ColumnView.Of(values));
    }
}

/// <summary>Takes out each cluster's mean, which is weighted unless the weights are null.</summary>
internal sealed class Centring(Clustering clusters, double[]? weights) : IAbsorption
{
    public int Dimension => clusters.Count;

    public void Apply(double[] column) => clusters.Subtract(column, clusters.Means(column, weights));
}

namespace KnockoffPipeline.Numerics;

/// <summary>Replaces a column by its weighted least-squares residuals on the cluster effects and some other columns.</summary>
internal sealed class Projection
{
    private readonly IAbsorption? absorbed;
    private readonly double[][] basis,
        weightedBasis;

    /// <param name="absorbed">The clusters' effects, under the same weights; null for none.</param>
    /// <param name="columns">The other columns.</param>
    /// <param name="shifts">What to take off each of them.</param>
    /// <param name="weights">Null for equal ones.</param>
    public Projection(IAbsorption? absorbed, double[][] columns, double[] shifts, double[]? weights)
    {
        this.absorbed = absorbed;
        basis = Matrices.Copy(columns);
        for (var j = 0; j < basis.Length; j++)
        {
            Vectors.Shift(basis[j], -shifts[j]);
            absorbed?.Apply(basis[j]);
        }

        MatrixProduct.MultiplyInPlace(basis, new Cholesky(CrossProducts.Gram(basis, weights)).InverseUpper());
        weightedBasis = weights is null ? basis : Matrices.Copy(basis);
        if (weights is null)
            return;
        foreach (var column in weightedBasis)
            Vectors.ShiftAndMultiply(column, column, 0, weights);
    }

    /// <summary>In place. Safe from many threads.</summary>
    public void Apply(double[] column)
    {
        absorbed?.Apply(column);
        Vectors.AddCombination(column, -1, basis, Matrices.ApplyTransposed(weightedBasis, column));
    }

    public double[] Residuals(double[] column)
    {
        var copy = column.AsSpan().ToArray();
        Apply(copy);
        return copy;
    }
}

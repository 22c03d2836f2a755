namespace KnockoffPipeline.Numerics;

/// <summary>The leading principal components of many unit columns, by subspace iteration.</summary>
internal static class CommonFactors
{
    private const int Passes = 6,
        Spare = 8;

    // Correlated neighbours lift the bulk somewhat above that edge. Taking it for factors would cost freedom, and each would hold
    // much of the very columns that it is to predict.
    private const double Margin = 1.5;

    /// <summary>
    /// Orthonormal columns: at most so many eigenvectors of XX' whose eigenvalues are above the edge that noise would reach on d
    /// degrees of freedom (Marchenko and Pastur, 1967), given the variance that those before them have left.
    /// </summary>
    public static double[][] Find(double[][] columns, int freedom, int most, Rng rng)
    {
        if (most == 0)
            return [];
        var (p, rows) = (columns.Length, columns[0].Length);
        var (basis, image) = (Array.Empty<double[]>(), rng.NormalMatrix(rows, Math.Min(most + Spare, Math.Min(p, freedom))));
        for (var pass = 0; pass < Passes; pass++)
            image = Times(columns, basis = Orthonormal(image));

        var inner = Array.ConvertAll(image, column => Matrices.ApplyTransposed(basis, column));
        Matrices.MirrorLower(inner);
        var (values, vectors) = Matrices.Eigen(inner);
        var (count, rest) = (0, (double)p);
        double Edge() => Margin * rest / p * Math.Pow(1 + Math.Sqrt((double)p / (freedom - count)), 2);
        while (count < Math.Min(most, values.Length - 1) && values[^(count + 1)] > Edge())
            rest -= values[^++count];
        return count == 0 ? [] : MatrixProduct.Multiply(basis, vectors[^count..]);
    }

    /// <summary>An orthonormal basis of some columns' span.</summary>
    public static double[][] Orthonormal(double[][] columns)
    {
        if (columns.Length == 0)
            return [];
        var factor = new Cholesky(CrossProducts.Gram(columns));
        return [.. MatrixProduct.Multiply(columns, factor.InverseUpper()).Where((_, j) => !factor.IsDependent(j))];
    }

    // XX'V, a few hundred columns of X at a time.
    private static double[][] Times(double[][] columns, double[][] v)
    {
        var (sum, rows) = (Matrices.Zeros(v[0].Length, v.Length), Matrices.Transpose(v));
        foreach (var some in columns.Chunk(240))
            Matrices.AddTo(sum, MatrixProduct.Multiply(some, Matrices.Transpose(MatrixProduct.Multiply(rows, some))));
        return sum;
    }
}

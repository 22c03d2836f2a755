using MathNet.Numerics.LinearAlgebra;

namespace KnockoffPipeline.Numerics;

/// <summary>Small operations on matrices, which are arrays of columns throughout: a[j][i] is row i of column j.</summary>
internal static class Matrices
{
    public static double[][] Zeros(int rows, int columns)
    {
        var a = new double[columns][];
        for (var j = 0; j < columns; j++)
            a[j] = new double[rows];
        return a;
    }

    public static double[][] Identity(int size)
    {
        var a = Zeros(size, size);
        for (var j = 0; j < size; j++)
            a[j][j] = 1;
        return a;
    }

    public static double[][] Copy(double[][] a) => Array.ConvertAll(a, column => column.AsSpan().ToArray());

    public static double[] Diagonal(double[][] a)
    {
        var diagonal = new double[a.Length];
        for (var j = 0; j < a.Length; j++)
            diagonal[j] = a[j][j];
        return diagonal;
    }

    public static double[][] Transpose(double[][] a)
    {
        var result = Zeros(a.Length, a.Length == 0 ? 0 : a[0].Length);
        for (var j = 0; j < a.Length; j++)
        {
            for (var i = 0; i < result.Length; i++)
                result[i][j] = a[j][i];
        }

        return result;
    }

    /// <summary>Transposes a square matrix, tile by tile, and returns it.</summary>
    public static double[][] TransposeInPlace(double[][] a)
    {
        const int tile = 16;
        for (var first = 0; first < a.Length; first += tile)
        {
            for (var i = first; i < a.Length; i++)
            {
                var column = a[i];
                for (var j = first; j < Math.Min(first + tile, i); j++)
                    (column[j], a[j][i]) = (a[j][i], column[j]);
            }
        }

        return a;
    }

    /// <summary>The rows and columns with the given indices, in that order.</summary>
    public static double[][] Submatrix(double[][] a, int[] indices) => Array.ConvertAll(indices, j => Pick(a[j], indices));

    /// <summary>The square block on the diagonal that starts at an index.</summary>
    public static double[][] Block(double[][] a, int start, int size) =>
        Array.ConvertAll(a[start..(start + size)], column => column[start..(start + size)]);

    public static double[][] BlockDiagonal(double[][][] blocks)
    {
        var size = blocks.Sum(block => block.Length);
        var a = Zeros(size, size);
        var start = 0;
        foreach (var block in blocks)
        {
            for (var j = 0; j < block.Length; j++)
                block[j].CopyTo(a[start + j], start);
            start += block.Length;
        }

        return a;
    }

    /// <summary>From a Gram matrix, that of the later columns' residuals on the first few.</summary>
    public static double[][] PartialOut(double[][] gram, int leading)
    {
        var rest = Block(gram, leading, gram.Length - leading);
        if (leading == 0)
            return rest;
        var factor = new Cholesky(Block(gram, 0, leading));
        var explained = Array.ConvertAll(gram[leading..], column => column[..leading]);
        foreach (var column in explained)
            factor.SolveTransposed(column);
        var lost = CrossProducts.Gram(explained);
        for (var j = 0; j < rest.Length; j++)
            Vectors.AddScaled(rest[j], -1, lost[j]);
        return rest;
    }

    public static double[] Pick(double[] x, int[] indices)
    {
        var picked = new double[indices.Length];
        for (var i = 0; i < indices.Length; i++)
            picked[i] = x[indices[i]];
        return picked;
    }

    /// <summary>Ax, for a matrix with at least one column.</summary>
    public static double[] Apply(double[][] a, double[] x)
    {
        var result = new double[a[0].Length];
        Vectors.AddCombination(result, 1, a, x.AsSpan(0, a.Length));
        return result;
    }

    /// <summary>A'x.</summary>
    public static double[] ApplyTransposed(double[][] a, double[] x)
    {
        var result = new double[a.Length];
        for (var j = 0; j < a.Length; j++)
            result[j] = Vectors.Dot(a[j], x);
        return result;
    }

    /// <summary>Takes from x its part in the span of some orthonormal columns, and returns that same array.</summary>
    public static double[] ProjectOut(double[][] basis, double[] x)
    {
        Vectors.AddCombination(x, -1, basis, ApplyTransposed(basis, x));
        return x;
    }

    /// <summary>T'AT, for a symmetric A.</summary>
    public static double[][] Congruence(double[][] a, double[][] t)
    {
        var result = MatrixProduct.Multiply(Transpose(MatrixProduct.Multiply(a, t)), t);
        MirrorLower(result);
        return result;
    }

    /// <summary>DAD, for a diagonal D.</summary>
    public static double[][] ScaleBothSides(double[][] a, double[] d)
    {
        var result = Zeros(d.Length, d.Length);
        for (var j = 0; j < d.Length; j++)
        {
            Vectors.AddScaled(result[j], d[j], a[j]);
            Vectors.ShiftAndMultiply(result[j], result[j], 0, d);
        }

        return result;
    }

    /// <summary>The factors that scale a Gram matrix to a unit diagonal; 0 for a column of zeros.</summary>
    public static double[] UnitScales(double[][] gram) =>
        Array.ConvertAll(Diagonal(gram), squares => squares > 0 ? 1 / Math.Sqrt(squares) : 0);

    /// <summary>Makes a matrix symmetric, in place, from its entries a[i][j] with j ≤ i.</summary>
    public static void MirrorLower(double[][] a)
    {
        for (var i = 0; i < a.Length; i++)
        {
            var source = a[i];
            for (var j = 0; j < i; j++)
                a[j][i] = source[j];
        }
    }

    /// <summary>The eigenvalues of a symmetric matrix, rising, and the eigenvectors as columns.</summary>
    public static (double[] Values, double[][] Vectors) Eigen(double[][] symmetric) =>
        symmetric.Length == 1
            ? (
                [symmetric[0][0]],
                [
                    [1.0],
                ]
            )
            : Decompose(symmetric);

    /// <summary>A function of a symmetric matrix, such as its square root, taken on the eigenvalues.</summary>
    public static double[][] MapEigenvalues(double[][] symmetric, Func<double, double> function)
    {
        var (values, vectors) = Eigen(symmetric);
        var result = Zeros(values.Length, values.Length);
        for (var k = 0; k < values.Length; k++)
        {
            var mapped = function(values[k]);
            for (var j = 0; j < values.Length; j++)
                Vectors.AddScaled(result[j], mapped * vectors[k][j], vectors[k]);
        }

        return result;
    }

    // Apart from Eigen, so that a run without factors does not load Math.NET.
    private static (double[], double[][]) Decompose(double[][] symmetric)
    {
        var decomposition = Matrix<double>.Build.DenseOfColumnArrays(symmetric).Evd(Symmetricity.Symmetric);
        return (decomposition.D.Diagonal().ToArray(), decomposition.EigenVectors.ToColumnArrays());
    }

    /// <summary>T'AT for a symmetric A and a block-diagonal T, which is given by its blocks.</summary>
    public static double[][] BlockCongruence(double[][] a, double[][][] blocks)
    {
        if (blocks.Length == a.Length)
            return Mirrored(ScaleBothSides(a, Array.ConvertAll(blocks, block => block[0][0])));

        double[][] Multiply(double[][] x)
        {
            var (product, start) = (Zeros(x.Length, x.Length), 0);
            foreach (var block in blocks)
            {
                for (var j = 0; j < block.Length; j++)
                {
                    for (var i = 0; i < block.Length; i++)
                        Vectors.AddScaled(product[start + j], block[j][i], x[start + i]);
                }

                start += block.Length;
            }

            return product;
        }

        return Mirrored(Multiply(TransposeInPlace(Multiply(a))));
    }

    private static double[][] Mirrored(double[][] a)
    {
        MirrorLower(a);
        return a;
    }

    public static void AddTo(double[][] target, double[][] more)
    {
        for (var j = 0; j < target.Length; j++)
            Vectors.AddScaled(target[j], 1, more[j]);
    }
}

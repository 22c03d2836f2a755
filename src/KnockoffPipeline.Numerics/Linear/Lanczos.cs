namespace KnockoffPipeline.Numerics;

/// <summary>The largest eigenvalues of a large symmetric matrix, by Lanczos's method with full reorthogonalisation.</summary>
internal static class Lanczos
{
    private const int FirstSteps = 64;
    private const double Tolerance = 1e-9;

    /// <summary>Some of the largest eigenvalues, rising, with their vectors; or all, where that is about as quick.</summary>
    /// <param name="symmetric">With no repeated value among the largest, as a matrix from data has none.</param>
    /// <param name="wanted">From the largest values that are known so far, rising, to the number that must be exact.</param>
    public static (double[] Values, double[][] Vectors) Leading(double[][] symmetric, Func<double[], int> wanted)
    {
        var (basis, diagonal, beside) = (new List<double[]>(), new List<double>(), new List<double>());
        var next = new Rng(0).NormalMatrix(symmetric.Length, 1)[0];
        for (var steps = FirstSteps; 3 * steps <= symmetric.Length; steps *= 2)
        {
            while (basis.Count < steps)
            {
                Vectors.Scale(next, 1 / Vectors.Norm(next));
                basis.Add(next);
                next = Matrices.Apply(symmetric, next);
                diagonal.Add(Vectors.Dot(next, basis[^1]));
                double[][] known = [.. basis];
                for (var pass = 0; pass < 2; pass++)
                    Matrices.ProjectOut(known, next);
                beside.Add(Vectors.Norm(next));
                if (!(beside[^1] > Tolerance * Math.Abs(diagonal[0])))
                    return Matrices.Eigen(symmetric);
            }

            var small = Matrices.Zeros(steps, steps);
            for (var j = 0; j < steps; j++)
                (small[j][j], small[j][Math.Max(0, j - 1)]) = (diagonal[j], j > 0 ? beside[j - 1] : diagonal[0]);
            Matrices.MirrorLower(small);
            var (values, vectors) = Matrices.Eigen(small);
            var count = Math.Clamp(wanted(values), 1, steps);
            if (Array.TrueForAll(vectors[^count..], vector => Math.Abs(beside[^1] * vector[^1]) <= Tolerance * values[^1]))
                return (values[^count..], MatrixProduct.Multiply([.. basis], vectors[^count..]));
        }

        return Matrices.Eigen(symmetric);
    }
}

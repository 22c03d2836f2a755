namespace KnockoffPipeline.Numerics;

/// <summary>
/// A = R'R with R upper triangular, built column by column. A column that depends on those before it is passed over,
/// which finds aliases, and is given the coefficient 0 in every solution.
/// </summary>
internal sealed class Cholesky
{
    /// <summary>A column is dependent when those before it leave less than this share of its sum of squares.</summary>
    public const double AliasTolerance = 1e-10;

    // A pivot's rounding error is about 10⁻¹⁶ of the squares that cancel in it.
    private const double CancellationTolerance = 1e-13;

    // From this size on, four columns share each pass over the factor.
    private const int TogetherFrom = 128;

    private readonly double[] inversePivots;

    /// <summary>Factors a symmetric positive semidefinite matrix, which is left as it is.</summary>
    public Cholesky(double[][] a, double tolerance = AliasTolerance)
        : this(a, tolerance, mindsCancellation: false) { }

    private Cholesky(double[][] a, double tolerance, bool mindsCancellation)
    {
        var p = a.Length;
        Upper = Matrices.Zeros(p, p);
        inversePivots = new double[p];
        for (var j = 0; j < p; j++)
        {
            var above = Upper[j].AsSpan(0, j);
            var solved = p < TogetherFrom || (j | 3) >= p ? 0 : j & ~3;
            if (solved == j && j > 0)
            {
                for (var k = j; k < j + 4; k++)
                    a[k].AsSpan(0, j).CopyTo(Upper[k]);
                SolveFourTransposed(Upper.AsSpan(j, 4), 0, j);
            }

            for (var i = solved; i < j; i++)
                above[i] = (a[j][i] - Vectors.Dot(above[..i], Upper[i])) * inversePivots[i];
            var rest = a[j][j] - Vectors.Dot(above, above);
            if (rest > tolerance * a[j][j] && rest > (mindsCancellation ? CancellationTolerance * Cancelling(a, above) : 0))
            {
                Upper[j][j] = Math.Sqrt(rest);
                inversePivots[j] = 1 / Upper[j][j];
                Rank++;
            }
        }
    }

    /// <summary>The columns of R. For Z with independent standard normal entries, the rows of ZR have covariance A.</summary>
    public double[][] Upper { get; }

    public int Rank { get; }

    /// <summary>Whether A is positive definite.</summary>
    public bool IsFullRank => Rank == Upper.Length;

    /// <summary>The log of the determinant of the independent columns.</summary>
    public double LogDeterminant => -2 * inversePivots.Where(pivot => pivot > 0).Sum(Math.Log);

    /// <summary>
    /// At twice the cost, also finds a column that is the difference of nearly equal ones, whose pivot is all rounding error
    /// and yet not small.
    /// </summary>
    public static Cholesky FindingAliases(double[][] a) => new(a, AliasTolerance, mindsCancellation: true);

    public bool IsDependent(int column) => inversePivots[column] == 0;

    /// <summary>A⁻¹b.</summary>
    public double[] Solve(double[] b)
    {
        var x = b.AsSpan().ToArray();
        SolveTransposed(x);
        SolveUpper(x);
        return x;
    }

    /// <summary>x ← R'⁻¹x, on as many leading columns as x has entries.</summary>
    public void SolveTransposed(Span<double> x)
    {
        for (var i = 0; i < x.Length; i++)
            x[i] = (x[i] - Vectors.Dot(x[..i], Upper[i])) * inversePivots[i];
    }

    /// <summary>x ← R⁻¹x, on as many leading columns as x has entries.</summary>
    public void SolveUpper(Span<double> x)
    {
        for (var i = x.Length - 1; i >= 0; i--)
        {
            x[i] *= inversePivots[i];
            Vectors.AddScaled(x[..i], -x[i], Upper[i]);
        }
    }

    /// <summary>R⁻¹. If A = X'X, the columns of XR⁻¹ are orthonormal, or zero where dependent.</summary>
    public double[][] InverseUpper()
    {
        if (Upper.Length >= TogetherFrom)
            return Matrices.TransposeInPlace(InverseLower());
        var inverse = Matrices.Identity(Upper.Length);
        for (var j = 0; j < inverse.Length; j++)
            SolveUpper(inverse[j].AsSpan(0, j + 1));
        return inverse;
    }

    public double[][] Inverse() =>
        CrossProducts.Gram(Upper.Length < TogetherFrom ? Matrices.Transpose(InverseUpper()) : InverseLower());

    // R'⁻¹.
    private double[][] InverseLower()
    {
        var p = Upper.Length;
        double[][] inverse = [.. Matrices.Identity(p), .. Matrices.Zeros(p, 3)];
        for (var j = 0; j < p; j += 4)
            SolveFourTransposed(inverse.AsSpan(j, 4), j, p);
        return inverse[..p];
    }

    // SolveTransposed on the entries from the first up to the end, for columns that are zero before them.
    private void SolveFourTransposed(ReadOnlySpan<double[]> x, int first, int end)
    {
        var (a, b, c, d) = (x[0], x[1], x[2], x[3]);
        for (var i = first; i < end; i++)
        {
            var (dots, pivot) = (Vectors.FourDots(Upper[i], first..i, a, b, c, d), inversePivots[i]);
            (a[i], b[i], c[i], d[i]) = (
                (a[i] - dots.A) * pivot,
                (b[i] - dots.B) * pivot,
                (c[i] - dots.C) * pivot,
                (d[i] - dots.D) * pivot
            );
        }
    }

    // The sum of squares of the terms in a column's regression on those before it.
    private double Cancelling(double[][] a, ReadOnlySpan<double> above)
    {
        var coefficients = above.ToArray();
        SolveUpper(coefficients);
        var sum = 0.0;
        for (var i = 0; i < coefficients.Length; i++)
            sum += coefficients[i] * coefficients[i] * a[i][i];
        return sum;
    }
}

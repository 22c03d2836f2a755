namespace KnockoffPipeline.Numerics;

/// <summary>The solution of normal equations in centred columns, for the columns as they were.</summary>
internal sealed class Solution
{
    /// <summary>Columns that are known to be independent may come this near to dependence under a covariance.</summary>
    public const double PivotTolerance = 1e-14;

    // The covariance of the coefficients at a residual variance of 1.
    private readonly double[][] unscaled;

    /// <param name="gram">Of independent columns, and last y.</param>
    /// <param name="centres">What was taken off each of them. If any is not zero, column 0 is the constant.</param>
    public Solution(double[][] gram, double[] centres)
    {
        var width = gram.Length - 1;
        var factor = new Cholesky(Matrices.Block(gram, 0, width), PivotTolerance);
        var beta = gram[width][..width];
        factor.SolveTransposed(beta);
        ResidualSquares = gram[width][width] - Vectors.Dot(beta, beta);
        factor.SolveUpper(beta);
        Residual = [.. beta.Select(value => -value), 1];

        // The intercept of the columns as they were is a combination of all coefficients.
        var contrasts = Matrices.Identity(width);
        for (var k = 1; k < width; k++)
            contrasts[0][k] = -centres[k];
        Coefficients = Matrices.ApplyTransposed(contrasts, beta);
        Coefficients[0] += centres[width];
        Directions = Array.ConvertAll(contrasts, factor.Solve);
        unscaled = Array.ConvertAll(Directions, direction => Matrices.ApplyTransposed(contrasts, direction));
    }

    public double[] Coefficients { get; }

    /// <summary>The combination of the centred columns that is the residual: (−β, 1).</summary>
    public double[] Residual { get; }

    public double ResidualSquares { get; }

    /// <summary>For each coefficient, the combination of the centred columns' scores that is its error.</summary>
    public double[][] Directions { get; }

    /// <summary>Their covariance, with the residual variance estimated on so many degrees of freedom.</summary>
    public double[][] Covariance(int freedom) =>
        Matrices.ScaleBothSides(unscaled, Vectors.Filled(unscaled.Length, Math.Sqrt(ResidualSquares / freedom)));
}

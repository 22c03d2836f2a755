using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>Random matrices for tests.</summary>
internal static class Designs
{
    /// <summary>The correlations ρ^|i − j|.</summary>
    public static double[][] Decaying(int size, double rho) =>
        [
            .. Enumerable
                .Range(0, size)
                .Select(j => Enumerable.Range(0, size).Select(i => Math.Pow(rho, Math.Abs(i - j))).ToArray()),
        ];

    public static double[][] Normal(Rng rng, int rows, int columns, double rho) =>
        MatrixProduct.Multiply(rng.NormalMatrix(rows, columns), new Cholesky(Decaying(columns, rho)).Upper);

    /// <summary>The cross-products of the centred columns.</summary>
    public static double[][] Scatter(double[][] columns) =>
        CrossProducts.Gram(columns, null, Array.ConvertAll(columns, column => column.Average()));

    public static double[][] Correlation(double[][] columns) =>
        Matrices.ScaleBothSides(Scatter(columns), Matrices.UnitScales(Scatter(columns)));
}

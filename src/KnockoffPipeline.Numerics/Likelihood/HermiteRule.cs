namespace KnockoffPipeline.Numerics;

/// <summary>Gauss–Hermite quadrature: ∫f(z)dz/√(2π) ≈ Σ exp(LogWeightsₖ)·f(Nodesₖ), for f near a standard normal curve.</summary>
internal sealed record HermiteRule(double[] Nodes, double[] LogWeights)
{
    public const int MostNodes = 61;

    private static readonly double[] Limits = [0.3, 0.6, 1, 1.6];
    private static readonly Lazy<HermiteRule>[] Rules = Array.ConvertAll(
        [9, 13, 21, 35, MostNodes],
        count => new Lazy<HermiteRule>(() => WithNodes(count))
    );

    /// <summary>
    /// The grade that an intercept needs whose posterior has this standard deviation on the link's scale. The wider it is, the
    /// more of the link's bend it spans, and the less normal it is.
    /// </summary>
    public static int GradeFor(double spread)
    {
        var grade = 0;
        while (grade < Limits.Length && spread > Limits[grade])
            grade++;
        return grade;
    }

    public static HermiteRule OfGrade(int grade) => Rules[grade].Value;

    // The nodes are the eigenvalues of the recurrence of the orthonormal polynomials pₖ, and a weight is 1/Σpₖ².
    private static HermiteRule WithNodes(int count)
    {
        var recurrence = Matrices.Zeros(count, count);
        for (var k = 1; k < count; k++)
            recurrence[k][k - 1] = recurrence[k - 1][k] = Math.Sqrt(k);
        var nodes = Matrices.Eigen(recurrence).Values;
        return new(nodes, Array.ConvertAll(nodes, LogWeight));

        double LogWeight(double z)
        {
            var (before, value, squares) = (0.0, 1.0, 1.0);
            for (var k = 1; k < count; k++)
            {
                (before, value) = (value, (z * value - Math.Sqrt(k - 1) * before) / Math.Sqrt(k));
                squares += value * value;
            }

            return z * z / 2 - Math.Log(squares);
        }
    }
}

using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>The elastic net on a Gram matrix, by coordinate descent (Friedman, Hastie and Tibshirani, 2010).</summary>
internal static class CoordinateDescent
{
    public const int MostSweeps = 100_000;

    /// <summary>
    /// Minimises ½b'Gb − b'c + Σ l1ⱼ|bⱼ| + ½Σ l2ⱼbⱼ², in place from a warm start. A column that stays at zero costs
    /// one comparison a sweep, so the work is that of the active set.
    /// </summary>
    /// <returns>Whether a sweep found no optimality condition violated by more than the tolerance.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Solve(
        GramProblem problem,
        double[] l1,
        double[] l2,
        double[] coefficients,
        double tolerance,
        int sweeps = MostSweeps
    )
    {
        var gradient = problem.Gradient(coefficients);
        for (var sweep = 0; sweep < sweeps; sweep++)
        {
            var worst = 0.0;
            for (var j = 0; j < coefficients.Length; j++)
            {
                var old = coefficients[j];
                if (old == 0 && Math.Abs(gradient[j]) <= l1[j])
                    continue;
                var column = problem.Gram[j];
                var pull = gradient[j] + column[j] * old;
                var curvature = column[j] + l2[j];
                var next = Math.Abs(pull) <= l1[j] || curvature <= 0 ? 0 : (pull - Math.CopySign(l1[j], pull)) / curvature;
                coefficients[j] = next;
                Vectors.AddScaled(gradient, old - next, column);
                worst = Math.Max(worst, Math.Abs(old - next) * curvature);
            }

            if (worst <= tolerance)
                return true;
        }

        return false;
    }

    /// <summary>The solutions on a falling grid, with l1 = λ·lasso and l2 = λ·ridge for every column.</summary>
    public static LassoPath Path(GramProblem problem, double[] grid, double lasso, double ridge, double tolerance = 1e-7)
    {
        var path = new LassoPath();
        double[] coefficients = new double[problem.Size],
            l1 = new double[problem.Size],
            l2 = new double[problem.Size];
        path.Add(double.MaxValue, coefficients);
        foreach (var lambda in grid)
        {
            Array.Fill(l1, lambda * lasso);
            Array.Fill(l2, lambda * ridge);
            path.Converged &= Solve(problem, l1, l2, coefficients, tolerance * problem.LargestLambda);
            path.Add(lambda, coefficients);
        }

        return path;
    }
}

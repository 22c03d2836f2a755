using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The one-step jackknife (H − Hⱼ)⁻¹gⱼ, by conjugate gradients with H⁻¹ as the preconditioner. Hⱼ is never formed, and a
/// unit of little leverage needs one or two steps.
/// </summary>
internal sealed class UnitInfluence(Curvature curvature, double[][] inverse, int mostRows)
{
    private const int StrandUnits = 1024;

    // A unit that alone determines a coefficient has leverage 1 and score 0 there. This makes that 0/0 a 0.
    private const double Removed = 1 - 1e-4;

    // The residual r, H⁻¹r, the direction p, Hp, and (H − Hⱼ)p.
    private readonly double[] residual = new double[inverse.Length],
        solved = new double[inverse.Length],
        direction = new double[inverse.Length],
        whole = new double[inverse.Length],
        product = new double[inverse.Length],
        change = new double[inverse.Length],
        scratch = new double[mostRows];

    /// <summary>Replaces the scores, a column a coefficient and a row a unit, by the influences. The inverse is H⁻¹.</summary>
    /// <returns>False if the steps for some unit ran out.</returns>
    public static bool Replace(
        double[][] scores,
        Curvature curvature,
        double[][] inverse,
        int[] unitStarts,
        ParallelOptions parallel
    )
    {
        var (units, rowStarts) = (unitStarts.Length - 1, curvature.Design.RowStarts(unitStarts));
        var found = true;
        Parallel.For(0, (units + StrandUnits - 1) / StrandUnits, parallel, strand =>
        {
            var some = Enumerable.Range(strand * StrandUnits, Math.Min(StrandUnits, units - strand * StrandUnits));
            var workspace = new UnitInfluence(curvature, inverse, some.Max(unit => rowStarts[unit + 1] - rowStarts[unit]));
            foreach (var unit in some)
            {
                if (!workspace.Solve(scores, unit, unitStarts[unit], unitStarts[unit + 1]))
                    found = false;
            }
        });
        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Solve(double[][] scores, int unit, int first, int end)
    {
        for (var k = 0; k < residual.Length; k++)
            (residual[k], change[k], direction[k], whole[k]) = (scores[k][unit], 0, 0, 0);
        var size = Precondition();
        var (enough, kept) = (1e-7 * size, 0.0);
        for (var step = 0; step <= 4 * residual.Length && size > enough; step++)
        {
            for (var k = 0; k < residual.Length; k++)
                (direction[k], whole[k]) = (solved[k] + kept * direction[k], residual[k] + kept * whole[k]);
            curvature.Multiply(first, end, direction, product, scratch);
            for (var k = 0; k < residual.Length; k++)
                product[k] = whole[k] - Removed * product[k];
            var length = size / Math.Max(Vectors.Dot(direction, product), (1 - Removed) * Vectors.Dot(direction, whole));
            Vectors.AddScaled(change, length, direction);
            Vectors.AddScaled(residual, -length, product);
            var next = Precondition();
            (size, kept) = (next, next / size);
        }

        for (var k = 0; k < residual.Length; k++)
            scores[k][unit] = change[k] + solved[k];
        return !(size > enough);
    }

    private double Precondition()
    {
        Array.Clear(solved);
        Vectors.AddCombination(solved, 1, inverse, residual);
        return Vectors.Dot(solved, residual);
    }
}

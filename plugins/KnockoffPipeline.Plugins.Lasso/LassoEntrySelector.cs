using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Lasso;

/// <summary>
/// W is the largest λ at which a variable or its knockoff enters the lasso path, negative if the knockoff is first.
/// The path is exact for single columns. With factors it is a group lasso on a grid, with entries interpolated.
/// </summary>
internal sealed class LassoEntrySelector : IMomentSelector
{
    private const double GridRatio = 0.9;
    private const double Tolerance = 1e-5;

    public PluginInfo Info { get; } =
        new("lasso-entry", "The signed largest penalty at which a variable or its knockoff enters the lasso.")
        {
            Citation =
                "Barber, R. F. and Candès, E. J. (2015). Controlling the false discovery rate via knockoffs. "
                + "The Annals of Statistics, 43(5), 2055–2085.",
        };

    public double[] Score(Moments moments, PluginContext context)
    {
        var problem = new GramProblem(moments.Gram, moments.Products);
        var w = new double[moments.Variables.Count];
        if (problem.LargestLambda == 0)
            return w;

        // The solvers break ties by position, so a coin decides which side of each pair comes first.
        var signs = Array.ConvertAll(w, _ => 2 * context.Random.NextIndex(2) - 1);
        var sides = new ColumnGroup[2 * w.Length];
        for (var v = 0; v < w.Length; v++)
        {
            var (start, width, p) = (moments.Variables[v].Start, moments.Variables[v].Width, problem.Size / 2);
            sides[2 * v] = new ColumnGroup(signs[v] > 0 ? start : p + start, width);
            sides[2 * v + 1] = new ColumnGroup(signs[v] > 0 ? p + start : start, width);
        }

        // What enters only at a tenth of the noise level is noise.
        var noise = Math.Sqrt(moments.ResidualVariance ?? moments.ResponseSquares);
        var floor = Math.Clamp(0.1 * noise, 1e-9 * problem.LargestLambda, 0.01 * problem.LargestLambda);
        var (entries, converged) = sides.Length == problem.Size ? Exactly(problem, sides, floor) : OnGrid(problem, sides, floor);
        if (!converged)
            context.Warn(Contrasts.NotConverged);
        for (var v = 0; v < w.Length; v++)
            w[v] = signs[v] * Math.Sign(entries[2 * v] - entries[2 * v + 1]) * Math.Max(entries[2 * v], entries[2 * v + 1]);
        return w;
    }

    private static (double[] Entries, bool Converged) Exactly(GramProblem problem, ColumnGroup[] sides, double floor)
    {
        var order = Array.ConvertAll(sides, side => side.Start);
        var path = LassoHomotopy.Trace(
            new(Matrices.Submatrix(problem.Gram, order), Matrices.Pick(problem.Products, order)),
            floor
        );
        var entries = new double[sides.Length];
        for (var knot = path.Lambdas.Count - 1; knot > 0; knot--)
        {
            var coefficients = path.Coefficients[knot];
            for (var k = 0; k < entries.Length; k++)
                entries[k] = coefficients[k] != 0 ? path.Lambdas[knot - 1] : entries[k];
        }

        return (entries, path.Converged);
    }

    private static (double[] Entries, bool Converged) OnGrid(GramProblem problem, ColumnGroup[] sides, double floor)
    {
        static double Size(double[] values, ColumnGroup side) =>
            Vectors.Norm(values.AsSpan(side.Start, side.Width)) / Math.Sqrt(side.Width);

        var (entries, b, converged) = (new double[sides.Length], new double[problem.Size], true);
        for (
            var above = sides.Max(side => Size(problem.Products, side));
            above > floor && AnyPairWaits(entries);
            above *= GridRatio
        )
        {
            var (gradient, lambda) = (problem.Gradient(b), above * GridRatio);
            converged &= GroupLasso.Solve(problem, sides, lambda, b, Tolerance * lambda);
            for (var k = 0; k < sides.Length; k++)
            {
                if (entries[k] > 0 || Size(b, sides[k]) is not (> 0 and var excess))
                    continue;
                // The side fell short of the penalty at the λ above and exceeds it here: it entered in between.
                var shortfall = Math.Max(0, above - Size(gradient, sides[k]));
                entries[k] = lambda + (above - lambda) * excess / (excess + shortfall);
            }
        }

        return (entries, converged);
    }

    private static bool AnyPairWaits(double[] entries)
    {
        for (var k = 0; k < entries.Length; k += 2)
        {
            if (entries[k] == 0 && entries[k + 1] == 0)
                return true;
        }

        return false;
    }
}

using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Lasso;

/// <summary>
/// W = ‖b‖ − ‖b̃‖ from a lasso whose λ is the residual standard deviation, so that it needs no cross-validation.
/// A factor is one group of the group lasso.
/// </summary>
internal sealed class LassoSelector : IMomentSelector, IBatchSelector
{
    private const double Tolerance = 1e-6;
    private const int QuickSweeps = 400;

    public PluginInfo Info { get; } =
        new("lasso", "Difference of lasso coefficients at a penalty set by the noise level.") { Citation = Citations.Lasso };

    public double[] Score(Moments moments, PluginContext context)
    {
        if (moments.ResidualVariance is not { } variance)
            throw new UnsuitableInputException("There are too few rows to estimate the noise level. Use the selector lasso-cv.");
        var problem = new GramProblem(moments.Gram, moments.Products);
        var lambda = Math.Max(Math.Sqrt(variance), 1e-9 * problem.LargestLambda);
        var p = problem.Size / 2;

        // A coin decides whether a variable or its knockoff is visited first, so that not even an unfinished fit favours one.
        var groups = new ColumnGroup[2 * moments.Variables.Count];
        for (var v = 0; v < moments.Variables.Count; v++)
        {
            var (variable, coin) = (moments.Variables[v], context.Random.NextIndex(2));
            groups[2 * v + coin] = new ColumnGroup(variable.Start, variable.Width);
            groups[2 * v + 1 - coin] = new ColumnGroup(p + variable.Start, variable.Width);
        }

        var b = new double[2 * p];
        var converged = GroupLasso.Solve(problem, groups, lambda, b, Tolerance * lambda, QuickSweeps);
        if (!converged && groups.Length == b.Length)
            converged = SolveExactly(problem, Array.ConvertAll(groups, group => group.Start), lambda, b);
        else if (!converged)
            converged = GroupLasso.Solve(problem, groups, lambda, b, Tolerance * lambda);
        if (!converged)
            context.Warn(Contrasts.NotConverged);
        return Contrasts.OfNorms(moments.Variables, b);
    }

    public double[][]? Score(DrawBatch batch, Lease lease) => BatchLasso.Contrasts(batch, lease, Simd.Widest);

    private static bool SolveExactly(GramProblem problem, int[] order, double lambda, double[] b)
    {
        var ordered = new GramProblem(Matrices.Submatrix(problem.Gram, order), Matrices.Pick(problem.Products, order));
        var path = LassoHomotopy.Trace(ordered, lambda);
        var solution = path.At(lambda);
        for (var k = 0; k < order.Length; k++)
            b[order[k]] = solution[k];
        return path.Converged;
    }
}

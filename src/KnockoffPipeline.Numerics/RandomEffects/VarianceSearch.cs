namespace KnockoffPipeline.Numerics;

/// <summary>A mixed model's deviance at one point, which is θ followed by any coefficients that are searched for too.</summary>
/// <param name="Value">Null if the core is too large for its determinant.</param>
/// <param name="Gradient">Exact, but for the probes of such a core.</param>
/// <param name="Curvature">Near the matrix of second derivatives.</param>
/// <param name="Fit">The model there.</param>
internal sealed record Deviance(double? Value, double[] Gradient, double[][] Curvature, EffectFit Fit);

/// <summary>Newton's method on a mixed model's deviance, with the curvature mended by the last few changes of the gradient.</summary>
/// <param name="deviance">Null at a point where there is none.</param>
/// <param name="parameters">What the first entries of a point are.</param>
/// <param name="largest">A diagonal entry of Λ beyond this is taken to grow without bound.</param>
/// <param name="cancellation">Checked at each step.</param>
internal sealed class VarianceSearch(
    Func<double[], Deviance?> deviance,
    VarianceParameters parameters,
    double largest,
    CancellationToken cancellation
)
{
    private const int MostIterations = 200;
    private const int MostHalvings = 12;
    private const int Remembered = 4;

    // Decrements, which are twice a step's squared length in standard errors.
    private const double Tolerance = 5e-8;
    private const double ProbedTolerance = 1e-3;
    private const double Near = 4;

    private readonly List<(double[] Step, double[] Change)> history = [];

    /// <summary>Null if there is no deviance at the start.</summary>
    public EffectFit? Minimise(double[] start)
    {
        var point = start;
        if (deviance(point) is not { } here)
            return null;
        for (var iteration = 1; ; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            var step = Direction(point, here);
            var decrement = -Vectors.Dot(step, here.Gradient);
            EffectFit Stopped(LikelihoodStop stop) => here.Fit with { Stop = stop };
            if (decrement < (here.Value is null ? ProbedTolerance : Tolerance))
                return Stopped(LikelihoodStop.Converged);
            if (point.Take(parameters.Count).Any(entry => Math.Abs(entry) > largest))
                return Stopped(LikelihoodStop.Diverged);
            if (iteration == MostIterations)
                return Stopped(LikelihoodStop.IterationLimit);
            if (Advance(point, here, step, decrement) is not { } next)
                return Stopped(decrement < 10 * ProbedTolerance ? LikelihoodStop.Converged : LikelihoodStop.Stalled);
            (point, here) = next;
        }
    }

    private static double[] Less(double[] x, double[] y) => [.. x.Zip(y, (a, b) => a - b)];

    private double[] Direction(double[] point, Deviance here)
    {
        var (count, curvature) = (parameters.Count, Matrices.Copy(here.Curvature));

        // Far from the minimum the curvature may be negative, and where the data cannot tell variances apart it is 0.
        var scales = Array.ConvertAll(Matrices.Diagonal(curvature)[..count], entry => 1 / Math.Sqrt(Math.Abs(entry) + 1e-12));
        var scaled = Matrices.ScaleBothSides(Matrices.Block(curvature, 0, count), scales);
        var positive = Matrices.MapEigenvalues(scaled, value => Math.Max(Math.Abs(value), 1e-6));
        foreach (var (k, column) in Matrices.ScaleBothSides(positive, Array.ConvertAll(scales, scale => 1 / scale)).Index())
            column.CopyTo(curvature[k], 0);

        // The update of Broyden, Fletcher, Goldfarb and Shanno.
        foreach (var (moved, change) in history)
        {
            var expected = Matrices.Apply(curvature, moved);
            var (found, supposed) = (Vectors.Dot(change, moved), Vectors.Dot(expected, moved));
            for (var k = 0; found > 0.05 * supposed && k < curvature.Length; k++)
            {
                Vectors.AddScaled(curvature[k], change[k] / found, change);
                Vectors.AddScaled(curvature[k], -expected[k] / supposed, expected);
            }
        }

        // An entry at its least stays there while its step would end inside that.
        var step = new Cholesky(curvature, 1e-14).Solve(here.Gradient);
        for (var k = 0; k < count; k++)
        {
            var isLeast = parameters.IsDiagonal(k) && Math.Abs(point[k]) <= VarianceParameters.Least;
            if (!isLeast || Math.Abs(point[k] - step[k]) > VarianceParameters.Least)
                continue;
            for (var l = 0; l < curvature.Length; l++)
                curvature[k][l] = curvature[l][k] = 0;
            step = new Cholesky(curvature, 1e-14).Solve(here.Gradient);
        }

        Vectors.Scale(step, -1);
        return step;
    }

    // The deviance is flat at 0, so a standard deviation comes near it only by steps until the minimum is close.
    private double[] Moved(double[] point, double[] step, double length, bool isNear)
    {
        double[] next = [.. point];
        Vectors.AddScaled(next, length, step);
        for (var k = 0; k < parameters.Count; k++)
        {
            if (parameters.IsDiagonal(k) && !isNear)
                next[k] = point[k] * Math.Max(next[k] / point[k], 0.25);
            if (parameters.IsDiagonal(k) && Math.Abs(next[k]) < VarianceParameters.Least)
                next[k] = Math.CopySign(VarianceParameters.Least, next[k]);
        }

        return next;
    }

    private (double[] Point, Deviance Found)? Advance(double[] point, Deviance here, double[] step, double decrement)
    {
        var reach = Enumerable.Range(0, parameters.Count).Max(k => Math.Abs(step[k]) / (0.5 + 3 * Math.Abs(point[k])));
        for (var halvings = 0; halvings < MostHalvings; halvings++)
        {
            var next = Moved(point, step, Math.ScaleB(Math.Min(1, 1 / reach), -halvings), decrement < 1);
            if (deviance(next) is not { } there)
                continue;
            var (moved, change) = (Less(next, point), Less(there.Gradient, here.Gradient));

            // The slopes at both ends stand in for a change that is unknown, or lost in rounding.
            var bySlopes = Vectors.Dot(moved, here.Gradient) + Vectors.Dot(moved, change) / 2;
            var rise = there.Value - here.Value is { } known && Math.Abs(known) > 1e-6 ? known : bySlopes;
            if (!(rise < 0))
                continue;
            history.Add((moved, change));
            history.RemoveRange(0, decrement < Near ? Math.Max(0, history.Count - Remembered) : history.Count);
            return (next, there);
        }

        if (history.Count == 0)
            return null;
        history.Clear();
        return Advance(point, here, Direction(point, here), decrement);
    }
}

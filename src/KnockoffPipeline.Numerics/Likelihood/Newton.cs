namespace KnockoffPipeline.Numerics;

/// <summary>Where Newton's method stopped.</summary>
/// <param name="Stop">Why.</param>
/// <param name="Theta">The last point that it accepted.</param>
/// <param name="LogLikelihood">There, with the prior.</param>
/// <param name="Information">There, with the prior, and with zeros for the aliased coefficients.</param>
/// <param name="Step">The last step that it proposed. If the estimate is infinite, this points to it.</param>
internal sealed record Optimum(LikelihoodStop Stop, double[] Theta, double LogLikelihood, double[][] Information, double[] Step);

/// <summary>Newton's method with step halving, on a log-likelihood less ½Σ precisionₖθₖ². Aliased coefficients stay at 0.</summary>
internal sealed class Newton(ILikelihood model, double[] precisions, int[] aliased, CancellationToken cancellation)
{
    /// <summary>Of pivots, once aliases are out. The information about a separating column is tiny, but it is not an alias.</summary>
    public const double PivotTolerance = 1e-14;

    /// <summary>The search stops at a random intercept with a standard deviation below this, which is as good as none.</summary>
    public const double LeastSd = 1e-3;

    /// <summary>Beyond this on the link's scale, a cluster's intercept all but decides its responses.</summary>
    public const double LargestSd = 10;

    private const int MostIterations = 100;
    private const int MostHalvings = 30;

    public Optimum Maximise(double[] theta)
    {
        var width = model.Design.Width;
        var (value, step, flatSteps) = (Objective(theta), new double[theta.Length], 0);
        for (var iteration = 1; ; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (score, information) = Derivatives(theta);
            Optimum Stopped(LikelihoodStop stop) => new(stop, theta, value, information, step);
            var factor = new Cholesky(Matrices.Block(information, 0, width), PivotTolerance);
            if (factor.Rank < width - aliased.Length)
                return Stopped(LikelihoodStop.Stalled);
            step = theta.Length > width ? StepWithSd(factor, score, information[width], theta[width]) : factor.Solve(score);

            // This is the step's squared length in standard errors. Under separation it shrinks, yet η keeps moving by about 1.
            var decrement = Vectors.Dot(step, score);
            var isMoving = decrement < 1e-7 && model.Design.Apply(step).Any(change => Math.Abs(change) > 0.1);
            flatSteps = isMoving ? flatSteps + 1 : 0;
            if ((decrement < 1e-9 && !isMoving) || (theta.Length > width && theta[width] < LeastSd))
                return Stopped(LikelihoodStop.Converged);
            if (flatSteps == 3 || (theta.Length > width && theta[width] > LargestSd))
                return Stopped(LikelihoodStop.Diverged);
            if (iteration == MostIterations)
                return Stopped(LikelihoodStop.IterationLimit);
            if (Advance(theta, step, value) is not { } next)
                return Stopped(LikelihoodStop.Stalled);
            (theta, value) = next;
        }
    }

    // The likelihood is concave in the coefficients but not in σ. So σ moves on its profile, to between a quarter and twice
    // what it was, and the coefficients follow.
    private static double[] StepWithSd(Cholesky factor, double[] score, double[] sdColumn, double sd)
    {
        var (step, follow) = (factor.Solve(score[..^1]), factor.Solve(sdColumn[..^1]));
        var (slope, bend) = (score[^1] - Vectors.Dot(step, sdColumn), sdColumn[^1] - Vectors.Dot(follow, sdColumn));
        var change = bend > 0 ? Math.Clamp(slope / bend, -0.75 * sd, sd) : (slope > 0 ? sd : -0.5 * sd);
        Vectors.AddScaled(step, -change, follow);
        return [.. step, change];
    }

    private (double[] Theta, double Value)? Advance(double[] theta, double[] step, double value)
    {
        // Quadrature and rounding make the value a little rough, which must not refuse the last small steps.
        var least = value - 1e-3 - 1e-12 * Math.Abs(value);
        for (var halvings = 0; halvings < MostHalvings; halvings++)
        {
            var next = (double[])theta.Clone();
            Vectors.AddScaled(next, Math.ScaleB(1, -halvings), step);
            var reached = Objective(next);
            if (reached >= least)
                return (next, reached);
        }

        return null;
    }

    private double Objective(double[] theta) =>
        model.Evaluate(theta) - Vectors.Dot(ClusteredDesign.Times(precisions, theta), theta) / 2;

    private (double[] Score, double[][] Information) Derivatives(double[] theta)
    {
        var (score, information) = model.Derivatives();
        for (var k = 0; k < precisions.Length; k++)
        {
            score[k] -= precisions[k] * theta[k];
            information[k][k] += precisions[k];
        }

        foreach (var k in aliased)
        {
            for (var m = 0; m < score.Length; m++)
                information[k][m] = information[m][k] = 0;
        }

        return (score, information);
    }
}

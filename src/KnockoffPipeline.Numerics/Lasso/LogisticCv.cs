namespace KnockoffPipeline.Numerics;

/// <summary>Chooses the logistic elastic net's λ by held-out deviance.</summary>
internal static class LogisticCv
{
    private const double Tolerance = 1e-4;

    /// <summary>
    /// The fit to all rows at the chosen λ. The folds go down the path together and stop once the deviance has clearly
    /// risen again, which spares the slow, nearly separated fits at its end.
    /// </summary>
    public static (LogisticNet Fit, bool Converged) Run(
        LogisticProblem problem,
        double[]? weights,
        Folds folds,
        CvOptions options
    )
    {
        weights ??= Vectors.Filled(problem.Classes.Length, 1);
        var whole = new LogisticNet(problem, weights, options.Alpha);
        if (!(whole.LargestLambda > 0))
            return (whole, true);

        double[] Weights(int fold, bool heldOut) =>
            [.. weights.Select((weight, i) => (folds.OfRow[i] == fold) == heldOut ? weight : 0)];
        var indices = Enumerable.Range(0, folds.Count).ToArray();
        var testing = Array.ConvertAll(indices, f => Weights(f, heldOut: true));
        var fits = Array.ConvertAll(indices, f => new LogisticNet(problem, Weights(f, heldOut: false), options.Alpha));
        var grid = LambdaGrid.Geometric(whole.LargestLambda / options.Alpha, options.SmallestRatio, options.Lambdas);
        var curve = new CvCurve(Array.ConvertAll(testing, fold => Vectors.Sum(fold)));
        var converged = true;
        foreach (var lambda in grid)
        {
            foreach (var fit in fits)
                converged &= fit.Solve(lambda, Tolerance);
            curve.Add(Array.ConvertAll(indices, f => fits[f].Deviance(testing[f])));
            if (curve.HasRisen)
                break;
        }

        var chosen = curve.Choose(options.OneStandardError);
        for (var i = 1; i <= chosen; i++)
            converged &= whole.Solve(grid[i], i == chosen ? Tolerance / 1000 : Tolerance);
        return (whole, converged);
    }
}

namespace KnockoffPipeline.Numerics;

/// <summary>A penalised linear fit.</summary>
/// <param name="Coefficients">Of the standardised predictors.</param>
/// <param name="Scales">Times these, they are the coefficients of the predictors as given.</param>
/// <param name="Lambda">The penalty, on glmnet's scale.</param>
/// <param name="Converged">Whether every fit on the way did.</param>
internal sealed record LinearFit(double[] Coefficients, double[] Scales, double Lambda, bool Converged);

/// <summary>
/// The Gaussian elastic net with glmnet's objective, cross-validated without going back to the rows: the Gram matrix
/// that trains a fold is the sum of the others'.
/// </summary>
internal static class LinearNet
{
    private const int WideFrom = 400;

    /// <summary>Cross-validates y on the columns, in one pass over the rows.</summary>
    public static LinearFit CrossValidate(double[][] columns, double[] y, double[]? weights, Folds folds, CvOptions options)
    {
        double[][] all = [Vectors.Filled(y.Length, 1), .. columns, y];
        var shifts = Array.ConvertAll(all, column => Vectors.Mean(column));
        shifts[0] = 0;
        using var lease = new Lease();
        var grams = CrossProducts.ByGroup(all, weights, shifts, folds.OfRow, folds.Count, lease);
        return CrossValidate(grams, [.. Enumerable.Range(1, columns.Length)], columns.Length + 1, options);
    }

    /// <summary>Cross-validates one column on others, from each fold's Gram matrix, whose column 0 is the constant 1.</summary>
    public static LinearFit CrossValidate(double[][][] folds, int[] predictors, int response, CvOptions options)
    {
        var total = Matrices.Copy(folds[0]);
        foreach (var fold in folds.AsSpan(1))
            Add(total, 1, fold, total);
        var scale = new Standardisation(total, predictors, response);
        var whole = scale.Problem(total);
        if (!(whole.LargestLambda > 0))
            return new LinearFit(new double[predictors.Length], scale.Scales, 0, true);

        var grid = LambdaGrid.Geometric(whole.LargestLambda / options.Alpha, options.SmallestRatio, options.Lambdas);
        // With many columns nearly all the time goes on the overfitted end of the path, so it is entered only step by step.
        var step = predictors.Length > WideFrom ? Math.Max(1, grid.Length / 12) : grid.Length;
        var (curve, converged) = (new CvCurve([]), true);
        for (var count = 2 * step; count == 2 * step || (count - step < grid.Length && !curve.HasRisen); count += step)
        {
            (curve, converged) = Curve(
                folds,
                total,
                training => new Standardisation(training, predictors, response),
                grid[..Math.Min(count, grid.Length)],
                options.Alpha
            );
        }

        var chosen = curve.Choose(options.OneStandardError);
        var final = Path(whole, grid[..(chosen + 1)], options.Alpha);
        return new LinearFit(final.At(grid[chosen]), scale.Scales, grid[chosen], converged && final.Converged);
    }

    /// <summary>The solutions of a standardised problem along a falling grid.</summary>
    public static LassoPath Path(GramProblem problem, double[] grid, double alpha, double tolerance = 1e-6, Lease? lease = null)
    {
        if (alpha == 1 || !(problem.ResponseSquares > 0))
            return LassoHomotopy.Trace(problem, grid[^1] * alpha, lease);
        // glmnet scales y to unit variance before it applies the ridge, which this factor undoes.
        return CoordinateDescent.Path(problem, grid, alpha, (1 - alpha) / Math.Sqrt(problem.ResponseSquares), tolerance);
    }

    private static (CvCurve Curve, bool Converged) Curve(
        double[][][] folds,
        double[][] total,
        Func<double[][], Standardisation> standardise,
        double[] grid,
        double alpha
    )
    {
        var training = Matrices.Zeros(total.Length, total.Length);
        var losses = new double[folds.Length][];
        var converged = true;
        for (var f = 0; f < folds.Length; f++)
        {
            Add(total, -1, folds[f], training);
            var scale = standardise(training);
            using var lease = new Lease();
            var path = Path(scale.Problem(training, lease), grid, alpha, lease: lease);
            losses[f] = path.SquaredErrors(scale.Problem(folds[f], lease), grid);
            Vectors.Scale(losses[f], scale.Weight);
            converged &= path.Converged;
        }

        var curve = new CvCurve(Array.ConvertAll(folds, fold => fold[0][0]));
        foreach (var atLambda in Matrices.Transpose(losses))
            curve.Add(atLambda);
        return (curve, converged);
    }

    private static void Add(double[][] first, double factor, double[][] second, double[][] target)
    {
        for (var j = 0; j < target.Length; j++)
        {
            first[j].AsSpan().CopyTo(target[j]);
            Vectors.AddScaled(target[j], factor, second[j]);
        }
    }
}

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The graphical lasso (Friedman, Hastie and Tibshirani, 2008): maximises log det Θ − tr SΘ − ρ Σ|Θᵢⱼ| over the
/// off-diagonal entries. The solver keeps its regressions as the warm start for the next ρ.
/// </summary>
/// <param name="covariance">S, with a positive diagonal.</param>
internal sealed class GraphicalLasso(double[][] covariance)
{
    private const int FoldCount = 5;
    private const int PenaltyCount = 10;
    private readonly double[][] regressions = Matrices.Zeros(covariance.Length, covariance.Length);
    private readonly double[][] fitted = Matrices.Copy(covariance);
    private double lastPenalty;

    /// <summary>
    /// The precision matrix of the standardised columns, at the penalty of greatest 5-fold held-out likelihood among ten
    /// from the largest correlation down to a hundredth of it.
    /// </summary>
    public static (double[][] Precision, bool Converged) CrossValidate(double[][] columns, Rng rng)
    {
        var rows = columns[0].Length;
        var folds = Folds.Draw(rows, FoldCount, rng);
        var means = Array.ConvertAll(columns, column => Vectors.Mean(column));
        var gram = CrossProducts.Gram(columns, null, means);
        var scales = Matrices.UnitScales(gram);
        var correlation = Matrices.ScaleBothSides(gram, scales);
        var largest = LargestOffDiagonal(correlation);
        if (!(largest > 0))
            return (Matrices.Identity(columns.Length), true);

        var grid = LambdaGrid.Geometric(largest, 0.01, PenaltyCount);
        var likelihoods = new double[grid.Length];
        var converged = true;
        foreach (var fold in CrossProducts.ByGroup(columns, null, means, folds.OfRow, folds.Count))
        {
            var share = 1.0 / folds.Count;
            var heldOut = Matrices.ScaleBothSides(fold, scales);
            var training = Matrices.Copy(correlation);
            for (var j = 0; j < training.Length; j++)
            {
                Vectors.AddScaled(training[j], -1, heldOut[j]);
                Vectors.Scale(training[j], 1 / (1 - share));
                // A rare category may be absent from the training rows.
                training[j][j] = Math.Max(training[j][j], 1e-3);
            }

            var solver = new GraphicalLasso(training);
            for (var k = 0; k < grid.Length; k++)
            {
                converged &= solver.Solve(grid[k], 1e-4);
                likelihoods[k] += LogLikelihood(solver.Precision(), heldOut, share);
            }
        }

        var whole = new GraphicalLasso(correlation);
        foreach (var penalty in grid.AsSpan(0, Array.IndexOf(likelihoods, likelihoods.Max()) + 1))
            converged &= whole.Solve(penalty, 1e-4);
        return (whole.Precision(), converged);
    }

    /// <returns>Whether a sweep changed no fitted covariance by more than the tolerance.</returns>
    public bool Solve(double penalty, double tolerance)
    {
        var p = covariance.Length;
        StartWithin(penalty);
        double[] l1 = Vectors.Filled(p, penalty),
            l2 = new double[p];
        for (var sweep = 0; sweep < 500; sweep++)
        {
            var (worst, converged) = (0.0, true);
            for (var j = 0; j < p; j++)
            {
                // An infinite penalty keeps column j out of its own regression.
                l1[j] = double.PositiveInfinity;
                converged &= CoordinateDescent.Solve(
                    new GramProblem(fitted, covariance[j]),
                    l1,
                    l2,
                    regressions[j],
                    tolerance / 10
                );
                l1[j] = penalty;
                var column = Matrices.Apply(fitted, regressions[j]);
                column[j] = covariance[j][j];
                for (var i = 0; i < p; i++)
                {
                    worst = Math.Max(worst, Math.Abs(column[i] - fitted[j][i]));
                    fitted[j][i] = fitted[i][j] = column[i];
                }
            }

            if (worst <= tolerance)
                return converged;
        }

        return false;
    }

    /// <summary>Θ at the last penalty.</summary>
    public double[][] Precision()
    {
        var precision = Matrices.Zeros(covariance.Length, covariance.Length);
        for (var j = 0; j < precision.Length; j++)
        {
            var diagonal = 1 / (covariance[j][j] - Vectors.Dot(fitted[j], regressions[j]));
            precision[j][j] = diagonal;
            for (var i = 0; i < precision.Length; i++)
            {
                precision[j][i] -= diagonal * regressions[j][i] / 2;
                precision[i][j] -= diagonal * regressions[j][i] / 2;
            }
        }

        return precision;
    }

    // The sweeps keep the fitted covariance positive definite only if it starts so, and within the penalty of S.
    private void StartWithin(double penalty)
    {
        var first = lastPenalty == 0;
        var kept = Math.Min(1, penalty / (first ? LargestOffDiagonal(covariance) : lastPenalty));
        for (var j = 0; j < fitted.Length; j++)
        {
            for (var i = 0; i < fitted.Length; i++)
            {
                if (i != j)
                    fitted[j][i] = (1 - kept) * covariance[j][i] + (first ? 0 : kept * fitted[j][i]);
            }
        }

        lastPenalty = penalty;
    }

    private static double LargestOffDiagonal(double[][] a) =>
        a.Select((column, j) => column.Take(j).Select(Math.Abs).DefaultIfEmpty().Max()).Max();

    private static double LogLikelihood(double[][] precision, double[][] heldOut, double share)
    {
        var factor = new Cholesky(precision);
        var trace = precision.Select((column, j) => Vectors.Dot(column, heldOut[j])).Sum();
        return factor.IsFullRank ? share * factor.LogDeterminant - trace : double.NegativeInfinity;
    }
}

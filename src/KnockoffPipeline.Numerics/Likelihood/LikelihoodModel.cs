namespace KnockoffPipeline.Numerics;

/// <summary>
/// Maximum likelihood for yes/no, ordered, count and survival responses. The marginal model comes first: it is concave, so it
/// shows any separation, and it is the start for the mixed model and the fallback from it.
/// </summary>
internal static class LikelihoodModel
{
    /// <summary>Of the normal prior on a separating column's effect, on the link's scale, across the column's <see cref="Span"/>.</summary>
    public const double PriorSd = 2.5;

    // After so many rounds of finding separating columns, all get the prior.
    private const int MostRounds = 4;

    public static LikelihoodFit Fit(LikelihoodProblem problem, ParallelOptions parallel)
    {
        var starts = problem.ClusterStarts ?? [.. Enumerable.Range(0, problem.Response.Length + 1)];
        var (design, shifts) = Centre(new(problem.RowColumns, problem.ClusterColumns, starts));
        var weights = Normalise(problem.Weights);
        ILikelihood model = problem.Kind switch
        {
            LikelihoodKind.Logit or LikelihoodKind.Poisson => new LinkLikelihood(problem, design, weights, parallel),
            LikelihoodKind.Cox => new CoxLikelihood(problem, design, weights, parallel),
            LikelihoodKind.Conditional => new ConditionalLikelihood(problem, design, weights, parallel),
        };

        model.Evaluate(model.Start());
        var atStart = Cholesky.FindingAliases(model.Derivatives().Information);
        int[] aliased = [.. Enumerable.Range(0, model.Design.Width).Where(atStart.IsDependent)];
        var precisions = new double[model.Design.Width];
        var newton = new Newton(model, precisions, aliased, parallel.CancellationToken);
        var optimum = newton.Maximise(model.Start());
        for (var round = 1; round <= MostRounds && optimum.Stop != LikelihoodStop.Converged && design.Width > 0; round++)
        {
            Stabilise(design, optimum.Step.AsSpan(model.Intercepts), round == MostRounds, precisions.AsSpan(model.Intercepts));
            optimum = newton.Maximise(model.Start());
        }

        LikelihoodStop? interceptStop = null;
        if (problem.RandomIntercept && optimum.Stop == LikelihoodStop.Converged)
        {
            var mixed = newton.Maximise([.. optimum.Theta, 1]);
            // On the way to an infinite variance, quadrature may lose its digits before the search reaches its bound.
            var isFar = mixed.Stop != LikelihoodStop.Converged && mixed.Theta[^1] > Newton.LargestSd / 2;
            interceptStop = isFar ? LikelihoodStop.Diverged : mixed.Stop;
            var isBetter = mixed.Theta[^1] >= Newton.LeastSd && mixed.LogLikelihood > optimum.LogLikelihood;
            optimum = mixed.Stop == LikelihoodStop.Converged && isBetter ? mixed : optimum;
        }

        model.Evaluate(optimum.Theta);
        var unitStarts = problem.UnitStarts ?? [.. Enumerable.Range(0, starts.Length)];
        var inference = new LikelihoodInference(model, optimum, shifts, unitStarts, problem.Halves, parallel);
        return new LikelihoodFit
        {
            Stop = optimum.Stop,
            Intercepts = model.Intercepts,
            Coefficients = inference.Coefficients,
            Covariance = inference.Covariance,
            Influences = inference.Influences,
            Freedom = inference.Freedom,
            InterceptStop = interceptStop,
            InterceptSd = optimum.Theta.Length > precisions.Length ? optimum.Theta[^1] : 0,
            FoundModes = model.IsSettled,
            FoundInfluences = inference.FoundInfluences,
            IsHalved = inference.IsHalved,
            Stabilised = [.. Enumerable.Range(0, precisions.Length).Where(k => precisions[k] > 0).Except(aliased)],
            Aliased = aliased,
        };
    }

    // Gives the prior to the columns that lead the way to infinity.
    private static void Stabilise(ClusteredDesign design, ReadOnlySpan<double> step, bool all, Span<double> precisions)
    {
        var (spans, moves) = (new double[design.Width], new double[design.Width]);
        for (var k = 0; k < moves.Length; k++)
        {
            spans[k] = Span(design.Column(k));
            moves[k] = precisions[k] > 0 ? 0 : Math.Abs(step[k]) * spans[k];
        }

        var least = 0.2 * moves.Max();
        for (var k = 0; k < moves.Length; k++)
        {
            if (all || moves[k] >= least)
                precisions[k] = spans[k] * spans[k] / (PriorSd * PriorSd);
        }
    }

    /// <summary>√(Σx⁴/Σx²) about the mean: near 1 for a rare dummy, and √3 standard deviations for a normal column.</summary>
    public static double Span(double[] column)
    {
        var mean = Vectors.Mean(column);
        var squares = Array.ConvertAll(column, value => (value - mean) * (value - mean));
        return Vectors.Sum(squares) is > 0 and var sum ? Math.Sqrt(Vectors.Dot(squares, squares) / sum) : 0;
    }

    // Only a column that is far from 0 needs a centred copy.
    private static (ClusteredDesign Design, double[] Shifts) Centre(ClusteredDesign design)
    {
        var (columns, shifts) = (new double[design.Width][], new double[design.Width]);
        for (var k = 0; k < columns.Length; k++)
        {
            var column = columns[k] = design.Column(k);
            var mean = Vectors.Mean(column);
            if (2 * mean * mean * column.Length <= Vectors.Dot(column, column))
                continue;
            shifts[k] = column.AsSpan().ContainsAnyExcept(column[0]) ? mean : column[0];
            Vectors.Shift(columns[k] = (double[])column.Clone(), -shifts[k]);
        }

        return (new(columns[..design.RowColumns.Length], columns[design.RowColumns.Length..], design.Starts), shifts);
    }

    private static double[]? Normalise(double[]? weights)
    {
        if (weights is null)
            return null;
        var scaled = (double[])weights.Clone();
        Vectors.Scale(scaled, 1 / Vectors.Mean(weights));
        return scaled;
    }
}

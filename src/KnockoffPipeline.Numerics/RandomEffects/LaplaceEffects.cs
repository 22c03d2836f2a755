namespace KnockoffPipeline.Numerics;

/// <summary>A logit or log model with random terms, all in the rows of its <see cref="LinkRows"/>.</summary>
/// <param name="Rows">The response.</param>
/// <param name="Columns">The intercepts' and then the centred predictors, of full rank.</param>
/// <param name="Design">Z.</param>
internal sealed record LaplaceProblem(LinkRows Rows, double[][] Columns, EffectDesign Design)
{
    public double[]? Offset { get; init; }

    /// <summary>Of a normal prior on each coefficient, or 0.</summary>
    public double[] Precisions { get; init; } = new double[Columns.Length];
}

/// <summary>
/// Maximum likelihood under Laplace's approximation. The deviance is −2ℓ + |u|² + log |A| at the modes u, and the search is
/// over θ and β together, since log |A| depends on both through the weights.
/// </summary>
internal sealed class LaplaceEffects(LaplaceProblem problem, EffectOptions options)
{
    private const int MostSteps = 100;
    private const int MostHalvings = 30;

    private readonly EffectDesign design = problem.Design;
    private readonly EffectPattern pattern = new(problem.Design);
    private readonly VarianceParameters parameters = new(problem.Design);

    // The last modes that were found, from which the next search starts.
    private double[] latest = new double[problem.Design.Size];

    /// <summary>From some coefficients, such as the marginal model's. Null if the modes cannot be found there.</summary>
    public EffectFit? Fit(double[] start) =>
        new VarianceSearch(At, parameters, Newton.LargestSd, options.Parallel.CancellationToken).Minimise([
            .. parameters.Start(options.Start),
            .. start,
        ]);

    /// <summary>The modes u for these coefficients and each term's Λ, with the rows and the factor there; null if there are none.</summary>
    public (double[] Modes, LinkState Rows, EffectFactor Factor)? Modes(double[] beta, double[][][] roots)
    {
        var fixedPart = Matrices.Apply(problem.Columns, beta);
        if (problem.Offset is { } offset)
            Vectors.AddScaled(fixedPart, 1, offset);
        (LinkState Rows, double Value) Evaluate(double[] u)
        {
            double[] eta = [.. fixedPart];
            design.AddTo(eta, 1, design.Apply(roots, u));
            var found = problem.Rows.At(eta);
            return (found, found.Deviance + Vectors.Dot(u, u));
        }

        var (modes, (rows, value)) = (latest, Evaluate(latest));
        for (var iteration = 0; iteration < MostSteps && double.IsFinite(value); iteration++)
        {
            var factor = new EffectFactor(pattern, roots, rows.Weights, options.LargestDense);
            var gradient = design.Apply(roots, design.Sums(rows.Scores, null), transposed: true);
            Vectors.AddScaled(gradient, -1, modes);
            var step = factor.Solve(gradient);
            if (Vectors.Dot(step, gradient) < 1e-12 + 1e-17 * Math.Abs(value))
                return (latest = modes, rows, factor);
            for (var halvings = 0; ; halvings++)
            {
                double[] next = [.. modes];
                Vectors.AddScaled(next, Math.ScaleB(1, -halvings), step);
                if (Evaluate(next) is var there && there.Value <= value + 1e-10 * Math.Abs(value))
                {
                    (modes, (rows, value)) = (next, there);
                    break;
                }

                if (halvings == MostHalvings)
                    return null;
            }
        }

        return null;
    }

    private Deviance? At(double[] point)
    {
        var (x, beta, roots) = (problem.Columns, point[parameters.Count..], parameters.Roots(point));
        if (Modes(beta, roots) is not var (modes, rows, factor))
            return null;
        var gram = CrossProducts.Gram(x, rows.Weights, null, options.Parallel);
        for (var k = 0; k < x.Length; k++)
            gram[k][k] += problem.Precisions[k];
        var state = new EffectState(
            factor,
            gram,
            Array.ConvertAll(x, c => design.Sums(c, rows.Weights)),
            x.Length,
            options.Parallel
        );
        if (!state.Information.IsFullRank)
            return null;

        // t is the derivative of log |A| in each row's η. The modes move too, which takes WZΛv off it, with v = A⁻¹Λ'Z't.
        var variances = factor.RowVariances();
        var t = ClusteredDesign.Times(rows.Skews, variances);
        var sums = design.Apply(roots, design.Sums(t, null), transposed: true);
        var (v, slopes) = (factor.Solve(sums), state.Reliabilities());
        for (var g = 0; g < slopes.Length; g++)
        {
            design.AddProducts(slopes[g], g, 1, v, modes);
            design.AddProducts(slopes[g], g, -1, modes, modes);
        }

        var (ofTheta, curvature) = parameters.Derivatives(state, slopes, modes, double.PositiveInfinity);
        var (shifts, prior) = (new double[t.Length], ClusteredDesign.Times(problem.Precisions, beta));
        design.AddTo(shifts, 1, design.Apply(roots, v));
        double[] scores = [.. rows.Scores],
            ofPriors = [.. modes];
        Vectors.AddScaled(scores, -0.5, t);
        Vectors.AddScaled(scores, 0.5, ClusteredDesign.Times(rows.Weights, shifts));
        Vectors.AddScaled(ofPriors, -0.5, v);
        var twice = Matrices.Copy(state.Gram);
        Matrices.AddTo(twice, state.Gram);

        RowProblem Working() =>
            new(
                [.. x.Append([.. scores.Zip(rows.Weights, (score, weight) => score / weight)]).Select(ColumnView.Of)],
                new double[x.Length + 1],
                rows.Weights,
                gram
            );
        return new(
            rows.Deviance + Vectors.Dot(modes, modes) + Vectors.Dot(prior, beta) + factor.LogDeterminant,
            [.. ofTheta, .. prior.Zip(Matrices.ApplyTransposed(x, scores), (pull, score) => 2 * (pull - score))],
            Matrices.BlockDiagonal([curvature, twice]),
            new EffectFit(state, beta, ofPriors, 1, Working) { Widening = new(() => Widening(state, rows, variances, shifts)) }
        );
    }

    // X'V⁻¹X leaves out the curvature of log |A|, which takes a tenth or more off the information where few yes/no rows share
    // an effect. Along a column x of X − ZΛC that is Σ (W″h − W′ZΛv)x², less a trace that is taken over each effect alone.
    private double[] Widening(EffectState state, LinkState rows, double[] variances, double[] shifts)
    {
        var (factor, weights) = (state.Factor, new double[shifts.Length]);
        for (var i = 0; i < weights.Length; i++)
        {
            // For both links, W″ = W(3(W′/W)² − 1)/2.
            var bend = (3 * rows.Skews[i] * (rows.Skews[i] / rows.Weights[i]) - rows.Weights[i]) / 2;
            weights[i] = (bend * variances[i] - rows.Skews[i] * shifts[i]) / 2;
        }

        var squared = new EffectDesign([
            .. design.Terms.Select(
                (term, g) => term with { Columns = Array.ConvertAll(factor.Columns[g], z => ClusteredDesign.Times(z, z)) }
            ),
        ]);
        double[] posteriors = [.. Enumerable.Range(0, design.Size).Select(effect => factor.Posterior(effect, 0, 0))];
        double[][] columns = [.. problem.Columns.Select((column, j) => state.Partialled([.. column], j))];
        var traced = Array.ConvertAll(columns, column => ClusteredDesign.Times(squared.Sums(column, rows.Skews), posteriors));
        var information = Matrices.Copy(state.Gram);
        for (var j = 0; j < columns.Length; j++)
        {
            Vectors.AddScaled(information[j], 1, Matrices.ApplyTransposed(columns, ClusteredDesign.Times(columns[j], weights)));
            Vectors.AddScaled(information[j], -0.5, Matrices.ApplyTransposed(traced, traced[j]));
        }

        var (whole, plain) = (
            Matrices.Diagonal(new Cholesky(information, 1e-14).Inverse()),
            Matrices.Diagonal(state.Information.Inverse())
        );
        return [.. whole.Zip(plain, (own, usual) => own > 0 ? Math.Sqrt(Math.Clamp(own / usual, 0.5, 4)) : 2)];
    }
}

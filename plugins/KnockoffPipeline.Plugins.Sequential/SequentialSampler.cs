using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Sequential;

/// <summary>Visits the variables in a random order and samples each knockoff from the variable's fitted distribution.</summary>
/// <param name="design">The columns to model.</param>
/// <param name="neighbours">For each pair of units, whether one enters the other's regression; null for all, with a lasso.</param>
internal sealed class SequentialSampler(WorkingDesign design, bool[][]? neighbours) : IKnockoffSampler
{
    private const int FoldCount = 10;

    // The variance of a normal prior on standardised log-odds: too wide to matter, except that it keeps separated fits finite.
    private const double PriorVariance = 25;

    public static PluginOption RefitOption { get; } =
        PluginOption.Flag(
            "refit",
            true,
            "Refit without penalty on the predictors that a lasso keeps; its shrinkage makes knockoffs too weak."
        );

    public double[][] Draw(PluginContext context)
    {
        var draw = new OneDraw(design, new Rng(context.Random.NextBits()), context.Options.Flag(RefitOption.Name));
        bool[][]? linked = neighbours?.Select(row => row.ToArray()).ToArray();
        foreach (var u in draw.Rng.Permutation(design.Units.Length))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var used = linked?[u];
            var predictors = draw.Predictors(u, used);
            if (used is not null && !draw.AreFew(predictors))
                predictors = draw.Predictors(u, used = neighbours![u]);
            if (used is not null)
                Link(linked!, used);
            var penalised = predictors.Length > 0 && (used is null || !draw.AreFew(predictors));
            var unit = design.Units[u];
            var converged =
                unit.Kind == VariableKind.Numeric
                    ? draw.SampleNumeric(unit.Start, predictors, penalised)
                    : draw.SampleClasses(unit, predictors, penalised);
            if (!converged)
                context.Warn("the regression of a predictor on the others did not converge");
        }

        return design.Restore(draw.Knockoffs);
    }

    // A knockoff depends on all that its regression used, so given it, those units depend on each other. Later regressions
    // take that in for as long as they need no penalty; without it the covariances are not quite swap-invariant.
    private static void Link(bool[][] linked, bool[] used)
    {
        for (var a = 0; a < used.Length; a++)
        {
            for (var b = 0; used[a] && b < used.Length; b++)
                linked[a][b] |= used[b];
        }
    }

    private sealed class OneDraw
    {
        private readonly WorkingDesign design;
        private readonly int p,
            rows;
        private readonly bool refits;
        private readonly Folds folds;
        private readonly GrowingGrams total;
        private GrowingGrams? byFold;

        // [1, X, X̃], as in the Gram matrices; null where no knockoff is drawn yet.
        private readonly double[][] columns;

        public OneDraw(WorkingDesign design, Rng rng, bool refits)
        {
            this.refits = refits;
            (this.design, Rng, p, rows) = (design, rng, design.Columns.Length, design.Original.Rows);
            folds = Folds.Draw(rows, FoldCount, rng);
            columns = [Vectors.Filled(rows, 1), .. design.Columns, .. new double[p][]];
            total = new GrowingGrams(columns, new Folds(new int[rows], 1));
        }

        public Rng Rng { get; }

        public double[][] Knockoffs => columns[(1 + p)..];

        public bool AreFew(int[] predictors) => 2 * predictors.Length < design.Original.DegreesOfFreedom;

        public int[] Predictors(int target, bool[]? used)
        {
            var predictors = new List<int>();
            for (var u = 0; u < design.Units.Length; u++)
            {
                if (u == target || used?[u] == false)
                    continue;
                var unit = design.Units[u];
                for (var j = 1 + unit.Start; j < 1 + unit.Start + unit.Width; j++)
                {
                    predictors.Add(j);
                    if (columns[p + j] is not null)
                        predictors.Add(p + j);
                }
            }

            return [.. predictors];
        }

        public bool SampleNumeric(int column, int[] predictors, bool penalised)
        {
            var fit = penalised
                ? LinearNet.CrossValidate(
                    (byFold ??= new GrowingGrams(columns, folds)).Current(),
                    predictors,
                    1 + column,
                    Lasso(100, predictors.Length)
                )
                : LeastSquares(predictors, 1 + column);
            if (penalised && Kept(predictors, k => fit.Coefficients[k] != 0) is { } kept)
                return SampleNumeric(column, kept, penalised: false) && fit.Converged;
            Vectors.ShiftAndMultiply(fit.Coefficients, fit.Coefficients, 0, fit.Scales);
            var knockoff = new double[rows];
            Vectors.AddCombination(knockoff, 1, Columns(predictors), fit.Coefficients);
            Vectors.Shift(knockoff, -Vectors.Mean(knockoff));

            var noise = design.Columns[column].AsSpan().ToArray();
            Vectors.AddScaled(noise, -1, knockoff);
            var freedom = Math.Max(1, design.Original.DegreesOfFreedom - fit.Coefficients.Count(b => b != 0));
            var deviation = Vectors.Norm(noise) / Math.Sqrt(freedom);
            Rng.FillNormal(noise);
            design.Original.Project?.Invoke(noise);
            Vectors.AddScaled(knockoff, deviation, noise);
            columns[1 + p + column] = knockoff;
            return fit.Converged;
        }

        public bool SampleClasses(Variable unit, int[] predictors, bool penalised)
        {
            var problem = new LogisticProblem(Columns(predictors), design.Classes(unit), unit.Width + 1);
            var (fit, converged) = penalised
                ? LogisticCv.Run(problem, null, folds, Lasso(40, predictors.Length))
                : NearlyUnpenalised(problem);
            if (penalised && Kept(predictors, k => fit.Coefficients.Any(equation => equation[1 + k] != 0)) is { } kept)
                return SampleClasses(unit, kept, penalised: false) && converged;
            var dummies = Matrices.Zeros(rows, problem.ClassCount);
            var chances = new double[problem.ClassCount];
            for (var i = 0; i < rows; i++)
            {
                for (var k = 0; k < chances.Length; k++)
                    chances[k] = fit.Probabilities[k][i];
                dummies[Rng.NextCategory(chances)][i] = 1;
            }

            for (var k = 0; k < unit.Width; k++)
            {
                Vectors.Shift(dummies[k + 1], -design.Means[unit.Start + k]);
                columns[1 + p + unit.Start + k] = dummies[k + 1];
            }

            return converged;
        }

        // The predictors to refit on; null if there is to be no refit, or they are still too many for one.
        private int[]? Kept(int[] predictors, Func<int, bool> isKept) =>
            refits && predictors.Where((_, k) => isKept(k)).ToArray() is var kept && AreFew(kept) ? kept : null;

        private CvOptions Lasso(int lambdas, int predictors) =>
            new(1, lambdas, CvOptions.UsualRatio(rows, predictors), OneStandardError: true);

        private double[][] Columns(int[] indices) => Array.ConvertAll(indices, j => columns[j]);

        private LinearFit LeastSquares(int[] predictors, int response)
        {
            var gram = total.Current()[0];
            var scale = new Standardisation(gram, predictors, response);
            var problem = scale.Problem(gram);
            return new LinearFit(new Cholesky(problem.Gram).Solve(problem.Products), scale.Scales, 0, true);
        }

        private (LogisticNet, bool) NearlyUnpenalised(LogisticProblem problem)
        {
            var fit = new LogisticNet(problem, Vectors.Filled(rows, 1), 0);
            return (fit, fit.Solve(1 / (PriorVariance * rows), 1e-3));
        }
    }
}

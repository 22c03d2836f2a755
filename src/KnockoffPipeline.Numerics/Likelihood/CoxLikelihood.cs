using System.Runtime.CompilerServices;
using static KnockoffPipeline.Numerics.ClusteredDesign;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Cox's partial likelihood with Efron's ties. Each of d tied events is a step l = 0, …, d − 1, in whose risk set they all
/// count 1 − l/d, and which carries their mean sampling weight. With x̄ a step's mean of x over its risk set, the information
/// is Σ over rows of (expected events)·xx', less Σ over steps of x̄x̄'.
/// </summary>
internal sealed class CoxLikelihood : ILikelihood
{
    private readonly double[] events;
    private readonly ParallelOptions parallel;

    // The rows from the last time to the first, and where each distinct time's rows and steps start.
    private readonly int[] order,
        timeStarts,
        stepStarts;

    // By step: its weight, l/d, and the sum of its risk set.
    private readonly double[] stepWeights,
        fractions;
    private double[] riskSums = [];

    // By row: exp(η) up to a factor, that times its weight, and its expected events.
    private double[] risks = [],
        weightedRisks = [],
        expected = [];

    public CoxLikelihood(LikelihoodProblem problem, ClusteredDesign design, double[]? weights, ParallelOptions parallel)
    {
        (Design, Weights, this.parallel) = (design, weights, parallel);
        events = problem.Events ?? Vectors.Filled(design.Rows, 1);
        order = [.. Enumerable.Range(0, design.Rows)];
        var keys = Array.ConvertAll(problem.Response, time => -time);
        Array.Sort(keys, order);
        timeStarts = [.. Enumerable.Range(0, keys.Length).Where(i => i == 0 || keys[i] != keys[i - 1]), keys.Length];
        var sorted = Matrices.Pick(events, order);
        var ties = Sums(sorted, null, timeStarts);
        var tiedWeights = Sums(sorted, weights is null ? null : Matrices.Pick(weights, order), timeStarts);
        var steps = (int)Vectors.Sum(ties);
        (stepStarts, stepWeights, fractions) = (new int[timeStarts.Length], new double[steps], new double[steps]);
        for (var t = 0; t < ties.Length; t++)
        {
            stepStarts[t + 1] = stepStarts[t] + (int)ties[t];
            for (var s = stepStarts[t]; s < stepStarts[t + 1]; s++)
                (stepWeights[s], fractions[s]) = (tiedWeights[t] / ties[t], (s - stepStarts[t]) / ties[t]);
        }
    }

    public ClusteredDesign Design { get; }

    public int Intercepts => 0;

    public double[]? Weights { get; }

    public double[] Start() => new double[Design.Width];

    public double Evaluate(double[] theta)
    {
        var eta = Design.Apply(theta);
        Vectors.Shift(eta, -eta.Max());
        risks = Array.ConvertAll(eta, Math.Exp);
        weightedRisks = Times(risks, Weights);
        riskSums = OverRiskSets(weightedRisks);
        expected = Expected(Vectors.Filled(riskSums.Length, 1));
        var value = Vectors.Dot(Times(events, Weights), eta) - Vectors.Dot(stepWeights, Array.ConvertAll(riskSums, Math.Log));
        return double.IsFinite(value + Vectors.Sum(expected)) ? value : double.NaN;
    }

    public (double[] Score, double[][] Information) Derivatives()
    {
        var residuals = (double[])events.Clone();
        Vectors.AddScaled(residuals, -1, expected);
        var information = new Curvature(Design, expected, []).Weighted(Weights).Total(parallel);
        var means = new double[Design.Width][];
        Parallel.For(0, means.Length, parallel, k => means[k] = StepMeans(ByRow(k)));
        var lost = means.Length == 0 ? [] : CrossProducts.Gram(means, stepWeights, null, parallel);
        for (var k = 0; k < means.Length; k++)
        {
            Vectors.AddScaled(information[k], -1, lost[k]);
            // All that is left of a column that is constant in every risk set is rounding error.
            if (information[k][k] < 1e-12 * lost[k][k])
                information[k][k] = 0;
        }

        return (Design.ApplyTransposed(Times(residuals, Weights)), information);
    }

    /// <summary>
    /// A row's score is Lin and Wei's residual. Its information is taken as e(x − m)(x − m)', for its expected events e and
    /// the mean m of x̄ over them, which leaves out only the drift of x̄ in time.
    /// </summary>
    public UnitParts Parts(int[] unitStarts)
    {
        var (scores, deviations) = (new double[Design.Width][], new double[Design.Width][]);
        var rowStarts = Design.RowStarts(unitStarts);
        Parallel.For(0, scores.Length, parallel, k =>
        {
            var x = ByRow(k);
            var means = StepMeans(x);
            var (deviation, score, atTimes) = (Expected(means), new double[x.Length], Sums(means, null, stepStarts));
            for (var t = 0; t < atTimes.Length; t++)
            {
                foreach (var i in order.AsSpan(timeStarts[t]..timeStarts[t + 1]))
                {
                    deviation[i] = expected[i] > 0 ? x[i] - deviation[i] / expected[i] : 0;
                    var observed = events[i] > 0 ? x[i] - atTimes[t] / (stepStarts[t + 1] - stepStarts[t]) : 0;
                    score[i] = observed - expected[i] * deviation[i];
                }
            }

            (scores[k], deviations[k]) = (Sums(score, Weights, rowStarts), deviation);
        });
        return new(scores, new Curvature(new(deviations, [], Design.Starts), expected, []), expected, 1);
    }

    private double[] ByRow(int k) => k < Design.RowColumns.Length ? Design.Column(k) : Design.Spread(Design.Column(k));

    private double[] StepMeans(double[] x)
    {
        var means = OverRiskSets(Times(x, weightedRisks));
        for (var s = 0; s < means.Length; s++)
            means[s] /= riskSums[s];
        return means;
    }

    // For each step, the sum of the rows' values over its risk set.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] OverRiskSets(double[] values)
    {
        var (sums, atRisk) = (new double[fractions.Length], 0.0);
        for (var t = 0; t < timeStarts.Length - 1; t++)
        {
            var tied = 0.0;
            foreach (var i in order.AsSpan(timeStarts[t]..timeStarts[t + 1]))
                (atRisk, tied) = (atRisk + values[i], tied + events[i] * values[i]);
            for (var s = stepStarts[t]; s < stepStarts[t + 1]; s++)
                sums[s] = atRisk - fractions[s] * tied;
        }

        return sums;
    }

    // For each row, the sum of the steps' values, each times the events that the row is expected to have in that step.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Expected(double[] values)
    {
        var (sums, hazard) = (new double[order.Length], 0.0);
        for (var t = timeStarts.Length - 2; t >= 0; t--)
        {
            var spared = 0.0;
            for (var s = stepStarts[t]; s < stepStarts[t + 1]; s++)
            {
                var jump = values[s] * stepWeights[s] / riskSums[s];
                (hazard, spared) = (hazard + jump, spared + fractions[s] * jump);
            }

            foreach (var i in order.AsSpan(timeStarts[t]..timeStarts[t + 1]))
                sums[i] = risks[i] * (hazard - events[i] * spared);
        }

        return sums;
    }
}

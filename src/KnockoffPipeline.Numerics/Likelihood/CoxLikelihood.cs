using System.Runtime.CompilerServices;
using static KnockoffPipeline.Numerics.ClusteredDesign;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Cox's partial likelihood with Efron's ties. Each of d tied events is a step l = 0, …, d − 1, in whose risk set they all
/// count 1 − l/d, and which carries their mean sampling weight. With x̄ a step's mean of x over its risk set, the information
/// is Σ over rows of (expected events)·xx', less Σ over steps of x̄x̄'. A row is at risk in its stratum, after its entry.
/// </summary>
internal sealed class CoxLikelihood : ILikelihood
{
    private readonly ParallelOptions parallel;

    // The rows by stratum and from the last time to the first, which is their order in all the fields; and each row's place among them.
    private readonly int[] order,
        places;

    // Where each distinct time's rows and steps start.
    private readonly int[] timeStarts,
        stepStarts;

    // Whether a time is its stratum's last. For each row, the latest time that is not after its entry; one past all if none is.
    private readonly bool[] opens;
    private readonly int[]? entries;
    private readonly double[]? offset;

    // By row: the design's columns, the events and the weights; then exp(η) up to a factor, and that times the weight.
    private readonly double[][] columns;
    private readonly double[] events;
    private readonly double[]? weights;
    private double[] risks = [],
        weightedRisks = [],
        expected = [];

    // By step: its weight, l/d, the sum of its risk set, and x̄.
    private readonly double[] stepWeights,
        fractions,
        riskSums;
    private readonly double[][] means;

    public CoxLikelihood(LikelihoodProblem problem, ClusteredDesign design, double[]? weights, ParallelOptions parallel)
    {
        (Design, Weights, this.parallel) = (design, weights, parallel);
        (order, places) = ([.. Enumerable.Range(0, design.Rows)], new int[design.Rows]);
        var keys = problem.Response.Select((time, i) => (Stratum: problem.Strata?[i] ?? 0, Back: -time)).ToArray();
        Array.Sort(keys, order);
        for (var i = 0; i < order.Length; i++)
            places[order[i]] = i;
        timeStarts = [.. Enumerable.Range(0, keys.Length).Where(i => i == 0 || keys[i] != keys[i - 1]), keys.Length];
        var times = Array.ConvertAll(timeStarts[..^1], first => keys[first]);
        opens = [.. times.Select((time, t) => t == 0 || time.Stratum != times[t - 1].Stratum), true];
        int Entry(int i)
        {
            var found = Array.BinarySearch(times, (keys[i].Stratum, -problem.Entries![order[i]]));
            return (found < 0 ? ~found : found) is var t && opens[t] ? times.Length : t;
        }

        entries = problem.Entries is null ? null : [.. Enumerable.Range(0, keys.Length).Select(Entry)];
        offset = problem.Offset;
        columns = [.. design.RowColumns.Concat(design.ClusterColumns.Select(design.Spread)).Select(x => Matrices.Pick(x, order))];
        events = problem.Events is null ? Vectors.Filled(design.Rows, 1) : Matrices.Pick(problem.Events, order);
        this.weights = weights is null ? null : Matrices.Pick(weights, order);

        var (ties, tiedWeights) = (Sums(events, null, timeStarts), Sums(events, this.weights, timeStarts));
        var steps = (int)Vectors.Sum(ties);
        (stepStarts, stepWeights, fractions) = (new int[timeStarts.Length], new double[steps], new double[steps]);
        (riskSums, means) = (new double[steps], Matrices.Zeros(steps, design.Width));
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

    /// <summary>Each row's expected events at the last θ, from Breslow's baseline with Efron's ties.</summary>
    public double[] ExpectedEvents => Matrices.Pick(expected, places);

    public double[] Start() => new double[Design.Width];

    public double Evaluate(double[] theta)
    {
        var linear = Design.Apply(theta);
        if (offset is not null)
            Vectors.AddScaled(linear, 1, offset);
        var eta = Matrices.Pick(linear, order);
        Vectors.Shift(eta, -eta.Max());
        risks = Array.ConvertAll(eta, Math.Exp);
        weightedRisks = Times(risks, weights);
        SumRiskSets(null, riskSums);
        expected = Expected(Vectors.Filled(riskSums.Length, 1));
        var value = Vectors.Dot(Times(events, weights), eta) - Vectors.Dot(stepWeights, Array.ConvertAll(riskSums, Math.Log));
        return double.IsFinite(value + Vectors.Sum(expected)) ? value : double.NaN;
    }

    public (double[] Score, double[][] Information) Derivatives()
    {
        var residuals = (double[])events.Clone();
        Vectors.AddScaled(residuals, -1, expected);
        var information = new Curvature(Design, ExpectedEvents, []).Weighted(Weights).Total(parallel);
        FindMeans();
        var lost = means.Length == 0 ? [] : CrossProducts.Gram(means, stepWeights, null, parallel);
        for (var k = 0; k < means.Length; k++)
        {
            Vectors.AddScaled(information[k], -1, lost[k]);
            // All that is left of a column that is constant in every risk set is rounding error.
            if (information[k][k] < 1e-12 * lost[k][k])
                information[k][k] = 0;
        }

        return (Matrices.ApplyTransposed(columns, Times(residuals, weights)), information);
    }

    /// <summary>
    /// A row's score is Lin and Wei's residual. Its information is taken as e(x − m)(x − m)', for its expected events e and
    /// the mean m of x̄ over them, which leaves out only the drift of x̄ in time.
    /// </summary>
    public UnitParts Parts(int[] unitStarts)
    {
        var (scores, deviations) = (new double[Design.Width][], new double[Design.Width][]);
        var rowStarts = Design.RowStarts(unitStarts);
        FindMeans();
        Parallel.For(0, scores.Length, parallel, k =>
        {
            var (x, atTimes) = (columns[k], Sums(means[k], null, stepStarts));
            var (drift, deviation, score) = (Expected(means[k]), new double[x.Length], new double[x.Length]);
            for (var t = 0; t < atTimes.Length; t++)
            {
                for (var i = timeStarts[t]; i < timeStarts[t + 1]; i++)
                {
                    var observed = events[i] > 0 ? x[i] - atTimes[t] / (stepStarts[t + 1] - stepStarts[t]) : 0;
                    score[order[i]] = observed - (expected[i] * x[i] - drift[i]);
                    deviation[order[i]] = expected[i] > 0 ? x[i] - drift[i] / expected[i] : 0;
                }
            }

            (scores[k], deviations[k]) = (Sums(score, Weights, rowStarts), deviation);
        });
        var byRow = ExpectedEvents;
        return new(scores, new Curvature(new(deviations, [], Design.Starts), byRow, []), byRow);
    }

    private void FindMeans()
    {
        var reciprocals = Array.ConvertAll(riskSums, sum => 1 / sum);
        Parallel.For(0, means.Length, parallel, k =>
        {
            SumRiskSets(columns[k], means[k]);
            Vectors.ShiftAndMultiply(means[k], means[k], 0, reciprocals);
        });
    }

    // For each step, the sum over its risk set of x times the weighted risk. A null x is 1.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumRiskSets(double[]? x, double[] sums)
    {
        var (atRisk, leaving) = (0.0, entries is null ? null : new double[timeStarts.Length]);
        for (var t = 0; t < timeStarts.Length - 1; t++)
        {
            var tied = 0.0;
            atRisk = opens[t] ? 0 : atRisk - (leaving?[t] ?? 0);
            for (var i = timeStarts[t]; i < timeStarts[t + 1]; i++)
            {
                var value = x is null ? weightedRisks[i] : x[i] * weightedRisks[i];
                (atRisk, tied) = (atRisk + value, tied + events[i] * value);
                leaving?[entries![i]] += value;
            }

            for (var s = stepStarts[t]; s < stepStarts[t + 1]; s++)
                sums[s] = atRisk - fractions[s] * tied;
        }
    }

    // For each row, the sum of the steps' values, each times the events that the row is expected to have in that step.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Expected(double[] values)
    {
        var (sums, hazards) = (new double[order.Length], new double[timeStarts.Length]);
        for (var t = timeStarts.Length - 2; t >= 0; t--)
        {
            var (hazard, spared) = (opens[t + 1] ? 0 : hazards[t + 1], 0.0);
            for (var s = stepStarts[t]; s < stepStarts[t + 1]; s++)
            {
                var jump = values[s] * stepWeights[s] / riskSums[s];
                (hazard, spared) = (hazard + jump, spared + fractions[s] * jump);
            }

            hazards[t] = hazard;
            for (var i = timeStarts[t]; i < timeStarts[t + 1]; i++)
                sums[i] = risks[i] * (hazard - (entries is null ? 0 : hazards[entries[i]]) - events[i] * spared);
        }

        return sums;
    }
}

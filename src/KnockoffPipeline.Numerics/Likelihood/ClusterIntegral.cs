using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// One thread's workspace for integrating a cluster's likelihood over its random intercept σu, by Gauss–Hermite quadrature
/// about the posterior mode of u. The score is the posterior mean of the score given u. The information is the posterior mean
/// of that given u, less the posterior variance of the score (Louis's identity).
/// </summary>
internal sealed class ClusterIntegral(RowState state, double sd)
{
    private const int Most = HermiteRule.MostNodes;

    // By node: u, exp(σu), the posterior probability and its root, the residuals' total, and room for one more function.
    private readonly double[] u = new double[Most],
        factors = new double[Most],
        posterior = new double[Most],
        roots = new double[Most],
        totals = new double[Most],
        other = new double[Most];

    // exp(η) by row, and the means μ by row and then node.
    private double[] odds = [],
        means = [];
    private int first,
        size,
        nodes;

    /// <summary>Fills the state's entries for a cluster and its rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(int cluster)
    {
        (first, size) = (state.Starts[cluster], state.Starts[cluster + 1] - state.Starts[cluster]);
        if (odds.Length < size)
            odds = new double[size];
        var (events, linear) = (0.0, 0.0);
        for (var i = 0; i < size; i++)
        {
            var eta = Math.Clamp(state.Eta[first + i], -RowState.LargestLink, RowState.LargestLink);
            odds[i] = Math.Exp(eta);
            events += state.Response[first + i];
            linear += state.Response[first + i] * eta;
        }

        var (mode, spread) = FindMode(state.Modes[cluster], events);
        state.Modes[cluster] = mode;
        state.Grades[cluster] = Math.Max(state.Grades[cluster], HermiteRule.GradeFor(sd * spread));
        var rule = HermiteRule.OfGrade(state.Grades[cluster]);
        nodes = rule.Nodes.Length;
        if (means.Length < size * nodes)
            means = new double[size * nodes];
        for (var k = 0; k < nodes; k++)
        {
            u[k] = mode + spread * rule.Nodes[k];
            factors[k] = Factor(u[k]);
            posterior[k] = rule.LogWeights[k] - u[k] * u[k] / 2;
        }

        var common = state.IsLogit ? AddLogit(events) : AddCounts(events, mode);
        state.LogLikelihoods[cluster] = linear + common + Math.Log(spread) + Normalise();
        var variance = Expectations(cluster);
        FindLoadings(1e-7 * variance);
    }

    private double Factor(double at) => Math.Exp(Math.Clamp(sd * at, -RowState.LargestLink, RowState.LargestLink));

    // Newton's method on a concave function, kept inside what is known to bracket the mode.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Mode, double Spread) FindMode(double mode, double events)
    {
        var (low, high, curvature) = (double.NegativeInfinity, double.PositiveInfinity, 1.0);
        for (var iteration = 0; iteration < 300; iteration++)
        {
            var (factor, expected, variance) = (Factor(mode), 0.0, 0.0);
            for (var i = 0; i < size; i++)
            {
                var rest = state.IsLogit ? 1 / (1 + odds[i] * factor) : 1;
                var mean = state.TrialsOf(first + i) * odds[i] * factor * rest;
                (expected, variance) = (expected + mean, variance + mean * rest);
            }

            curvature = 1 + sd * sd * variance;
            var step = (sd * (events - expected) - mode) / curvature;
            if (step * step * curvature < 1e-10)
                return (mode, 1 / Math.Sqrt(curvature));
            (low, high) = step > 0 ? (mode, high) : (low, mode);
            mode += Math.Clamp(step, -2 / sd, 2 / sd);
            if (mode <= low || mode >= high)
                mode = (low + high) / 2;
        }

        state.FoundModes = false;
        return (mode, 1 / Math.Sqrt(curvature));
    }

    // This and the next fill the means, add each node's log-likelihood to its log-weight, and return what is common to all.
    // A logarithm is taken of many rows' product, not of each.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double AddLogit(double events)
    {
        for (var k = 0; k < nodes; k++)
        {
            var (product, logarithm, expected) = (1.0, 0.0, 0.0);
            for (var i = 0; i < size; i++)
            {
                var (value, trials) = (odds[i] * factors[k], state.TrialsOf(first + i));
                expected += means[i * nodes + k] = trials * value / (1 + value);
                if (trials == 1)
                    product *= 1 + value;
                else
                    logarithm += trials * Math.Log(1 + value);
                if (product > 1e200)
                    (product, logarithm) = (1, logarithm + Math.Log(product));
            }

            posterior[k] += events * Math.Log(factors[k]) - logarithm - Math.Log(product);
            totals[k] = events - expected;
        }

        return 0;
    }

    // Taken relative to the mode, since with large counts the nodes differ only in the last digits.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double AddCounts(double events, double mode)
    {
        var expected = Factor(mode) * Vectors.Sum(odds.AsSpan(0, size));
        for (var k = 0; k < nodes; k++)
        {
            var d = sd * (u[k] - mode);
            var bend =
                Math.Abs(d) < 0.01 ? d * d / 2 * (1 + d / 3 * (1 + d / 4 * (1 + d / 5 * (1 + d / 6)))) : Math.Exp(d) - 1 - d;
            posterior[k] += (events - expected) * d - expected * bend;
            totals[k] = events - expected - expected * (d + bend);
            for (var i = 0; i < size; i++)
                means[i * nodes + k] = odds[i] * factors[k];
        }

        return events * sd * mode - expected;
    }

    // Turns the log-weights into probabilities, and returns the log of their sum.
    private double Normalise()
    {
        var weights = posterior.AsSpan(0, nodes);
        var largest = double.NegativeInfinity;
        foreach (var weight in weights)
            largest = Math.Max(largest, weight);
        foreach (ref var weight in weights)
            weight = Math.Exp(weight - largest);
        var sum = Vectors.Sum(weights);
        for (var k = 0; k < nodes; k++)
            roots[k] = Math.Sqrt(weights[k] /= sum);
        return largest + Math.Log(sum);
    }

    // Leaves each row's residuals by node in place of its means, centred and times the roots. Returns the variances' sum.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Expectations(int cluster)
    {
        var (score, information, sum) = (0.0, 0.0, 0.0);
        for (var k = 0; k < nodes; k++)
            score += posterior[k] * totals[k] * u[k];
        for (var k = 0; k < nodes; k++)
        {
            other[k] = roots[k] * (totals[k] * u[k] - score);
            information -= other[k] * other[k];
        }

        for (var i = 0; i < size; i++)
        {
            var bound = state.IsLogit ? 1 / state.TrialsOf(first + i) : 0;
            var row = means.AsSpan(i * nodes, nodes);
            var (mean, variance, cross) = (Vectors.Dot(row, posterior), 0.0, 0.0);
            for (var k = 0; k < row.Length; k++)
            {
                var part = posterior[k] * row[k] * (1 - bound * row[k]);
                row[k] = roots[k] * (mean - row[k]);
                variance += part;
                cross += part * u[k] - row[k] * other[k];
                information += part * u[k] * u[k];
            }

            state.Residuals[first + i] = state.Response[first + i] - mean;
            state.SdCross[first + i] = cross;
            sum += state.Variances[first + i] = variance;
        }

        (state.SdScores[cluster], state.SdInformations[cluster]) = (score, information);
        return sum;
    }

    // Gram–Schmidt over the nodes: first along the residuals' total, which makes the information about cluster columns
    // exact, and then along the row with the most left.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindLoadings(double negligible)
    {
        var direction = other.AsSpan(0, nodes);
        var mean = Vectors.Dot(posterior.AsSpan(0, nodes), totals);
        Vectors.ShiftAndMultiply(direction, totals, mean, roots);
        var squares = Vectors.Dot(direction, direction);
        foreach (var column in state.Loadings)
        {
            var loading = column.AsSpan(first, size);
            loading.Clear();
            if (!(squares > negligible))
                continue;
            Vectors.Scale(direction, 1 / Math.Sqrt(squares));
            var pivot = 0;
            squares = 0;
            for (var i = 0; i < size; i++)
            {
                var row = means.AsSpan(i * nodes, nodes);
                loading[i] = Vectors.Dot(row, direction);
                Vectors.AddScaled(row, -loading[i], direction);
                var left = Vectors.Dot(row, row);
                if (left > squares)
                    (pivot, squares) = (i, left);
            }

            means.AsSpan(pivot * nodes, nodes).CopyTo(direction);
        }
    }
}

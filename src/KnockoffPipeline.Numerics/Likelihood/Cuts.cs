namespace KnockoffPipeline.Numerics;

/// <summary>
/// The cumulative logit as a logistic regression. With aₖ the intercept of the cut above category k and F the logistic
/// function, P(y = k) = F(aₖ₋₁ + η)·(1 − F(aₖ + η))·(1 − exp(aₖ − aₖ₋₁)). So a row is a "yes" at the cut below it, a "no" at
/// the cut above it, and a term in the gap between the two, which involves neither predictors nor random intercept.
/// </summary>
internal sealed class Cuts
{
    private readonly int[] categories;
    private readonly int[] starts;
    private readonly double[]? weights;
    private readonly double[] totals;

    public Cuts(double[] response, int[] starts, double[]? weights)
    {
        var values = new HashSet<double>(response).ToArray();
        Array.Sort(values);
        categories = Array.ConvertAll(response, value => Array.BinarySearch(values, value));
        (this.starts, this.weights, totals) = (starts, weights, new double[values.Length]);
        for (var i = 0; i < categories.Length; i++)
            totals[categories[i]] += weights?[i] ?? 1;
    }

    public int Count => totals.Length - 1;

    /// <summary>The yes/no rows, with a column for each cut ahead of the design's own.</summary>
    public (ClusteredDesign Design, double[] Response, double[]? Weights, double[]? Offset) Expand(
        ClusteredDesign design,
        double[]? offset
    )
    {
        var size = categories.Sum(category => category == 0 || category == Count ? 1 : 2);
        var (sources, response, indicators) = (new int[size], new double[size], Matrices.Zeros(size, Count));
        var (newStarts, next) = (new int[starts.Length], 0);
        for (var j = 0; j < design.Clusters; j++)
        {
            for (var i = starts[j]; i < starts[j + 1]; i++)
            {
                for (var cut = Math.Max(categories[i] - 1, 0); cut <= Math.Min(categories[i], Count - 1); cut++, next++)
                    (sources[next], response[next], indicators[cut][next]) = (i, categories[i] - cut, 1);
            }

            newStarts[j + 1] = next;
        }

        double[] Repeat(double[] column) => Count == 1 ? column : Matrices.Pick(column, sources);
        return (
            new([.. indicators, .. Array.ConvertAll(design.RowColumns, Repeat)], design.ClusterColumns, newStarts),
            response,
            weights is null ? null : Repeat(weights),
            offset is null ? null : Repeat(offset)
        );
    }

    /// <summary>The intercepts that give the categories their shares.</summary>
    public double[] Start() =>
        [.. Enumerable.Range(1, Count).Select(k => Math.Log(Vectors.Sum(totals.AsSpan(k)) / Vectors.Sum(totals.AsSpan(0, k))))];

    /// <summary>The gaps' log-likelihood; NaN if the intercepts do not fall.</summary>
    public double LogLikelihood(double[] theta)
    {
        var sum = 0.0;
        for (var k = 1; k < Count; k++)
            sum += totals[k] * Math.Log(1 - Math.Exp(theta[k] - theta[k - 1]));
        return sum;
    }

    public void AddDerivatives(double[] theta, double[] score, double[][] information)
    {
        for (var k = 1; k < Count; k++)
        {
            var slope = Slope(theta, k);
            var bend = totals[k] * slope * (1 + slope);
            score[k - 1] += totals[k] * slope;
            score[k] -= totals[k] * slope;
            information[k - 1][k - 1] += bend;
            information[k][k] += bend;
            information[k][k - 1] = information[k - 1][k] -= bend;
        }
    }

    public void AddScores(double[] theta, int[] unitStarts, double[][] scores)
    {
        for (var unit = 0; unit < unitStarts.Length - 1; unit++)
        {
            for (var i = starts[unitStarts[unit]]; i < starts[unitStarts[unit + 1]]; i++)
            {
                var k = categories[i];
                if (k == 0 || k == Count)
                    continue;
                var slope = (weights?[i] ?? 1) * Slope(theta, k);
                scores[k - 1][unit] += slope;
                scores[k][unit] -= slope;
            }
        }
    }

    private static double Slope(double[] theta, int category) => 1 / (Math.Exp(theta[category - 1] - theta[category]) - 1);
}

using KnockoffPipeline.Abstractions;
using MathNet.Numerics.Distributions;

namespace KnockoffPipeline.Plugins.Sequential;

/// <summary>A column's ranks as normal quantiles, and the way from such scores back to the column's own values.</summary>
internal sealed class NormalScores
{
    // Scores of a column with heavier ties are far from normal, and the way back would lose its correlations.
    private const double LargestTie = 0.1;
    private readonly double[] sortedValues,
        sortedScores;

    // Where to start looking for a score. A binary search for each would be the largest cost of a draw.
    private readonly int[] firstOfBin;
    private readonly double binsPerUnit;

    private NormalScores(double[] scores, double[] sortedValues)
    {
        (Scores, this.sortedValues, sortedScores) = (scores, sortedValues, [.. scores]);
        Array.Sort(sortedScores);
        firstOfBin = new int[2 * scores.Length];
        binsPerUnit = firstOfBin.Length / Math.Max(sortedScores[^1] - sortedScores[0], 1e-300);
        for (int bin = 0, place = 1; bin < firstOfBin.Length; bin++)
        {
            while (place < scores.Length - 1 && Bin(sortedScores[place]) < bin)
                place++;
            firstOfBin[bin] = place;
        }
    }

    public static PluginOption Option { get; } =
        PluginOption.Flag(
            "normal-scores",
            true,
            "Model numeric columns by their normal scores, unless over a tenth of the values are tied."
        );

    public double[] Scores { get; }

    /// <summary>Null for a column with heavy ties.</summary>
    public static NormalScores? Of(double[] column, Action<double[]>? project)
    {
        var n = column.Length;
        double[] sorted = [.. column],
            scores = new double[n];
        int[] rows = [.. Enumerable.Range(0, n)];
        Array.Sort(sorted, rows);
        // Centring leaves equal values apart by rounding.
        var tolerance = 1e-12 * (sorted[^1] - sorted[0]);
        for (int first = 0, end = 1; first < n; first = end++)
        {
            while (end < n && sorted[end] - sorted[first] <= tolerance)
                end++;
            if (end - first > Math.Max(1, LargestTie * n))
                return null;
            var score = Normal.InvCDF(0, 1, (first + end) / (2.0 * n));
            foreach (var row in rows.AsSpan(first..end))
                scores[row] = score;
        }

        project?.Invoke(scores);
        return new NormalScores(scores, sorted);
    }

    /// <summary>Replaces each score by the column's value of the same quantile.</summary>
    public void Restore(double[] scores)
    {
        for (var i = 0; i < scores.Length; i++)
        {
            var above = firstOfBin[Bin(scores[i])];
            while (above < sortedScores.Length - 1 && sortedScores[above] < scores[i])
                above++;
            var gap = sortedScores[above] - sortedScores[above - 1];
            var share = gap > 0 ? Math.Clamp((scores[i] - sortedScores[above - 1]) / gap, 0, 1) : 0;
            scores[i] = double.Lerp(sortedValues[above - 1], sortedValues[above], share);
        }
    }

    private int Bin(double score) => Math.Clamp((int)((score - sortedScores[0]) * binsPerUnit), 0, firstOfBin.Length - 1);
}

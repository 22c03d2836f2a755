using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Plugins.Forest;

/// <summary>Sums over a set of rows: of the weights, of the weighted responses, and of 1.</summary>
internal record struct Tally(double Weight, double Sum, int Count)
{
    public readonly double Mean => Sum / Weight;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Tally other)
    {
        Weight += other.Weight;
        Sum += other.Sum;
        Count += other.Count;
    }

    public readonly Tally Without(in Tally part) => new(Weight - part.Weight, Sum - part.Sum, Count - part.Count);
}

/// <summary>Finds, from histograms, the split of a node that most lowers the weighted sum of squares.</summary>
/// <param name="byRow">Each row's own tally.</param>
/// <param name="leastLeaf">The fewest rows on either side.</param>
internal sealed class SplitFinder(Tally[] byRow, int leastLeaf)
{
    private readonly Tally[] histogram = new Tally[Feature.MostBins];
    private readonly int[] natural = [.. Enumerable.Range(0, Feature.MostBins)];
    private readonly int[] byMean = new int[Feature.MostBins];
    private readonly double[] means = new double[Feature.MostBins];
    private Tally node;
    private double bestGain;

    /// <summary>The feature of the best split so far; null if there is none.</summary>
    public Feature? Best { get; private set; }

    /// <summary>For each bin of <see cref="Best"/>, whether it goes left.</summary>
    public bool[] GoesLeft { get; } = new bool[Feature.MostBins];

    public Tally Left { get; private set; }

    public void Begin(Tally total) => (node, bestGain, Best) = (total, 0, null);

    /// <summary>Tries every split on a feature, and says whether one is the best so far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Improve(Feature feature, ReadOnlySpan<int> rows)
    {
        var (bins, codes, tallies) = (histogram, feature.Codes, byRow);
        Array.Clear(bins, 0, feature.Bins);
        foreach (var row in rows)
            bins[codes[row]].Add(tallies[row]);

        var order = feature.IsOrdered ? natural : OrderByMean(feature.Bins);
        var (left, mean, cut) = (default(Tally), node.Mean, -1);
        for (var k = 0; k < feature.Bins - 1; k++)
        {
            left.Add(bins[order[k]]);
            if (node.Count - left.Count < leastLeaf)
                break;
            // The gain is excess² · W / (W_left · W_right); W is the same for all splits of the node.
            var excess = left.Sum - mean * left.Weight;
            var balance = left.Weight * (node.Weight - left.Weight);
            if (excess * excess > bestGain * balance && left.Count >= leastLeaf && balance > 0)
                (bestGain, cut, Left) = (excess * excess / balance, k, left);
        }

        if (cut < 0)
            return false;
        Best = feature;
        for (var k = 0; k < feature.Bins; k++)
            GoesLeft[order[k]] = k <= cut;
        return true;
    }

    // For squared error the best split of categories is one of their order by mean (Fisher, 1958).
    private int[] OrderByMean(int bins)
    {
        for (var k = 0; k < bins; k++)
            (byMean[k], means[k]) = (k, histogram[k].Count > 0 ? histogram[k].Mean : node.Mean);
        Array.Sort(means, byMean, 0, bins);
        return byMean;
    }
}

using System.Buffers;
using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Makes rows independent under nested random intercepts. From the innermost grouping out, each unit's covariance is
/// I + λaa', where a is the constant as whitened so far, so a column loses the share 1 − 1/√(1 + λa'a) of its part along a.
/// Deviations from the clusters' means stay as they are.
/// </summary>
internal static class NestedWhitening
{
    /// <summary>The design's columns, centred and whitened for the ratios λ, innermost first.</summary>
    public static ColumnView[] Of(MixedDesign design, double[] ratios)
    {
        var clusters = design.Nesting[0];
        var sizes = Array.ConvertAll(clusters.Sizes, size => (double)size);
        var kept = Array.ConvertAll(sizes, size => 1 / Math.Sqrt(1 + size * ratios[0]));
        var (steps, constant, units) = (new List<Action<double[]>>(), kept, Clustering.Singletons(clusters.Count));
        for (var level = 1; level < ratios.Length; level++)
        {
            units = design.Nesting[level].OfRows(units.OfRow);
            steps.Add(Step(units, constant, ClusteredDesign.Times(constant, sizes), ratios[level]));
            steps[^1](constant = [.. constant]);
        }

        var columns = new ColumnView[design.Width + 1];
        foreach (var (place, k) in design.Varying.Index())
            columns[k] = design.Deviations[place];
        foreach (var (place, k) in design.Upper.Index())
        {
            var means = design.Means[place].Copy();
            Vectors.ShiftAndMultiply(means, means, design.Centres[k], kept);
            steps.ForEach(step => step(means));
            columns[k] = new Spread(clusters, design.Means[^1].Beside(ColumnView.Of(means)), columns[k]);
        }

        return columns;
    }

    private static Action<double[]> Step(Clustering units, double[] constant, double[] bySize, double ratio)
    {
        var shares = Array.ConvertAll(units.Sums(ClusteredDesign.Times(constant, bySize)), total =>
            (1 - 1 / Math.Sqrt(1 + ratio * total)) / total
        );
        return means =>
        {
            var along = ClusteredDesign.Times(units.Sums(ClusteredDesign.Times(means, bySize)), shares);
            Vectors.AddScaled(means, -1, ClusteredDesign.Times(Matrices.Pick(along, units.OfRow), constant));
        };
    }

    // Each row's value of its cluster, plus any deviation of its own.
    private sealed class Spread(Clustering clusters, ColumnView means, ColumnView? deviations) : ColumnView
    {
        public override int Length => clusters.OfRow.Length;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void CopyTo(int first, Span<double> target)
        {
            if (deviations is null)
                target.Clear();
            else
                deviations.CopyTo(first, target);
            var owners = clusters.OfRow.AsSpan(first, target.Length);
            var (start, count) = (owners[0], owners[^1] - owners[0] + 1);
            var values = ArrayPool<double>.Shared.Rent(count);
            means.CopyTo(start, values.AsSpan(0, count));
            for (var i = 0; i < target.Length; i++)
                target[i] += values[owners[i] - start];
            ArrayPool<double>.Shared.Return(values);
        }
    }
}

using System.Runtime.CompilerServices;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Forest;

/// <summary>The limits of a tree.</summary>
/// <param name="Depth">The most splits from the root to a leaf.</param>
/// <param name="LeastLeaf">The fewest rows in a leaf.</param>
/// <param name="Tried">How many variables are tried at a node, each together with its knockoff.</param>
internal sealed record TreeShape(int Depth, int LeastLeaf, int Tried);

/// <summary>
/// Grows regression trees, each on a random half of the rows, and keeps only their importances. A split is credited
/// with Σ w(y − node mean)(child mean − node mean) over the other half (after Li et al., 2019). Unlike the gain on
/// the tree's own rows, that does not reward a column for merely offering many places to cut.
/// </summary>
/// <param name="sides">The features of variable v's two sides, at 2v and 2v + 1.</param>
/// <param name="byRow">Each row's weight and weighted response.</param>
/// <param name="shape">The limits of a tree.</param>
/// <param name="random">The stream for rows, variables and ties.</param>
internal sealed class Grower(Feature[][] sides, Tally[] byRow, TreeShape shape, Rng random)
{
    private readonly SplitFinder finder = new(byRow, shape.LeastLeaf);
    private readonly int[] variables = [.. Enumerable.Range(0, sides.Length / 2)];

    /// <summary>The credit of each side, summed over the trees so far.</summary>
    public double[] Importance { get; } = new double[sides.Length];

    public void GrowTree()
    {
        var rows = random.Permutation(byRow.Length).AsSpan();
        var own = rows[(rows.Length / 2)..];
        Grow(own, rows[..(rows.Length / 2)], Total(own), shape.Depth);
    }

    private void Grow(Span<int> own, Span<int> heldOut, Tally node, int depth)
    {
        if (depth == 0 || own.Length < 2 * shape.LeastLeaf || heldOut.IsEmpty)
            return;
        var side = ChooseSplit(own, node);
        if (finder.Best is not { } feature)
            return;

        var (left, right) = (finder.Left, node.Without(finder.Left));
        var ownLeft = Partition(own, feature.Codes, finder.GoesLeft);
        var heldLeft = Partition(heldOut, feature.Codes, finder.GoesLeft);
        Importance[side] += Credit(heldOut[..heldLeft], left, node) + Credit(heldOut[heldLeft..], right, node);
        Grow(own[..ownLeft], heldOut[..heldLeft], left, depth - 1);
        Grow(own[ownLeft..], heldOut[heldLeft..], right, depth - 1);
    }

    private int ChooseSplit(ReadOnlySpan<int> rows, Tally node)
    {
        finder.Begin(node);
        var best = 0;
        for (var k = 0; k < shape.Tried; k++)
        {
            var pick = k + random.NextIndex(variables.Length - k);
            (variables[k], variables[pick]) = (variables[pick], variables[k]);
            // The side that is tried first wins a tie, so a coin picks it.
            var first = 2 * variables[k] + random.NextIndex(2);
            foreach (var side in (ReadOnlySpan<int>)[first, first ^ 1])
            {
                foreach (var feature in sides[side])
                    best = finder.Improve(feature, rows) ? side : best;
            }
        }

        return best;
    }

    private double Credit(ReadOnlySpan<int> heldOut, Tally child, Tally node)
    {
        var total = Total(heldOut);
        return (child.Mean - node.Mean) * (total.Sum - node.Mean * total.Weight);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Tally Total(ReadOnlySpan<int> rows)
    {
        var total = default(Tally);
        foreach (var row in rows)
            total.Add(byRow[row]);
        return total;
    }

    /// <summary>Moves the rows that go left to the front, and counts them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Partition(Span<int> rows, byte[] codes, bool[] goesLeft)
    {
        var count = 0;
        for (var i = 0; i < rows.Length; i++)
        {
            var row = rows[i];
            (rows[i], rows[count]) = (rows[count], row);
            count += goesLeft[codes[row]] ? 1 : 0;
        }

        return count;
    }
}

using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Sequential;

/// <summary>
/// The Gram matrices, fold by fold and in total, of [1, X, the knockoffs so far]. Each knockoff adds one row and column,
/// so that no regression of a numeric column goes back to the rows for its fit.
/// </summary>
internal sealed class GrowingGrams
{
    private readonly Clustering folds;
    private readonly List<(int Index, double[] Sorted)> known = [];

    /// <summary>Makes room for a knockoff of each column: column j is at 1 + j and its knockoff at 1 + p + j.</summary>
    public GrowingGrams(double[][] columns, Folds split)
    {
        folds = new Clustering(split.OfRow, split.Count);
        var size = 2 * columns.Length + 1;
        ByFold = [.. Enumerable.Range(0, split.Count).Select(_ => Matrices.Zeros(size, size))];
        Total = Matrices.Zeros(size, size);
        Add(0, Vectors.Filled(split.OfRow.Length, 1));
        for (var j = 0; j < columns.Length; j++)
            Add(1 + j, columns[j]);
    }

    public double[][][] ByFold { get; }

    public double[][] Total { get; }

    public void Add(int index, double[] column)
    {
        var sorted = folds.Sort(column);
        known.Add((index, sorted));
        foreach (var (other, values) in known)
        {
            var total = 0.0;
            for (var f = 0; f < ByFold.Length; f++)
            {
                var product = Vectors.Dot(sorted.AsSpan(folds.Starts[f], folds.Sizes[f]), values.AsSpan(folds.Starts[f]));
                total += ByFold[f][index][other] = ByFold[f][other][index] = product;
            }

            Total[index][other] = Total[other][index] = total;
        }
    }
}

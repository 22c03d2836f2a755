using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Sequential;

/// <summary>
/// The Gram matrix of [1, X, the knockoffs so far] in each fold. It catches up with new knockoffs when asked, a row and
/// a column for each, so that no regression of a numeric column goes back to the rows for its fit.
/// </summary>
/// <param name="columns">Filled in by the caller as knockoffs are drawn; null until then.</param>
/// <param name="split">The folds; one fold gives the whole Gram matrix.</param>
internal sealed class GrowingGrams(double[]?[] columns, Folds split)
{
    private readonly Clustering folds = new(split.OfRow, split.Count);
    private readonly double[]?[] sorted = new double[columns.Length][];
    private readonly double[][][] grams =
    [
        .. Enumerable.Range(0, split.Count).Select(_ => Matrices.Zeros(columns.Length, columns.Length)),
    ];

    public double[][][] Current()
    {
        for (var j = 0; j < columns.Length; j++)
        {
            if (sorted[j] is null && columns[j] is { } column)
                Add(j, sorted[j] = folds.Count == 1 ? column : folds.Sort(column));
        }

        return grams;
    }

    private void Add(int index, double[] column)
    {
        for (var other = 0; other < sorted.Length; other++)
        {
            for (var f = 0; sorted[other] is { } known && f < grams.Length; f++)
            {
                grams[f][index][other] = grams[f][other][index] = Vectors.Dot(
                    column.AsSpan(folds.Starts[f], folds.Sizes[f]),
                    known.AsSpan(folds.Starts[f])
                );
            }
        }
    }
}

using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Guesses;

/// <summary>Finds the candidates that have the same sum in every row, as shares do.</summary>
internal static class Shares
{
    private const int Fewest = 3;
    private const int MostSolved = 150;

    // What rounding leaves of the sum's variance, as a share of that of its parts.
    private const double Rounding = 2e-3;

    /// <summary>Each set of such columns. Yes/no columns that add up to one are a factor's, and are left to the fit.</summary>
    public static IEnumerable<List<Column>> Among(IEnumerable<SurveyedColumn> candidates)
    {
        var open = candidates
            .Where(column => column.Column.Categories is null && column.Profile is { Least: >= 0, Varies: true })
            .ToList();
        if (open.Count < Fewest)
            yield break;
        var sample = Sample(open.ConvertAll(column => column.Column));
        List<int> Where(Func<int, bool> test) => [.. Enumerable.Range(0, open.Count).Where(test)];
        List<List<int>> tries =
        [
            Where(_ => true),
            Where(at => open[at].Profile.Most <= 1),
            Where(at => open[at].Profile.Most <= 100),
        ];
        if (open.Count <= MostSolved && sample[0].Length > open.Count + 10)
        {
            var weights = Weights(sample);
            tries.InsertRange(
                0,
                weights
                    .Where(weight => weight > 0)
                    .Select(weight => Where(at => Math.Abs((weights[at] / weight) - 1) < 0.25))
                    .OrderByDescending(set => set.Count)
            );
        }

        var taken = new HashSet<int>();
        foreach (
            var set in tries.Where(set =>
                set.Count >= Fewest && !taken.Overlaps(set) && HasConstantSum(set.ConvertAll(at => sample[at]))
            )
        )
        {
            taken.UnionWith(set);
            if (set.Exists(at => open[at].Profile.Distinct(2) > 2))
                yield return set.ConvertAll(at => open[at].Column);
        }
    }

    // Complete rows, in a few runs that are spread over the table.
    private static double[][] Sample(List<Column> columns)
    {
        const int Runs = 8;
        const int RunLength = 80;
        var (rows, cursors) = (columns[0].Rows, columns.ConvertAll(column => (RowCursor)column));
        var tried = Enumerable
            .Range(0, Runs)
            .SelectMany(run => Enumerable.Range((int)((long)run * rows / Runs), RunLength))
            .Distinct();
        int[] complete = [.. tried.Where(row => row < rows && cursors.TrueForAll(values => !double.IsNaN(values[row])))];
        return [.. cursors.Select(values => Array.ConvertAll(complete, row => values[row]))];
    }

    private static bool HasConstantSum(List<double[]> parts)
    {
        static double Squares(IEnumerable<double> values) =>
            values.Aggregate(default(Moments), (moments, value) => moments.With(value)).Squares;
        var sums = new double[parts[0].Length];
        foreach (var part in parts)
            Vectors.AddScaled(sums, 1, part);
        return sums.Length >= 10 && Squares(sums) < Rounding * parts.Sum(Squares);
    }

    // The weights under which the columns come nearest to adding up to 1: equal for shares, and 0 for the others. A little ridge
    // keeps the normal equations solvable where there are several sets.
    private static double[] Weights(double[][] columns)
    {
        var gram = CrossProducts.Gram(columns);
        for (var at = 0; at < gram.Length; at++)
            gram[at][at] *= 1 + 1e-9;
        return new Cholesky(gram, 1e-15).Solve(Array.ConvertAll(columns, column => Vectors.Sum(column)));
    }
}

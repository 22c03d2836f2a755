using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Guesses;

/// <summary>
/// Chooses the one of some shares that is left out, and to which the effects of the others are then relative. Were that one to
/// matter, all the others would seem to.
/// </summary>
internal static class ShareReference
{
    private const int MostSteps = 20;
    private const int MostRows = 20_000;

    // The scores beyond which a share is taken to matter, and below which it is taken not to.
    private const double Related = 2;
    private const double Unrelated = 1;

    /// <summary>Of those that show no effect within clusters or between them, the one that varies most, which makes the contrasts precise.</summary>
    public static Column Choose(List<Column> shares, Table table)
    {
        var response = PlainResponse.Of(table).Values;
        var sorted = shares.OrderBy(share => share.Name, StringComparer.Ordinal).ToList();
        var clusters = Partition.Of(table.Cluster?.Values ?? new double[response.Length]);
        var columns = sorted.ConvertAll(share => share.Values);
        int[] rows =
        [
            .. clusters
                .RowsByGroup.Where(row =>
                    !double.IsNaN(response[row]) && columns.TrueForAll(values => !double.IsNaN(values[row]))
                )
                .Take(MostRows),
        ];
        var (units, all) = (
            Partition.Of(Array.ConvertAll(rows, row => (double)clusters.Codes[row])),
            Partition.Of(new double[rows.Length])
        );
        double[] Taken(double[] values) => Array.ConvertAll(rows, row => values[row]);
        double[] Means(double[] values) => Array.ConvertAll(Moments.ByGroup(units, Taken(values)), unit => unit.Mean);
        var across = Partition.Of(new double[units.Count]);
        var within = Scores(
            columns.ConvertAll(values => Moments.Centred(units, Taken(values))),
            Moments.Centred(units, Taken(response)),
            rows.Length - units.Count
        );
        var between = Scores(
            columns.ConvertAll(values => Moments.Centred(across, Means(values))),
            Moments.Centred(across, Means(response)),
            units.Count - 1
        );
        var best = Enumerable
            .Range(0, sorted.Count)
            .MinBy(at =>
                (
                    Math.Max(Unrelated, Math.Max(within[at], between[at])),
                    -Moments.ByGroup(all, Taken(columns[at])).Sum(one => one.Squares)
                )
            );
        return sorted[best];
    }

    // Forward selection on centred columns, which it overwrites. Those chosen score infinity, and the others their |t| given those.
    private static double[] Scores(List<double[]> columns, double[] residual, int freedom)
    {
        var (scores, sizes) = (new double[columns.Count], columns.ConvertAll(values => Vectors.Dot(values, values)));
        for (var step = 0; freedom - step > 3; step++)
        {
            var variance = Vectors.Dot(residual, residual) / (freedom - step);
            foreach (var (at, values) in columns.Index().Where(column => double.IsFinite(scores[column.Index])))
            {
                scores[at] =
                    Vectors.Dot(values, values) is var size && size > 1e-9 * sizes[at] && variance > 1e-20
                        ? Math.Abs(Vectors.Dot(values, residual)) / Math.Sqrt(size * variance)
                        : 0;
            }

            var best = Enumerable.Range(0, scores.Length).Where(at => double.IsFinite(scores[at])).MaxBy(at => scores[at]);
            if (scores[best] < Related || step >= Math.Min(MostSteps, Math.Min(columns.Count - 2, freedom / 4)))
                break;
            var (chosen, squares) = (columns[best], Vectors.Dot(columns[best], columns[best]));
            scores[best] = double.PositiveInfinity;
            foreach (var values in columns.Append(residual).Where(values => values != chosen))
                Vectors.AddScaled(values, -Vectors.Dot(values, chosen) / squares, chosen);
        }

        return scores;
    }
}

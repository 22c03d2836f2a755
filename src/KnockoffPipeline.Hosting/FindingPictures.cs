using KnockoffPipeline.Guesses;

namespace KnockoffPipeline.Hosting;

/// <summary>Sums up how the response goes with each selected column, so that a report can show it without the data.</summary>
internal static class FindingPictures
{
    private const int MostPictures = 30;
    private const int MostBins = 12;
    private const int FewestInBin = 3;

    public static List<FindingPicture> Of(Table table, IReadOnlyList<LevelResult> levels)
    {
        if (table.Predictors.Count <= FindingPicture.FewCandidates)
            return [];
        var columns = table
            .Predictors.Where(column => column.Categories is null or { Count: 2 })
            .ToDictionary(column => column.Name);
        var found = levels
            .SelectMany(level => level.Variables)
            .Where(variable =>
                variable is { Selected: true, Kind: TermKind.Column or TermKind.Curve } && columns.ContainsKey(variable.Column)
            )
            .OrderBy(variable => variable.AdjustedP ?? -variable.Frequency)
            .Select(variable => columns[variable.Column])
            .Distinct();
        var response = PlainResponse.Of(table);
        var clusters = levels.Any(level => level.Name == Level.Within) ? table.Cluster?.Values : null;
        return [.. found.Take(MostPictures).Select(column => Of(column, response, clusters))];
    }

    private static FindingPicture Of(Column column, PlainResponse response, double[]? clusters)
    {
        var (x, y) = (column.Values, response.Values);
        var rows = Enumerable.Range(0, x.Length).Where(row => !double.IsNaN(x[row] + y[row] + (clusters?[row] ?? 0))).ToList();
        if (clusters is null)
            return new(column.Name, response.Scale, Bins(rows.Select(row => (x[row], y[row]))), []);
        var units = rows.GroupBy(row => clusters[row])
            .Select(unit => (Rows: unit, X: unit.Average(row => x[row]), Y: unit.Average(row => y[row])))
            .ToList();
        var deviations = units
            .Where(unit => unit.Rows.Count() > 1)
            .SelectMany(unit => unit.Rows.Select(row => (x[row] - unit.X, y[row] - unit.Y)));
        return new(column.Name, response.Scale, Bins(deviations), Bins(units.Select(unit => (unit.X, unit.Y))));
    }

    // Bins of about equal counts. Equal values stay together, so there are none if all are equal.
    private static List<PictureBin> Bins(IEnumerable<(double X, double Y)> points)
    {
        var (sorted, bins) = (points.OrderBy(point => point.X).ToList(), new List<PictureBin>());
        var size = Math.Max(FewestInBin, (sorted.Count + MostBins - 1) / MostBins);
        for (int start = 0, end; start < sorted.Count; start = end)
        {
            end = start + size;
            while (end < sorted.Count && sorted[end].X - sorted[end - 1].X <= 1e-12)
                end++;
            end = sorted.Count - end < FewestInBin ? sorted.Count : end;
            var bin = sorted[start..end];
            var y = bin.Aggregate(default(Moments), (moments, point) => moments.With(point.Y));
            bins.Add(new PictureBin(bin.Average(point => point.X), y.Mean, Math.Sqrt(y.Squares / y.Count / (y.Count - 1))));
        }

        return bins.Count < 2 ? [] : bins;
    }
}

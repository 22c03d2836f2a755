namespace KnockoffPipeline.Guesses;

/// <summary>Any family's response as one number a row, which a positive effect raises.</summary>
/// <param name="Values">NaN where a part of it is missing.</param>
/// <param name="Scale">What the numbers are, as an axis names them.</param>
internal sealed record PlainResponse(double[] Values, string Scale)
{
    public static PlainResponse Of(Table table)
    {
        var values = table.Response.Values;
        double Offset(int row) => (table.Offset?.Values[row] ?? 0) + Math.Log(table.Exposure?.Values[row] ?? 1);
        return table.Family switch
        {
            Family.Gaussian => new([.. values.Select((value, row) => value - Offset(row))], "Response"),
            Family.Binomial => new(
                [.. values.Select((count, row) => count / (table.Trials?.Values[row] ?? 1))],
                "Share of events"
            ),
            Family.Poisson => new([.. values.Select((count, row) => Math.Log(1 + count) - Offset(row))], "Log rate"),
            Family.Ordinal => new(values, "Mean step"),
            Family.Cox => new(Excess(table.Start?.Values, values, table.Event!.Values), "Excess events"),
        };
    }

    // The martingale residual under no effects, from Nelson and Aalen's cumulative hazard.
    private static double[] Excess(double[]? starts, double[] stops, double[] events)
    {
        int[] rows =
        [
            .. Enumerable.Range(0, stops.Length).Where(row => !double.IsNaN((starts?[row] ?? 0) + stops[row] + events[row])),
        ];
        double[] Sorted(IEnumerable<double> times) => [.. times.Order()];
        var (entries, exits) = (Sorted(rows.Select(row => starts?[row] ?? 0)), Sorted(rows.Select(row => stops[row])));
        var deaths = rows.Where(row => events[row] == 1).CountBy(row => stops[row]).OrderBy(time => time.Key).ToList();
        var (times, hazard, entered, left) = (Sorted(deaths.Select(time => time.Key)), new double[deaths.Count + 1], 0, 0);
        foreach (var (at, (time, count)) in deaths.Index())
        {
            while (entered < entries.Length && entries[entered] < time)
                entered++;
            while (exits[left] < time)
                left++;
            hazard[at + 1] = hazard[at] + ((double)count / (entered - left));
        }

        double Until(double time) =>
            double.IsNaN(time) ? time : hazard[Array.BinarySearch(times, time) is var at && at >= 0 ? at + 1 : ~at];
        return [.. stops.Select((stop, row) => events[row] - Until(stop) + Until(starts?[row] ?? 0))];
    }
}

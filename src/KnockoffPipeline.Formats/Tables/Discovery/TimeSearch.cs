using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>The column that orders the rows of a cluster.</summary>
/// <param name="Finding">Null if the model allows for it already.</param>
/// <param name="Values">Its times, or its codes if their order cannot be told.</param>
/// <param name="MovesResponse">Whether the response changes with it within clusters.</param>
internal sealed record FoundTime(Finding? Finding, double[] Values, bool MovesResponse);

/// <summary>Finds time by what a column holds, by how it runs through each cluster, or by its name.</summary>
internal static class TimeSearch
{
    private const int MostLabels = 50_000;

    /// <summary>Dates, periods of the calendar or a name of time: whatever groups it makes, they are periods.</summary>
    public static bool IsPlainlyTime(SurveyedColumn column) =>
        ColumnNames.IsTime(column.Name) || AreYears(column) || IsCalendar(column);

    /// <summary>Whether it goes up from each row of a cluster to the next, mostly by 1, through periods that clusters share.</summary>
    public static bool CountsRows(RowCursor values, Partition clusters)
    {
        var (rows, steps, ones) = (clusters.RowsByGroup, 0, 0);
        for (var at = 1; at < rows.Length; at++)
        {
            var step = values[rows[at]] - values[rows[at - 1]];
            if (clusters.Codes[rows[at]] != clusters.Codes[rows[at - 1]] || double.IsNaN(step))
                continue;
            if (step <= 0)
                return false;
            (steps, ones) = (steps + 1, ones + (step == 1 ? 1 : 0));
        }

        if (steps < 20)
            return false;
        var most = clusters.Sizes.Max();
        var periods = ColumnKinds.DistinctNumbers(values, 2 * most).Count;
        return periods >= 3 && periods <= 1.5 * most && clusters.Count >= 3 && (ones >= 0.7 * steps || periods >= 6);
    }

    public static FoundTime? Find(List<SurveyedColumn> open, double[] response, Partition clusters)
    {
        var suspects = new List<(SurveyedColumn Column, double[] Times, string Sign, int Rank)>();
        foreach (var column in open)
        {
            if (Sign(column, clusters) is not var (sign, rank) || clusters.Fixes(column.Column))
                continue;
            var times = (TimeScale.Of(column.Typed)?.Column ?? column.Column).Values;
            var isOnceEach = clusters.Cross(Partition.Of(times)) is var cells && cells.Count >= 0.98 * cells.Filled;
            suspects.Add((column, times, sign, rank + (isOnceEach ? 10 : 0) + (column.Role == Role.Adjust ? 20 : 0)));
        }

        if (suspects.Count == 0)
            return null;
        var (best, values, why, score) = suspects.MaxBy(suspect => suspect.Rank);
        var moves = Moves(values, response, clusters);

        // A count of rows that means nothing, such as a pupil's place on the register, has clusters of any size and no trend.
        var periods = ColumnKinds.DistinctNumbers(values, int.MaxValue).Count;
        if (score % 10 == 0 && !moves && clusters.Filled < 0.8 * periods * clusters.Count)
            return null;
        var isAllowedFor =
            best.Role == Role.Adjust
            || (!best.IsInModel && open.Exists(other => other.IsInModel && KeepsStep(other, values, clusters)));
        return new FoundTime(
            isAllowedFor ? null : new Finding(best, new Remark(Concern.Time, $"it looks like time, since {why}")),
            values,
            moves
        );
    }

    private static (string Sign, int Rank)? Sign(SurveyedColumn column, Partition clusters)
    {
        if (IsCalendar(column))
            return ("it holds dates or periods of the calendar", 3);
        if (AreYears(column) && (ColumnNames.IsTime(column.Name) || IsInOrder(column.Column.Values, clusters)))
            return ("it holds years", 2);
        if (ColumnNames.IsTime(column.Name))
            return ("its name says so and it changes within clusters", 1);
        var counts =
            column is { Plan.Type: not DeclaredType.Numeric, Column.Categories: null } && CountsRows(column.Column, clusters);
        return counts ? ("it counts up through each cluster's rows", 0) : null;
    }

    private static bool IsCalendar(SurveyedColumn column) =>
        column.Typed.Kind == ColumnKind.Dates
        || (
            (
                column.Column.Categories is { } labels
                    ? labels.Count is > 0 and <= MostLabels && labels[0].Any(char.IsAsciiDigit)
                    : IsPacked(column.Profile)
            ) && TimeScale.Of(column.Typed) is { IsCalendar: true }
        );

    private static bool IsPacked(ColumnProfile profile) =>
        profile
            is { Least: > 190_000, Most: < 210_000, AllWhole: true }
                or { Least: > 19_000_000, Most: < 21_000_000, AllWhole: true };

    private static bool AreYears(SurveyedColumn column) =>
        column is { Column.Categories: null, Profile: { Least: >= 1900, Most: <= 2060, AllWhole: true } };

    // Years of birth are years too, but do not run through a cluster's rows.
    private static bool IsInOrder(double[] values, Partition clusters)
    {
        var (rows, rises, falls) = (clusters.RowsByGroup, 0, 0);
        for (var at = 1; at < rows.Length; at++)
        {
            var step = clusters.Codes[rows[at]] == clusters.Codes[rows[at - 1]] ? values[rows[at]] - values[rows[at - 1]] : 0;
            (rises, falls) = (rises + (step > 0 ? 1 : 0), falls + (step < 0 ? 1 : 0));
        }

        return Math.Min(rises, falls) <= 0.02 * (rises + falls)
            || (clusters.Cross(Partition.Of(values)).Count == clusters.Filled && clusters.Filled >= 3 * clusters.Count);
    }

    // Experience or age that goes up with the year puts a trend in the model.
    private static bool KeepsStep(SurveyedColumn column, double[] times, Partition clusters) =>
        column.Column.Categories is null
        && clusters.Fixes(column.Column.Values.Select((value, row) => Math.Round(value - times[row], 6)).ToArray());

    // A trend, or means that differ between periods.
    private static bool Moves(double[] times, double[] response, Partition clusters)
    {
        var (centredTimes, centred) = (Moments.Centred(clusters, times), Moments.Centred(clusters, response));
        var products = Moments.ByGroup(clusters, [.. centred.Zip(centredTimes, (first, second) => first * second)]);
        var trend = products.Sum(one => one.Count * one.Mean) / Math.Sqrt(products.Sum(one => Math.Pow(one.Count * one.Mean, 2)));
        return Math.Abs(trend) > 2.5 || Moments.ScoreOfDifferences(Moments.ByGroup(Partition.Of(times), centred)) > 2.5;
    }
}

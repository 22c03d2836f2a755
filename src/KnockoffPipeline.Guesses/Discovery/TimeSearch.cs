namespace KnockoffPipeline.Guesses;

/// <summary>The column that orders the rows of a cluster.</summary>
/// <param name="Finding">Null if the model allows for it already.</param>
/// <param name="Values">Its times, or its codes if their order cannot be told.</param>
/// <param name="MovesResponse">Whether the response changes with it within clusters.</param>
internal sealed record FoundTime(Finding? Finding, double[] Values, bool MovesResponse);

/// <summary>Finds time by what a column holds, by how it runs through each cluster, or by its name.</summary>
internal static class TimeSearch
{
    private const int MostLabels = 50_000;
    private const int ManyPeriods = 10;

    /// <summary>Dates, periods of the calendar or a name of time: whatever groups it makes, they are periods.</summary>
    public static bool IsPlainlyTime(SurveyedColumn column) =>
        ColumnNames.IsTime(column.Name) || AreYears(column) || IsCalendar(column);

    /// <summary>Whether it goes up, or else down, from each row of a cluster to the next, mostly by 1, through periods that clusters share.</summary>
    public static bool CountsRows(RowCursor values, Partition clusters)
    {
        var (rows, steps, ones, direction) = (clusters.RowsByGroup, 0, 0, 0);
        for (var at = 1; at < rows.Length; at++)
        {
            var step = values[rows[at]] - values[rows[at - 1]];
            if (clusters.Codes[rows[at]] != clusters.Codes[rows[at - 1]] || double.IsNaN(step))
                continue;
            direction = direction == 0 ? Math.Sign(step) : direction;
            if (step * direction <= 0)
                return false;
            (steps, ones) = (steps + 1, ones + (step == direction ? 1 : 0));
        }

        if (steps < 20)
            return false;
        var most = clusters.Sizes.Max();
        var periods = ColumnKinds.DistinctNumbers(values, 2 * most).Count;
        return periods >= 3 && periods <= 1.5 * most && clusters.Count >= 3 && (ones >= 0.7 * steps || periods >= 6);
    }

    public static FoundTime? Find(List<SurveyedColumn> all, List<SurveyedColumn> open, double[] response, Partition clusters)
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
        foreach (
            var (column, times, _, _) in suspects
                .OrderByDescending(suspect => suspect.Rank)
                .Where(suspect => EventSigns.EndsClusters(response, suspect.Times, clusters))
        )
        {
            var remark = new Remark(Concern.Time, "it looks like time, with a row for each period until the event");
            return new FoundTime(column.Role == Role.Adjust ? null : new Finding(column, remark), times, true);
        }

        var (best, values, why, score) = suspects.MaxBy(suspect => suspect.Rank);
        var (moves, periods) = (Moves(values, response, clusters), ColumnKinds.DistinctNumbers(values, int.MaxValue).Count);

        // A pupil's place on the register counts through the rows too, but has no trend. So do a few doses, which have one.
        var isBare = score % 10 == 0 && !ColumnNames.MentionsTime(best.Name);
        var isUnsure = isBare && periods < ManyPeriods;
        var isAllowedFor =
            best.Role == Role.Adjust
            || (isBare && !moves)
            || (isUnsure && best.Profile.Most - best.Profile.Least + 1 != periods)
            || (
                best.IsInModel
                    ? periods < ManyPeriods && TimeScale.Of(best.Typed) is null
                    : all.Exists(other => other is { IsInModel: true, IsFree: true } && Carries(other, best, values, clusters))
            );
        var found = new Remark(Concern.Time, $"it {(isUnsure ? "may be" : "looks like")} time, since {why}")
        {
            IsUnsure = isUnsure,
        };
        return new FoundTime(isAllowedFor ? null : new Finding(best, found), values, moves);
    }

    /// <summary>Without clusters: dates or periods by which the file is sorted, or that could be no predictor.</summary>
    public static FoundTime? OfSeries(List<SurveyedColumn> open, double[] response)
    {
        if (open.Exists(column => column.Role == Role.Adjust && IsPlainlyTime(column)))
            return null;
        foreach (var column in open.Where(column => IsCalendar(column) || (AreYears(column) && ColumnNames.IsTime(column.Name))))
        {
            var times = TimeScale.Of(column.Typed)!.Column.Values;
            double[] steps = [.. times.Zip(times.Skip(1), (first, second) => second - first).Where(step => Math.Abs(step) > 0)];
            var isSorted = steps.Length >= 10 && Array.TrueForAll(steps, step => step * steps[0] > 0);
            if (!isSorted && (column.IsInModel || column.Column.Categories is null))
                continue;
            var remark = new Remark(Concern.Time, "it looks like time, since it holds dates or periods of the calendar");
            return new FoundTime(new Finding(column, remark), times, Trends(times, response));
        }

        return null;
    }

    private static bool Trends(double[] times, double[] response)
    {
        var all = Partition.Of(new double[times.Length]);
        var products = Moments.Centred(all, times).Zip(Moments.Centred(all, response), (first, second) => first * second);
        double[] filled = [.. products.Where(double.IsFinite)];
        return Math.Abs(filled.Sum()) > 2.5 * Math.Sqrt(filled.Sum(product => product * product));
    }

    private static (string Sign, int Rank)? Sign(SurveyedColumn column, Partition clusters)
    {
        if (IsCalendar(column))
            return ("it holds dates or periods of the calendar", 3);
        if (AreYears(column) && (ColumnNames.IsTime(column.Name) || IsInOrder(column.Column.Values, clusters)))
            return ("it holds years", 2);
        if (column.Column.Categories is { Count: > 2 and <= DataLimits.Categories } texts && texts.All(HasYear))
            return ("each of its labels has a year", 2);
        if (ColumnNames.IsTime(column.Name))
            return ("its name says so and it changes within clusters", 1);
        if (
            column.Plan.Type == DeclaredType.Numeric
            || ColumnNames.IsPandasIndex(column.Name)
            || ColumnNames.IsIndividual(column.Name)
        )
        {
            return null;
        }

        // Such as "Welle 3" and "FY2019". A few may as well be the conditions of an experiment, and as a factor have an effect each.
        var counts =
            column.Column.Categories is not { } labels ? column.Column
            : labels.Count is >= ManyPeriods and <= MostLabels
            && labels.All(label => label.Any(char.IsAsciiDigit))
            && column.Plan.Type == DeclaredType.None
                ? TimeScale.OfLabels(column.Column, isOrdered: false)?.Column
            : null;
        return counts is not null && CountsRows(counts, clusters) ? ("it counts through each cluster's rows", 0)
            : column.Column.Categories is null && FillsClusters(column, clusters)
                ? ("each cluster has each of its numbers once", 0)
            : null;
    }

    // In rows of any order. The arms of a crossover trial are so too, but fewer.
    private static bool FillsClusters(SurveyedColumn column, Partition clusters)
    {
        var periods = column.Profile.Most - column.Profile.Least + 1;
        return periods >= ManyPeriods
            && clusters.Count >= 3
            && column.Profile.Filled >= 0.8 * periods * clusters.Count
            && column.Profile.Filled <= periods * clusters.Count
            && column.Profile.AllWhole
            && clusters.Cross(Partition.Of(column.Column.Values)) is var cells
            && cells.Count == cells.Filled;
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

    /// <summary>Such as "März 2010" and "2010H2", in whatever language.</summary>
    public static bool HasYear(string label) =>
        new string([.. label.Select(letter => char.IsAsciiDigit(letter) ? letter : ' ')])
            .Split(' ')
            .Any(digits => digits is ['1', '9', _, _] or ['2', '0', _, _]);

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

    // A factor with a level for each period; age, or the time in other units; or a function of it, as log(day) is.
    private static bool Carries(SurveyedColumn column, SurveyedColumn time, double[] times, Partition clusters)
    {
        var values = column.Column.Values;
        if (column.Column.Categories is not null)
            return Partition.Of(values).Fixes(times);
        return Pairing.Of(Moments.Centred(clusters, times), Moments.Centred(clusters, values)).Unexplained < 1e-3
            || (ColumnNames.Holds(column.Name, time.Name) && Partition.Of(times).Fixes(values));
    }

    // A trend, or means that differ between periods.
    private static bool Moves(double[] times, double[] response, Partition clusters)
    {
        var (centredTimes, centred) = (Moments.Centred(clusters, times), Moments.Centred(clusters, response));
        var products = Moments.ByGroup(clusters, [.. centred.Zip(centredTimes, (first, second) => first * second)]);
        var trend = products.Sum(one => one.Count * one.Mean) / Math.Sqrt(products.Sum(one => Math.Pow(one.Count * one.Mean, 2)));
        return Math.Abs(trend) > 2.5 || Moments.ScoreOfDifferences(Moments.ByGroup(Partition.Of(times), centred)) > 2.5;
    }
}

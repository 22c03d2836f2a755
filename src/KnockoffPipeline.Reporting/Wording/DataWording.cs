namespace KnockoffPipeline.Reporting;

/// <summary>The words for the data, their design and the response.</summary>
internal static class DataWording
{
    public static string Response(DataSummary data) => ResponseColumn(data)?.Name ?? "the response";

    /// <summary>The rows, then the groupings from the inside out.</summary>
    public static string Size(DataSummary data)
    {
        static string Units(GroupingSummary grouping) => $"{Numbers.Count(grouping.Units, "unit")} of {grouping.Name}";
        var rows = Numbers.Count(data.Rows, "row");
        if (data.Clusters is not { } clusters)
            return rows;
        var outer = data.Groupings.Where(grouping => !grouping.Crossed).Reverse().Skip(1);
        List<string> crossed = [.. data.Groupings.Where(grouping => grouping.Crossed).Select(Units)];
        return $"{rows} in {Numbers.Count(clusters, "cluster")}{(data.Cluster is { } column ? $" ({column})" : "")}"
            + string.Concat(outer.Select(grouping => $" in {Units(grouping)}"))
            + (crossed.Count > 0 ? $", crossed with {RunWording.Series(crossed)}" : "");
    }

    /// <summary>The size, and what a reader must know of the model, on one line without a full stop.</summary>
    public static string Outline(DataSummary data)
    {
        List<string> parts = [Size(data)];
        if (FamilyWording.Of(data) is { Measure: not null } family)
            parts.Add(family.Model + (data.Event is { } marked ? $", {Numbers.Count(marked.Count, "event")}" : ""));
        List<string> adjusted =
        [
            .. Adjustments(data),
            .. data.Time is { } time ? [$"time ({time.Name})"] : Array.Empty<string>(),
        ];
        if (adjusted.Count > 0)
            parts.Add($"adjusted for {RunWording.Series(adjusted)}");
        if (new[] { data.RowWeights, data.ClusterWeights }.OfType<string>().ToList() is { Count: > 0 } weights)
            parts.Add($"weighted by {RunWording.Series(weights)}");
        return string.Join("; ", parts);
    }

    public static List<string> Adjustments(DataSummary data) =>
        [.. data.Columns.Where(column => column.Role == ColumnRole.Adjust).Select(column => column.Name)];

    /// <summary>Sentences on the event, the exposure, groupings without a level, time and sampling weights.</summary>
    public static IEnumerable<string> Design(DataSummary data)
    {
        if (data.Features is { } features)
            yield return Features(features);
        if (FamilyWording.Of(data).Remark is { } remark)
            yield return remark;
        if (data.Exposure is { } exposure)
            yield return $"The logarithm of {exposure} was {(data.Offset is null ? "the" : "an")} offset.";
        if (data.Offset is { } offset)
            yield return $"The model had the offset {offset}.";
        if (data.Start is { } start)
            yield return $"Each row was at risk from {start} on.";
        if (data.Strata is { Count: > 0 } strata)
            yield return $"The baseline hazard was stratified by {RunWording.Series(strata)}.";
        foreach (var grouping in data.Groupings.Where(grouping => grouping.Level is null && grouping.Name != data.Cluster))
            yield return $"The {Numbers.Count(grouping.Units, "unit")} of {grouping.Name} had no level of their own.";
        if (data.Time is { } time)
        {
            var how = time.Smooth ? "a smooth trend" : $"an effect for each of {Numbers.Count(time.Periods, "period")}";
            yield return $"Time ({time.Name}) was adjusted for by {how}.";
            if (time.Serial is { } serial)
                yield return $"Each cluster's rows were whitened for first-order serial correlation, estimated at {Numbers.AtLeast(serial, 2)}.";
        }

        if (data.RowWeights is { } rows)
            yield return $"Rows had the sampling weights {rows}{(data.ClusterWeights is { } own ? $", and clusters {own}" : "")}.";
        else if (data.ClusterWeights is { } clusters)
            yield return $"Clusters had the sampling weights {clusters}.";
        if (data.PairedWeights)
            yield return "As the weights differed inside small clusters, each pair of a cluster's rows counted by the product of its weights.";
    }

    /// <summary>Sentences on dropped rows and imputed values.</summary>
    public static IEnumerable<string> Missing(DataSummary data)
    {
        if (data.RowsDropped > 0)
        {
            var cause = (data.RowWeights ?? data.ClusterWeights) is null ? "Missing values" : "Missing values or weights of zero";
            var clusters =
                data.ClustersDropped > 0 ? $", and with them {Numbers.Count(data.ClustersDropped, "whole cluster")}" : "";
            yield return $"{cause} led to dropping {Numbers.Whole(data.RowsDropped)} of {Numbers.Count((long)data.Rows + data.RowsDropped, "row")}{clusters}.";
        }

        if (data.Imputations > 0)
            yield return $"Missing predictor values were imputed by chained equations, giving {Numbers.Count(data.Imputations, "completed data set")}.";
    }

    private static string Features(FeatureSummary features)
    {
        const string Zeros = ", with half its least positive value in place of a zero.";
        var filter =
            features.MinPrevalence > 0
                ? $", each other than zero in at least {Numbers.Short(100 * features.MinPrevalence)}% of the samples"
                : "";
        return $"Of the {Numbers.Count(features.Read, "feature")} in {features.File}, {Numbers.Whole(features.Kept)} were used{filter}."
            + features.Transform switch
            {
                Transform.None => "",
                Transform.Log => $" Each was replaced by its logarithm{Zeros}",
                Transform.Clr => $" Each was replaced by its centred log-ratio{Zeros}",
                Transform.Rank => " Each was replaced by its ranks, as shares of the samples.",
            };
    }

    public static ColumnSummary? ResponseColumn(DataSummary data) =>
        data.Columns.FirstOrDefault(column => column.Role == ColumnRole.Response);
}

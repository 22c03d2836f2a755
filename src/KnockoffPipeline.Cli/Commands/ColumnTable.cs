using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary>The table that says how each column of a data file is read and used.</summary>
internal static class ColumnTable
{
    public static TextTable Of(Proposal proposal)
    {
        var survey = proposal.Survey;
        var table = new TextTable("column", "kind", "level", "variance between", "missing", "use") { RightAligned = [3, 4] };
        var groupings = survey
            .Columns.Where(column => column.Plan.IsGrouping)
            .Select(column =>
                (
                    Level: ReferenceEquals(column.Column, survey.Cluster) ? "between" : column.Name,
                    Rows: Partition.Of(column.Column.Values)
                )
            )
            .ToList();
        foreach (
            var column in survey
                .Columns.Where(column => column.Plan.IsInUse && !(column.Column.IsFeature && column.Plan.IsPredictor))
                .OrderBy(column => column.Plan.Index)
        )
        {
            var (level, share) = Spread(column, survey.Cluster, groupings);
            table.Add(column.Column.Name, Kind(column), level, share, $"{column.Missing:N0}", Use(column, proposal));
        }

        return table;
    }

    private static (string Level, string Share) Spread(
        SurveyedColumn column,
        Column? cluster,
        List<(string Level, Partition Rows)> groupings
    )
    {
        if (column.Plan.IsGrouping || column.Role == Role.Strata || column.Profile.Filled == 0)
            return ("", "");
        if (column.Profile.Least == column.Profile.Most)
            return ("constant", "");
        if (cluster is null)
            return ("pooled", "");
        var share = ColumnProfile.BetweenShare(column.Column, cluster);
        var level = groupings.Find(grouping => grouping.Rows.Fixes(column.Column.Values)).Level ?? "within";
        return (level, double.IsNaN(share) ? "" : $"{100 * share:F0}%");
    }

    private static string Kind(SurveyedColumn column) =>
        column switch
        {
            { Profile.Filled: 0 } => "empty",
            { Plan.IsGrouping: true, Column.Categories: { } ids } => $"{ids.Count:N0} ids",
            { Column.Categories.Count: 2 } => "binary",
            { Column.Categories: { } labels } => $"{labels.Count:N0} {(labels.Count == 1 ? "category" : "categories")}",
            { Typed.Kind: ColumnKind.Dates } => "date",
            _ => column.Profile.Distinct(2) == 2 ? "binary" : "numeric",
        };

    private static string Use(SurveyedColumn column, Proposal proposal)
    {
        if (proposal.Survey.ReasonToExclude(column) is { } reason)
            return $"set aside: {reason}";
        var role = column.Role switch
        {
            Role.Cluster when !ReferenceEquals(column.Column, proposal.Survey.Cluster) => "outer grouping",
            Role.Crossed => "crossed grouping",
            Role.RowWeights or Role.ClusterWeights => "sampling weights",
            Role.Adjust => "adjusted for",
            Role.Candidate => "predictor",
            var other => YamlText.Value(other),
        };
        var found = proposal.Reasons.ContainsKey(column.Name) ? ", found in the data" : "";
        return string.Join("; ", column.Remarks.Select(remark => remark.Clause).Prepend(role + found));
    }
}

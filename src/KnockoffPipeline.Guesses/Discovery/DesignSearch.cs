namespace KnockoffPipeline.Guesses;

/// <summary>What the structure of the data shows of their design.</summary>
/// <param name="Columns">Each with a remark if it has a part in the design that the pipeline does not give it.</param>
/// <param name="Nesting">The nested groupings, named or found, outermost first.</param>
/// <param name="MovesWithTime">Whether the response changes with the time that was found.</param>
/// <param name="RepeatedRows">The rows that repeat an earlier one, if chance cannot explain them.</param>
internal sealed record FoundDesign(
    IReadOnlyList<SurveyedColumn> Columns,
    IReadOnlyList<string> Nesting,
    bool MovesWithTime,
    int RepeatedRows
);

/// <summary>A remark on the design, with its column.</summary>
internal sealed record Finding(SurveyedColumn Column, Remark Remark);

/// <summary>Runs each search for a part of the design. The first to claim a column has it.</summary>
internal static class DesignSearch
{
    /// <param name="columns">All that were read.</param>
    /// <param name="nesting">The rows of the pipeline's nested groupings, outermost first.</param>
    /// <param name="load">What the pipeline says.</param>
    /// <param name="cancellation">Ends the search.</param>
    public static FoundDesign Run(
        List<SurveyedColumn> columns,
        List<Partition> nesting,
        LoadSettings load,
        CancellationToken cancellation
    )
    {
        // Features are measurements, and no part of the design.
        static bool IsFeature(SurveyedColumn column) => column.Column.IsFeature && column.Plan.IsPredictor;
        if (columns.Exists(IsFeature))
        {
            var design = Run(columns.FindAll(column => !IsFeature(column)), nesting, load, cancellation);
            return design with { Columns = [.. design.Columns, .. columns.Where(IsFeature)], RepeatedRows = 0 };
        }

        var response = columns.First(column => column.Role == Role.Response);
        var (names, clusters) = (
            columns.FindAll(column => column.Role == Role.Cluster).ConvertAll(column => column.Name),
            nesting.LastOrDefault()
        );
        var claims = new Dictionary<ColumnPlan, Remark>();
        List<SurveyedColumn> Open() =>
            columns.FindAll(column => column is { IsFree: true, Profile.Varies: true } && !claims.ContainsKey(column.Plan));
        void Claim(IEnumerable<Finding?> findings)
        {
            foreach (var (column, remark) in findings.OfType<Finding>())
                claims.TryAdd(column.Plan, remark);
            cancellation.ThrowIfCancellationRequested();
        }

        List<SurveyedColumn> Remarked() =>
            columns.ConvertAll(column => claims.TryGetValue(column.Plan, out var remark) ? With(column, remark) : column);

        // Every other search would take the copies of a row for a group.
        Claim(StackedCopies.Find(columns, Open(), response));
        if (claims.Count > 0)
            return new FoundDesign(Remarked(), names, MovesWithTime: false, RepeatedRows: 0);

        // A cluster's mean response would pass for the property of a grouping.
        Claim(ResponseDraws.Find(Open(), response));
        foreach (
            var (column, depth) in columns.Where(column => column.Plan.IsGrouping).Select((column, depth) => (column, depth))
        )
        {
            Claim(
                ResponseSummaries.Find(
                    Open(),
                    response,
                    column.Shown,
                    nesting.ElementAtOrDefault(depth) ?? Partition.Of(column.Column.Values)
                )
            );
        }

        var marks = load.IsFamilyOpen ? EventSigns.Find(Open(), response) : null;
        if (marks is not null || load is { Event: not null, Start: null })
            Claim([marks, EventSigns.FindStart(Open(), response, clusters)]);

        // With ids that start again, every other search would see the wrong clusters.
        if (nesting.Count > 0 && RestartingIds.Find(Open(), response.Column.Values, nesting[0], names[0]) is { } restart)
        {
            Claim([restart]);
            names.Insert(0, restart.Column.Name);
            clusters = Partition.Of(restart.Column.Column.Values).Cross(clusters!);
        }
        else
        {
            var groupings = GroupingSearch.Run(columns.FindAll(column => !claims.ContainsKey(column.Plan)), nesting);
            Claim(groupings.Findings);
            (names, clusters) = (groupings.Names, clusters is null ? null : groupings.Innermost);
        }

        var (times, moves) = (columns.Find(column => column.Role == Role.Time)?.Column.Values, false);
        var time =
            times is not null || load.Event is not null ? null
            : clusters is not null ? TimeSearch.Find(columns, Open(), response.Column.Values, clusters)
            : names.Count == 0 ? TimeSearch.OfSeries(Open(), response.Column.Values)
            : null;
        if (time is not null)
        {
            Claim([time.Finding]);
            (times, moves) = (time.Values, time.MovesResponse);
        }

        // Ages or doses that all clusters go through in turn were fixed before there was a response, however closely it follows them.
        bool IsMeasured(Finding finding) => clusters is null || !TimeSearch.CountsRows(finding.Column.Column, clusters);
        Claim(ResponseCopies.Find(Open(), response, clusters).Where(IsMeasured));
        if (clusters is not null)
            Claim(ResponseLags.Find(Open(), response, clusters, times).Where(IsMeasured));
        if (!columns.Exists(column => column.Role is Role.RowWeights or Role.ClusterWeights))
            Claim(Open().Select(column => WeightSigns.Find(column) ?? WeightSigns.FindCounts(column, columns)));

        var remarked = Remarked();
        return new FoundDesign(remarked, names, moves, RepeatedRows.Count(remarked));
    }

    // What could not be a predictor stays none, now for a better reason.
    private static SurveyedColumn With(SurveyedColumn column, Remark remark) =>
        column with
        {
            Remarks =
            [
                remark with
                {
                    Disqualifies = remark.Disqualifies || column.Remarks.Any(other => other.Disqualifies),
                },
                .. column.Remarks.Where(other => other.Concern == Concern.MissingCode),
            ],
        };
}

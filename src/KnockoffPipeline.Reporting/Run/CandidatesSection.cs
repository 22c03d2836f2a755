namespace KnockoffPipeline.Reporting;

/// <summary>For a run with many candidates: all of them in one figure and one table, and a picture of each finding.</summary>
internal static class CandidatesSection
{
    public static bool IsNeeded(RunResult run) => run.Levels.Any(level => level.Variables.Count > FindingPicture.FewCandidates);

    public static void Write(ReportPage page, RunResult run)
    {
        var (levels, terms) = (run.Levels.Where(RunWording.WasAnalysed).ToList(), new TermWording(run.Data));
        if (levels.Count == 0)
            return;
        page.Add($"<h2>All candidates</h2>");
        page.Figure(
            CandidatePlots.Overview(run, levels),
            "Positive directions lie above zero and negative ones below. Large marks are selected: circles firmly, triangles tentatively."
        );
        var ranked = levels.SelectMany(level =>
            Evidence.Ranked(level).Select((variable, rank) => (Row: new Row(level, variable), Rank: rank))
        );
        List<Row> rows =
        [
            .. ranked.OrderByDescending(one => one.Row.Variable.Selected).ThenBy(one => one.Rank).Select(one => one.Row),
        ];
        SearchedTable.Write(page, rows, Columns(run, levels, terms));
        WritePictures(page, run, terms);
    }

    // Levels that went by different rules have different columns.
    private static List<TableColumn<Row>> Columns(RunResult run, List<LevelResult> levels, TermWording terms)
    {
        var own = levels.ToDictionary(
            level => level.Name,
            level => Evidence.Columns(level, run.Data).ToDictionary(column => column.Heading)
        );
        var columns = own
            .Values.SelectMany(level => level.Values)
            .DistinctBy(column => column.Heading)
            .Select(column => new TableColumn<Row>(column.Heading, column.IsNumber, row =>
                own[row.Level.Name].GetValueOrDefault(column.Heading)?.Cell(row.Variable) ?? ""
            ))
            .ToList();
        columns.InsertRange(
            1,
            [
                new("Stands for", false, row => terms.About(row.Variable) ?? ""),
                new("Level", false, row => run.Levels.Count > 1 ? row.Level.Name.Name : ""),
            ]
        );
        columns.Add(new("Plain p", true, row => Evidence.PText(row.Variable.PValue, row.Level.Control)));
        return columns;
    }

    private static void WritePictures(ReportPage page, RunResult run, TermWording terms)
    {
        if (run.Pictures.Count == 0)
            return;
        var selected = run
            .Levels.SelectMany(level =>
                level.Variables.Where(variable => variable.Selected).Select(variable => (variable.Column, Level: level.Name))
            )
            .ToLookup(one => one.Column, one => one.Level);
        page.Add($"<h2>The findings against the response</h2>");
        page.Paragraph(
            $"{(selected.Count > run.Pictures.Count ? $"These are {run.Pictures.Count} of the {Numbers.Whole(selected.Count)} selected columns, the strongest first. " : "")}"
                + "Each mark is the mean of at least three rows or clusters with like values, and its bar one plain standard error. "
                + "Nothing else is held equal, as it is in the selection, and chance has helped whatever was picked from so many.",
            "aside"
        );
        foreach (var (number, picture) in run.Pictures.Index())
        {
            var places = RunWording.Series([
                .. selected[picture.Column].Distinct().Select(level => LevelWording.Place(level, run.Data)),
            ]);
            var title =
                $"{picture.Column}{(terms.Label(picture.Column) is { } label ? $" ({label})" : "")}{(run.Levels.Count > 1 ? $": selected {places}" : "")}";
            page.Figure(
                CandidatePlots.Picture(
                    $"finding-{number + 1}",
                    picture,
                    title,
                    run.Levels.Any(level => level.Name == Level.Within)
                ),
                null
            );
        }
    }

    private sealed record Row(LevelResult Level, VariableResult Variable);
}

namespace KnockoffPipeline.Reporting;

/// <summary>The report of a study: whether the methods kept their targets, then each scenario's figures and table.</summary>
internal static class StudyReport
{
    private const int MostListed = 12;

    /// <summary>report.html, and its plots as plots/NAME.svg.</summary>
    public static IEnumerable<(string Name, string Text)> Render(StudyResult study)
    {
        var page = new ReportPage("Simulation study");
        var scenarios = study.Summary.GroupBy(row => row.Scenario).ToList();
        var methods = study.Summary.Select(row => row.Method).Distinct().ToList();
        var replicates = study.Summary.Select(row => (long)row.Replicates + row.Failed).DefaultIfEmpty().Max();
        page.Paragraph(
            $"{Numbers.Count(methods.Count, "method")} on {Numbers.Count(scenarios.Count, "scenario")}, {Numbers.Count(replicates, "replicate")} each",
            "subtitle"
        );
        WriteVerdict(page, study.Summary);
        page.List("Failed replicates, which the figures leave out", [.. study.Failures.Select(StudyWording.Failure)], "warnings");
        page.List("Warnings", study.Warnings, "warnings");
        page.Paragraph(
            $"{StudyWording.Key} The combined level joins the separate ones. Seconds are the mean for one replicate.",
            "aside"
        );
        for (var index = 0; index < scenarios.Count; index++)
            WriteScenario(page, $"scenario-{index + 1}", [.. scenarios[index]], methods);
        page.Reproduction(study.Provenance, "The study");
        return page.Files();
    }

    private static void WriteVerdict(ReportPage page, IReadOnlyList<SummaryRow> rows)
    {
        var judged = rows.Count(row => row.Control is { } control && StudyWording.Rate(row, control.Kind)?.Se is not null);
        if (judged == 0)
            return;
        var above = rows.Where(StudyWording.IsAboveTarget).ToList();
        page.Add($"<div class=\"answer\"><h3>Error rates against their targets</h3>");
        page.Paragraph(
            $"Of {Numbers.Count(judged, "error rate")} with a target, {(above.Count == 0 ? "none" : Numbers.Whole(above.Count))} "
                + $"{(above.Count > 1 ? "are" : "is")} more than two standard errors above it{(above.Count == 0 ? "." : ":")}"
        );
        if (above.Count > 0)
        {
            page.Add($"<ul>");
            foreach (var row in above.Take(MostListed))
                page.Add($"<li><b>{row.Method}</b> in {row.Scenario}, {row.Level}: {Excess(row, row.Control!)}</li>");
            if (above.Count > MostListed)
                page.Add($"<li>{Numbers.Whole(above.Count - MostListed)} more, marked in the tables</li>");
            page.Add($"</ul>");
            page.Paragraph("A method that is exactly at its target is marked about once in forty times by chance.", "aside");
        }

        page.Add($"</div>");
    }

    private static string Excess(SummaryRow row, Control control) =>
        $"{RunWording.RateName(control)} {StudyWording.WithError(StudyWording.Rate(row, control.Kind), control.Kind == ControlKind.Pfer ? StudyWording.PferDecimals([row]) : 3)} "
        + $"against {Numbers.Short(control.Target)}";

    private static void WriteScenario(ReportPage page, string name, List<SummaryRow> rows, List<string> methods)
    {
        page.Add($"<h2>Scenario: {rows[0].Scenario}</h2>");
        var kinds = rows.Select(row => row.Control?.Kind)
            .OfType<ControlKind>()
            .Distinct()
            .DefaultIfEmpty(ControlKind.Pfer)
            .Order();
        foreach (var kind in kinds)
        {
            // A method belongs with the rate that it aims at; one that aims at none is shown beside all.
            var elsewhere = rows.GroupBy(row => row.Method)
                .Where(own => own.Any(row => row.Control is not null) && own.All(row => row.Control?.Kind != kind))
                .Select(own => own.Key)
                .ToHashSet();
            var shown = rows.FindAll(row => !elsewhere.Contains(row.Method) && StudyWording.Rate(row, kind) is not null);
            if (shown.Count > 0)
            {
                page.Figure(
                    PowerPlot.Draw($"{name}-{RunWording.Word(kind)}", shown, kind, methods),
                    "Better is higher and further left. Bars reach one standard error each way; dashed lines are the targets."
                );
            }
        }

        page.Add($"<div class=\"study\">");
        var columns = StudyWording.Columns(rows).Where(column => column != StudyWording.LevelColumn);
        page.Table(rows, columns, row => StudyWording.IsAboveTarget(row) ? "above" : "", row => row.Level);
        page.Add($"</div>");
    }
}

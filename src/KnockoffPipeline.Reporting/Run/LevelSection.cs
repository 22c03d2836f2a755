namespace KnockoffPipeline.Reporting;

/// <summary>The evidence at one level, and the size of its effects.</summary>
internal static class LevelSection
{
    public static void Write(ReportPage page, RunResult run, LevelResult level)
    {
        var method = level.Method!;
        page.Add($"<h2>{LevelWording.Title(level.Name, run.Data)}</h2>");
        var weights = method.Weights is { } weighting ? $", {RunWording.Word(weighting)} weights" : "";
        page.Paragraph($"Method: {RunWording.Method(level, method)}{weights}. {method.Reason}".TrimEnd(), "aside");
        var (ranked, isShownAbove) = (Evidence.Ranked(level), CandidatesSection.IsNeeded(run));
        if (method.Generator is not null || Evidence.HasAdjustedP(level))
            WriteFigures(page, LevelWording.FileStem(level.Name, run), level, ranked, isShownAbove);
        var listed = isShownAbove ? ranked.FindAll(variable => variable.Selected) : ranked;
        if (listed.Count > 0)
        {
            page.FoldedTable(
                $"All {Numbers.Count(listed.Count, isShownAbove ? "selected variable" : "variable")}",
                listed,
                Columns(level, run.Data),
                variable =>
                    Evidence.IsTentative(variable) ? "tentative"
                    : variable.Selected ? "selected"
                    : ""
            );
        }

        if (run.Refit is { } refit)
            new EffectsSection(page, run, refit, level).Write();
    }

    private static List<TableColumn<VariableResult>> Columns(LevelResult level, DataSummary data)
    {
        var terms = new TermWording(data);
        var columns = Evidence.Columns(level, data);
        if (level.Name != Level.Pooled && level.Variables.Any(terms.IsMean))
        {
            var mean =
                level.Contextual ? "contextual mean"
                : level.Name.IsOfColumn ? "unit mean"
                : "cluster mean";
            columns.Insert(1, new("Enters as", false, variable => terms.IsMean(variable) ? mean : "itself"));
        }

        columns.Insert(1, new("Stands for", false, variable => terms.About(variable) ?? ""));
        columns.Add(new("Plain p", true, variable => Evidence.PText(variable.PValue, level.Control)));
        return columns;
    }

    private static void WriteFigures(
        ReportPage page,
        string stem,
        LevelResult level,
        List<VariableResult> ranked,
        bool isShownAbove
    )
    {
        var wanted = Math.Max(RowChart.MostRows, ranked.Count(variable => variable.Selected) + Evidence.RunnersUp);
        var shown = ranked.GetRange(0, Math.Min(wanted, ranked.Count));
        if (shown.Count < ranked.Count && !isShownAbove)
        {
            page.Figure(
                SelectionPlots.All($"{stem}-selection-all", level, ranked),
                $"Marks are the selected variables. The first {shown.Count} are named below; selection.csv has them all."
            );
        }

        page.Figures(
            $"{stem}-selection",
            shown,
            (name, rows) => SelectionPlots.Named(name, level, rows),
            string.Join(' ', Caption(level))
        );
    }

    private static IEnumerable<string> Caption(LevelResult level)
    {
        if (!Evidence.HasAdjustedP(level))
            yield return "Filled marks are selected.";
        else if (level.Control.Target > Control.Firm)
            yield return $"Filled circles are firm selections, and triangles tentative ones. The dashed lines are the target and {Numbers.Short(Control.Firm)}.";
        else
            yield return "Filled marks are selected. The dashed line is the target.";
        if (level.Variables.Any(variable => variable.Borderline))
            yield return "Diamonds are within Monte Carlo error of the threshold.";
        if (!SelectionPlots.HasDraws(level))
            yield break;
        var threshold =
            Evidence.HasAdjustedP(level) ? ", and does not decide"
            : level.Threshold is not null ? ", against the dashed threshold"
            : Evidence.EValueThreshold(level) is not null ? "; the mean e-value decides, against the dashed threshold"
            : "";
        yield return $"The frequency is the share of knockoff draws that chose a variable{threshold}.";
        if (level.Variables.Any(variable => variable.W is not null))
            yield return "W is positive when a variable beats its knockoff: the mark is its median, the bar its middle half, and the line its middle 90%.";
    }
}

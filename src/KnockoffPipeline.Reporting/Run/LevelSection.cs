using KnockoffPipeline.Model;

namespace KnockoffPipeline.Reporting;

/// <summary>The evidence at one level, and the size of its effects.</summary>
internal static class LevelSection
{
    // Beyond the selected, enough of the runners-up to show where the threshold cut.
    private const int LeastRunnersUp = 5;

    public static void Write(ReportPage page, RunResult run, LevelResult level)
    {
        page.Add($"<h2>{RunWording.Title(level.Name, run.Data)}</h2>");
        page.Paragraph($"Method: {RunWording.Method(level, level.Method!)}", "aside");
        var ranked = RunWording.Ranked(level);
        if (level.Method!.Generator is not null)
            WriteFigures(page, level, ranked);
        var columns = RunWording.Columns(level);
        if (level.Name == Level.Between)
        {
            columns.Insert(
                1,
                new("Enters as", false, variable => RunWording.IsClusterMean(variable, run.Data) ? "cluster mean" : "itself")
            );
        }

        page.FoldedTable($"All {Numbers.Count(ranked.Count, "variable")}", ranked, columns, variable =>
            variable.Selected ? "selected" : ""
        );
        if (run.Refit is not null)
            RefitSection.WriteEffects(page, run.Refit, level.Name);
    }

    private static void WriteFigures(ReportPage page, LevelResult level, List<VariableResult> ranked)
    {
        var prefix = RunWording.Word(level.Name);
        var wanted = Math.Max(RowChart.MostRows, ranked.Count(variable => variable.Selected) + LeastRunnersUp);
        var shown = ranked.GetRange(0, Math.Min(wanted, ranked.Count));
        if (shown.Count < ranked.Count)
        {
            page.Figure(
                SelectionPlots.AllFrequencies($"{prefix}-selection-all", level, ranked),
                $"Dots are the selected variables. The first {shown.Count} are named below; selection.csv has them all."
            );
        }

        page.Figures($"{prefix}-selection", shown, (name, rows) => SelectionPlots.Evidence(name, level, rows), Caption(level));
    }

    private static string Caption(LevelResult level)
    {
        var threshold =
            level.Threshold is not null ? ", against the dashed threshold"
            : RunWording.EValueThreshold(level) is not null ? "; the mean e-value decides, against the dashed threshold"
            : "";
        var spread = level.Variables.Any(variable => variable.W is not null)
            ? " W is positive when a variable beats its knockoff: the mark is its median, the bar its middle half, and the line its middle 90%."
            : "";
        var borderline = level.Variables.Any(variable => variable.Borderline)
            ? " Diamonds are within Monte Carlo error of the threshold."
            : "";
        return $"Filled marks are selected. The frequency is the share of knockoff draws that chose a variable{threshold}.{spread}{borderline}";
    }
}

namespace KnockoffPipeline.Reporting;

/// <summary>How well each variable can be told from its knockoff, which says where power is lost.</summary>
internal static class QualitySection
{
    private const double HardToTell = 0.9;

    public static void Write(ReportPage page, RunResult run)
    {
        var levels = run
            .Levels.Where(level => level.Variables.Any(variable => variable.KnockoffCorrelation is not null))
            .ToList();
        if (levels.Count == 0)
            return;
        page.Add($"<h2>Knockoff quality</h2>");
        page.Paragraph(
            "A knockoff is a stand-in for a variable: it has the same ties to the other predictors and no effect of its own. When the other "
                + "predictors nearly determine a variable, its knockoff must be nearly a copy, and even a real effect is hard to find. "
                + "Lower correlations are better. The marks are as above."
        );
        foreach (var level in levels)
        {
            page.Add($"<h3>{LevelWording.Title(level.Name, run.Data)}</h3>");
            WriteLevel(page, level, $"{LevelWording.FileStem(level.Name, run)}-knockoffs");
        }
    }

    private static void WriteLevel(ReportPage page, LevelResult level, string name)
    {
        var ranked = level
            .Variables.Where(variable => variable.KnockoffCorrelation is not null)
            .Order(
                Comparer<VariableResult>.Create((a, b) => SelectionPlots.Correlation(b).CompareTo(SelectionPlots.Correlation(a)))
            )
            .ToList();
        var shown = ranked.GetRange(0, Math.Min(ranked.Count, RowChart.MostRows));
        if (shown.Count < ranked.Count)
            page.Figure(SelectionPlots.AllCorrelations($"{name}-all", ranked), $"The highest {shown.Count} are named below.");
        var hard = ranked.Count(variable => variable.KnockoffCorrelation > HardToTell);
        var verdict =
            hard == 0
                ? $"No correlation is above {Numbers.Short(HardToTell)}."
                : $"Above {Numbers.Short(HardToTell)}, as here for {Numbers.Count(hard, "variable")}, not being selected says little.";
        page.Figure(SelectionPlots.Correlations(name, shown), verdict);
    }
}

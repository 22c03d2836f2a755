namespace KnockoffPipeline.Reporting;

/// <summary>The report of a run: the answer first, then the evidence, the data, and how to cite and repeat it.</summary>
internal static class RunReport
{
    /// <summary>report.html, and its plots as plots/NAME.svg.</summary>
    public static IEnumerable<(string Name, string Text)> Render(RunResult run)
    {
        var page = new ReportPage($"Predictors of {DataWording.Response(run.Data)}");
        AnswerSection.Write(page, run);
        if (CandidatesSection.IsNeeded(run))
            CandidatesSection.Write(page, run);
        foreach (var level in run.Levels.Where(RunWording.WasAnalysed))
            LevelSection.Write(page, run, level);
        if (run.Refit is not null)
            RefitSection.Write(page, run.Refit, run.Data);
        DataSection.Write(page, run);
        QualitySection.Write(page, run);
        MethodsSection.Write(page, run);
        page.Reproduction(run.Provenance, "The resolved pipeline");
        return page.Files();
    }
}

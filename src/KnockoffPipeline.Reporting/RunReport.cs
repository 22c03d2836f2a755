using KnockoffPipeline.Model;

namespace KnockoffPipeline.Reporting;

/// <summary>The report of a run.</summary>
internal static class RunReport
{
    /// <summary>report.html, and its plots as plots/NAME.svg.</summary>
    public static IEnumerable<(string Name, string Text)> Render(RunResult run)
    {
        var page = new ReportPage("Selected variables");
        page.List("Warnings", run.Warnings, "warnings");
        foreach (var level in run.Levels)
            page.List(RunWording.Title(level.Name, run.Data), [.. level.Variables.Where(v => v.Selected).Select(v => v.Name)]);
        page.Reproduction(run.Provenance, "The resolved pipeline");
        return page.Files();
    }
}

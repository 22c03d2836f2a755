using KnockoffPipeline.Model;

namespace KnockoffPipeline.Reporting;

/// <summary>The report of a study.</summary>
internal static class StudyReport
{
    /// <summary>report.html, and its plots as plots/NAME.svg.</summary>
    public static IEnumerable<(string Name, string Text)> Render(StudyResult study)
    {
        var page = new ReportPage("Simulation study");
        foreach (var scenario in study.Summary.GroupBy(row => row.Scenario))
        {
            page.Add($"<h2>{scenario.Key}</h2>");
            page.Table(scenario, StudyWording.Columns([.. scenario]));
        }

        page.Reproduction(study.Provenance, "The study");
        return page.Files();
    }
}

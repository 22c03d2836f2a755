using KnockoffPipeline.Model;

namespace KnockoffPipeline.Reporting;

/// <summary>The top of a run's report: what was selected, what is guaranteed, and what to beware of.</summary>
internal static class AnswerSection
{
    private const int MostNamed = 15;

    public static void Write(ReportPage page, RunResult run)
    {
        var file = run.Provenance.DataFile is { } name ? $"{name}: " : "";
        var cluster = run.Data.Cluster is { } column ? $" ({column})" : "";
        var adjusted = RunWording.Adjustments(run.Data) is { Count: > 0 } adjust
            ? $", adjusted for {RunWording.Series(adjust)}"
            : "";
        page.Paragraph($"{file}{RunWording.Size(run.Data)}{cluster}{adjusted}", "subtitle");
        foreach (var level in run.Levels)
            WriteLevel(page, level, run.Data);
        page.List("Warnings", [.. run.Warnings.Concat(run.Levels.SelectMany(level => level.Warnings)).Distinct()], "warnings");
        page.Paragraph(string.Join(' ', Cautions(run)), "aside");
    }

    private static void WriteLevel(ReportPage page, LevelResult level, DataSummary data)
    {
        page.Add($"<div class=\"answer\"><h3>{RunWording.Title(level.Name, data)}</h3>");
        var selected = RunWording.Ranked(level).FindAll(variable => variable.Selected);
        if (selected.Count > 0)
            page.Add($"<p>{Finding(level, selected, data)}</p>");
        else if (RunWording.WasAnalysed(level))
            page.Paragraph(level.WhyEmpty ?? "Nothing was selected.");
        else
            page.Paragraph(level.WhyEmpty ?? "This level was not analysed.");

        var borderline = level.Variables.Where(variable => variable.Borderline).ToList();
        if (borderline.Count > 0)
            page.Add($"<p>Another seed may decide otherwise about {Names(borderline)}.</p>");
        if (level.Guarantee is not null)
            page.Add($"<p class=\"aside\"><b>Guarantee.</b> {level.Guarantee}</p>");
        page.Add($"</div>");
    }

    private static Markup Finding(LevelResult level, List<VariableResult> selected, DataSummary data)
    {
        var response = RunWording.Response(data);
        var labels = data.Columns.FirstOrDefault(column => column.Role == ColumnRole.Response)?.Categories;
        var outcome = labels is [_, var second] ? $"the chance that {response} is “{second}”" : response;
        var finding = Markup.Of(
            $"{Numbers.Whole(selected.Count)} of {Numbers.Count(level.Variables.Count, "variable")} {(selected.Count == 1 ? "was" : "were")} selected."
        );

        var comparing = level.Name switch
        {
            { Name: "within" } => "Comparing rows of one cluster",
            { Name: "between" } => "Comparing the averages of clusters",
            _ => "Comparing all rows",
        };
        var opening = $"{comparing}, other things equal, {outcome}";
        void Clause(string verb, Func<VariableResult, bool> belongs)
        {
            if (selected.Where(belongs).ToList() is not { Count: > 0 } group)
                return;
            finding.Add($" {opening} {verb} {Names(group)}.");
            opening = "It";
        }

        Clause("rises with", variable => variable.Direction == Direction.Positive);
        Clause("falls with", variable => variable.Direction == Direction.Negative);
        Clause("varies with", variable => variable.Direction is null);
        return finding;
    }

    private static Markup Names(List<VariableResult> variables)
    {
        var named = Math.Min(variables.Count, MostNamed);
        var names = new Markup();
        for (var i = 0; i < named; i++)
        {
            var joint =
                i == 0 ? ""
                : i == variables.Count - 1 ? " and "
                : ", ";
            names.Add(
                $"{joint}<b><bdi>{variables[i].Name}</bdi></b>{(variables[i].Contrast is { } contrast ? $" ({contrast})" : "")}"
            );
        }

        return named < variables.Count ? names.Add($" and {Numbers.Whole(variables.Count - named)} more") : names;
    }

    private static IEnumerable<string> Cautions(RunResult run)
    {
        yield return "These are associations, which need not be causes. A variable that was not selected may still have an effect.";
        if (run.Levels.SelectMany(level => level.Variables).Any(v => v.Selected && RunWording.IsClusterMean(v, run.Data)))
            yield return "A selected cluster mean says that the between effect is not zero, not that it differs from the within effect.";
        if (run.Levels.Count(level => level.Method?.Generator is not null) > 1)
            yield return "Each level has its own error bound: expected numbers of false selections add up across levels, and false discovery rates do not.";
    }
}

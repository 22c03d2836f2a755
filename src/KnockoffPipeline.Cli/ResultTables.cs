using System.Text;
using KnockoffPipeline.Model;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Cli;

/// <summary>Results on standard output. Warnings are left to the caller, who sends them to standard error.</summary>
internal static class ResultTables
{
    public static void Print(RunResult run) => Console.Out.Write(Format(run, LineWidth()));

    public static void Print(StudyResult study) => Console.Out.Write(Format(study, LineWidth()));

    /// <summary>A table for each level, with sentences wrapped at a width.</summary>
    public static string Format(RunResult run, int width) =>
        string.Join('\n', run.Levels.Select(level => Format(level, run.Data, width)));

    /// <summary>A table for each scenario, then the failures.</summary>
    public static string Format(StudyResult study, int width)
    {
        var text = new StringBuilder();
        foreach (var scenario in study.Summary.GroupBy(row => row.Scenario))
        {
            text.Append("Scenario: ").Append(Terminal.Safe(scenario.Key)).Append("\n\n");
            text.Append(Table(scenario, StudyWording.Columns([.. scenario]))).Append('\n');
        }

        text.Append(Wrap(StudyWording.Key, width));
        if (study.Summary.Any(StudyWording.IsAboveTarget))
            text.Append(Wrap(StudyWording.AboveKey, width));
        foreach (var failure in study.Failures)
            text.Append(Wrap(StudyWording.Failure(failure), width));
        return text.ToString();
    }

    private static string Format(LevelResult level, DataSummary data, int width)
    {
        var text = new StringBuilder(RunWording.Title(level.Name, data));
        if (RunWording.WasAnalysed(level))
        {
            text.Append(": ")
                .Append(level.Variables.Count(variable => variable.Selected))
                .Append(" of ")
                .Append(level.Variables.Count)
                .Append(" selected");
        }

        text.Append("\n\n");
        if (RunWording.WasAnalysed(level))
            text.Append(Table(RunWording.Ranked(level), RunWording.Columns(level))).Append('\n');
        foreach (var sentence in Sentences(level))
            text.Append(Wrap(sentence, width));
        return text.ToString();
    }

    private static IEnumerable<string> Sentences(LevelResult level)
    {
        if (level.WhyEmpty is not null)
            yield return level.WhyEmpty;
        if (level.Variables.Any(variable => variable.Borderline))
            yield return RunWording.Borderline;
        if (level.Method is not null)
            yield return $"Method: {RunWording.Method(level, level.Method)}";
        if (level.Guarantee is not null)
            yield return $"Guarantee: {level.Guarantee}";
        foreach (var line in RunWording.LeftOut(level.LeftOut))
            yield return $"Left out {line}";
    }

    private static string Table<T>(IEnumerable<T> rows, List<TableColumn<T>> columns)
    {
        var table = new TextTable([.. columns.Select(column => column.Heading)])
        {
            RightAligned = columns.FindAll(column => column.IsNumber).ConvertAll(columns.IndexOf),
        };
        foreach (var row in rows)
            table.Add([.. columns.Select(column => column.Cell(row))]);
        return table.ToString();
    }

    // A pipe gets each sentence on one line, where grep can find it.
    private static int LineWidth() => Console.IsOutputRedirected ? int.MaxValue : Math.Clamp(Console.WindowWidth - 1, 60, 110);

    private static string Wrap(string sentence, int width)
    {
        var text = new StringBuilder();
        var lineStart = 0;
        foreach (var word in Terminal.Safe(sentence).Split(' '))
        {
            if (text.Length > 0 && text.Length - lineStart + word.Length >= width)
            {
                lineStart = text.Length + 1;
                text.Append("\n ");
            }

            text.Append(text.Length > 0 ? " " : "").Append(word);
        }

        return text.Append('\n').ToString();
    }
}

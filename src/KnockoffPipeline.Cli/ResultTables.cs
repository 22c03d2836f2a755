using System.Text;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Cli;

/// <summary>Results on standard output. Warnings are left to the caller, who sends them to standard error.</summary>
internal static class ResultTables
{
    private const int LongestWholeTable = 20;
    private const int MostNamed = 8;
    private const int MostContrasts = 40;

    public static void Print(RunResult run) => Console.Out.Write(Format(run, LineWidth()));

    public static void Print(StudyResult study) => Console.Out.Write(Format(study, LineWidth()));

    /// <summary>A table for each level, then what they share, with sentences wrapped at a width.</summary>
    public static string Format(RunResult run, int width)
    {
        var terms = new TermWording(run.Data);
        var doubts = new HashSet<string>();
        var blocks = run.Levels.Select(level => Format(level, run.Data, terms, doubts, width)).ToList();
        blocks.Add(string.Concat(Closing(run).Select(sentence => Wrap(sentence, width))));
        return string.Join('\n', blocks.Where(block => block != ""));
    }

    /// <summary>What was analysed, and what became of missing values.</summary>
    public static string Account(DataSummary data)
    {
        List<string> gaps =
        [
            .. data
                .Columns.Where(column => column.Missing > 0)
                .Select(column => $"'{column.Name}' ({Numbers.Whole(column.Missing)})"),
        ];
        if (gaps.Count > MostNamed)
            gaps = [.. gaps[..(MostNamed - 1)], $"{Numbers.Whole(gaps.Count - MostNamed + 1)} more"];
        var missing = gaps.Count > 0 ? $" Values are missing in {RunWording.Series(gaps)}." : "";
        var wholeClusters = data.Clusters is null ? "" : $" and {Numbers.Count(data.ClustersDropped, "whole cluster")}";
        var dropped = data.RowsDropped > 0 ? $" Dropped: {Numbers.Count(data.RowsDropped, "row")}{wholeClusters}." : "";
        var imputed = data.Imputations > 0 ? $" Imputed {data.Imputations} times." : "";
        return $"{DataWording.Outline(data)}.{missing}{dropped}{imputed}";
    }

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

    private static string Format(LevelResult level, DataSummary data, TermWording terms, HashSet<string> doubts, int width)
    {
        var text = new StringBuilder(Terminal.Safe(LevelWording.Title(level.Name, data)));
        if (RunWording.WasAnalysed(level))
        {
            var selected = level.Variables.Count(variable => variable.Selected);
            var tally = Evidence.Tally(level) is { } kinds ? $" ({kinds})" : "";
            text.Append(null, $": {selected} of {level.Variables.Count} selected{tally}\n\n");
            var shown = level.Variables.Count > LongestWholeTable ? selected + Evidence.RunnersUp : level.Variables.Count;
            var rows = Evidence.Ranked(level).Where((variable, rank) => rank < shown || variable.Borderline).ToList();
            var columns = Evidence.Columns(level, data);
            if (rows.Exists(variable => terms.About(variable) is not null && variable.Kind != TermKind.Product))
                columns.Add(new("Stands for", false, variable => terms.About(variable) ?? ""));
            text.Append(Table(rows, columns));
            if (level.Variables.Count - rows.Count is > 0 and var rest)
                text.Append(null, $"... and {Numbers.Whole(rest)} more, not selected, in selection.csv\n");
            if (EffectWording.Selected(level, 2, EffectWording.FewContrasts) is { Count: > 0 and <= MostContrasts } contrasts)
                text.Append('\n').Append(Table(contrasts, new EffectWording(data).Columns(contrasts)));
        }
        else
        {
            text.Append('\n');
        }

        var sentences = string.Concat(Sentences(level, terms, doubts).Select(sentence => Wrap(sentence, width)));
        return text.Append(sentences == "" ? "" : "\n").Append(sentences).ToString();
    }

    private static IEnumerable<string> Sentences(LevelResult level, TermWording terms, HashSet<string> doubts)
    {
        if (level.WhyEmpty is not null)
            yield return level.WhyEmpty;
        if (GuaranteeWording.Doubt(level) is { } doubt)
            yield return $"In doubt: {(doubts.Add(doubt) ? doubt : "for the same reason.")}";
        if (level.Contextual && level.Variables.Any(terms.IsMean))
            yield return "A mean is judged by its contextual effect: what it adds to the effect at the next level in.";
        foreach (var line in RunWording.LeftOut(level.LeftOut, MostNamed))
            yield return $"Left out {line}";
    }

    private static IEnumerable<string> Closing(RunResult run)
    {
        var effects = string.Join(' ', new EffectWording(run.Data).Key(run));
        if (effects != "")
            yield return effects;
        else if (FamilyWording.Of(run.Data).Outcome is var outcome && outcome != DataWording.Response(run.Data))
            yield return $"A positive direction raises {outcome}.";
        if (Evidence.Key(run) is { } key)
            yield return key;
        if (run.Levels.Any(level => level.Variables.Any(variable => variable.Borderline)))
            yield return Evidence.BorderlineKey;
        var methods = run
            .Levels.Where(level => level.Method is not null)
            .GroupBy(level => RunWording.Method(level, level.Method!))
            .ToList();
        foreach (var alike in methods)
        {
            var reasons = string.Concat(
                alike.Where(level => level.Method!.IsFallback).Select(level => $" {level.Method!.Reason}")
            );
            var places = RunWording.Series([.. alike.Select(level => LevelWording.Place(level.Name, run.Data))]);
            yield return $"Method{(methods.Count > 1 ? $" {places}" : "")}: {alike.Key}.{reasons}";
        }

        if (GuaranteeWording.Statements(run, withDoubts: false) is { Count: > 0 } statements)
            yield return $"Guarantee: {string.Join(' ', statements)}";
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

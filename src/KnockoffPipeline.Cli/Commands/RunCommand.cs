using System.CommandLine;
using KnockoffPipeline.Core;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Cli;

internal static class RunCommand
{
    public static Command Create()
    {
        var options = new PipelineOptions();
        var output = CommonOptions.Out();
        var command = options.Command("run", "Select predictors at each level, and write the results and a report.", output);
        return command.Does(
            (parsed, cancellation) =>
            {
                var document = options.Document(parsed);
                var folder = CommonOptions.OutFolder(parsed.GetValue(output), document.Name);
                OutputFolder.CheckForRun(folder);
                var execution = options.Execution(parsed, cancellation);
                using var analysis = options.Open(document, parsed, execution);
                var result = ProgressLine.While(progress => analysis.Run(execution with { Progress = progress }));
                cancellation.ThrowIfCancellationRequested();
                Analysis.Save(result, folder);
                Show(result, folder);
                return ExitStatus.Done;
            }
        );
    }

    private static void Show(RunResult result, string folder)
    {
        Console.Out.WriteLine(Terminal.Safe(Account(result.Data)) + "\n");
        ResultTables.Print(result);
        foreach (var warning in result.Warnings)
            Terminal.Warn(warning);
        Terminal.Note($"The report is {Path.Combine(folder, "report.html")}.");
    }

    private static string Account(DataSummary data)
    {
        var analysed =
            Words.count(data.Rows, "row") + (data.Clusters is { } clusters ? $" in {Words.count(clusters, "cluster")}." : ".");
        if (data.RowsDropped == 0 && data.Imputations == 0)
            return analysed;
        var gaps = data
            .Columns.Where(column => column.Missing > 0)
            .Select(column => $"'{column.Name}' ({column.Missing:N0})")
            .DefaultIfEmpty($"'{data.Cluster}'");
        var wholeClusters = data.Clusters is null ? "" : $" and {Words.count(data.ClustersDropped, "whole cluster")}";
        var dropped = data.RowsDropped > 0 ? $" Dropped: {Words.count(data.RowsDropped, "row")}{wholeClusters}." : "";
        var imputed = data.Imputations > 0 ? $" Imputed {data.Imputations} times." : "";
        return $"{analysed} Values are missing in {Words.series(gaps)}.{dropped}{imputed}";
    }
}

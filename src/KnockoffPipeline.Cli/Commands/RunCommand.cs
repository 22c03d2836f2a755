using System.CommandLine;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Cli;

internal static class RunCommand
{
    public static Command Create()
    {
        var pipeline = CommonOptions.PipelineFile();
        var (output, seed, threads, plugins) = (CommonOptions.Out(), CommonOptions.Seed(), CommonOptions.Threads(), CommonOptions.Plugins());
        var command = new Command("run", "Select predictors at each level, and write the results and a report.") { pipeline, output, seed, threads, plugins };
        return command.Does((parsed, cancellation) =>
        {
            var document = YamlDocument.Open(parsed.GetRequiredValue(pipeline));
            var folder = CommonOptions.OutFolder(parsed.GetValue(output), document.Name);
            OutputFolder.CheckForRun(folder);
            using var analysis = Analysis.Open(document, parsed.GetValue(plugins) ?? [], parsed.GetValue(seed), null, cancellation);
            var result = ProgressLine.While(progress => analysis.Run(new Execution(parsed.GetValue(threads), progress, cancellation)));
            cancellation.ThrowIfCancellationRequested();
            Analysis.Save(result, folder);
            Show(result, folder);
            return ExitStatus.Done;
        });
    }

    private static void Show(RunResult result, string folder)
    {
        ResultTables.Print(result);
        foreach (var warning in result.Warnings)
            Terminal.Warn(warning);
        Terminal.Note($"The report is {Path.Combine(folder, "report.html")}.");
    }
}

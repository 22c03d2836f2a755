using System.CommandLine;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Reporting;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary><c>knockoff run</c>: from a pipeline, from a data file, or from a frame that R or Python hands over.</summary>
internal sealed class RunCommand
{
    private readonly PipelineOptions options = new("PIPELINE.yaml|DATA", "A pipeline, or a data file together with --response.");
    private readonly DataOptions data = new();
    private readonly Option<string?> output = CommonOptions.Out();
    private readonly Option<string?> frame = new("--frame")
    {
        Description = "For the R and Python packages: the data frame that the pipeline is about.",
        HelpName = "FILE",
    };

    public static Command Create()
    {
        var run = new RunCommand();
        var command = run.options.Command(
            "run",
            "Select predictors at each level, and write the results and a report.",
            run.output
        );
        run.output.Description = "The folder for the results [default: results/NAME, after the pipeline or the data].";
        foreach (var option in run.data.All.Append(run.frame))
            command.Add(option);
        return command.Does(
            (parsed, cancellation) =>
            {
                run.Start(parsed, run.options.Execution(parsed, cancellation));
                return ExitStatus.Done;
            }
        );
    }

    private void Start(ParseResult parsed, Execution execution)
    {
        var file = options.File(parsed);
        var dataOption = data.All.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false });
        var isPipeline = Path.GetExtension(file).ToLowerInvariant() is ".yaml" or ".yml" || parsed.GetValue(frame) is not null;
        if (dataOption is not null && isPipeline)
            throw new InputException($"{dataOption.Name} goes with a data file. In the pipeline {file}, set it under 'load'.");
        if (dataOption is not null && parsed.GetResult(data.Response) is null)
            throw new InputException("A data file needs --response, the column to explain.");

        if (dataOption is not null)
            FromData(file, parsed, execution);
        else if (parsed.GetValue(frame) is { } handed)
            FromFrame(handed, parsed, execution);
        else
            Run(options.Document(parsed), Folder(parsed), parsed, execution);
    }

    private void FromData(string file, ParseResult parsed, Execution execution)
    {
        Terminal.Syntax = new OptionSyntax();
        var load = data.Read(parsed, file);
        var folder = parsed.GetValue(output) ?? Path.Combine("results", SavedPipeline.Stem(file));
        var saved = new SavedPipeline(folder, file);
        OutputFolder.CheckForRun(folder);
        saved.CheckUnedited();
        var proposal = InitCommand.Propose(load, execution.Cancellation);
        // Saved first, since a run that the data refuse asks for a change to it.
        saved.Write(StarterPipeline.Write(proposal), options.Seed(parsed));
        Terminal.Note($"The pipeline is {saved.FilePath}. Edit it and give it to 'knockoff run' to change the analysis.");
        Run(YamlDocument.Open(saved.FilePath), folder, parsed, execution, guessed: proposal.Warning());
    }

    // Neither messages nor results name the frame's file or the pipeline's, which are temporary.
    private void FromFrame(string path, ParseResult parsed, Execution execution)
    {
        LoadedTable Load(LoadSettings load, Problems problems)
        {
            if (load.File is not null)
                problems.Add(load.FilePlace, "the data come from the frame. Remove 'file'.");
            return TableLoader.Load(load with { File = path }, problems, execution.ThreadCount, execution.Cancellation);
        }

        var document = options.Document(parsed) with { Name = "the pipeline", Folder = Environment.CurrentDirectory };
        var result = Run(document, Folder(parsed), parsed, execution, Load);
        var beside = Path.GetDirectoryName(Path.GetFullPath(path))!;
        ModelFrame.Write(result.Refit, Path.Combine(beside, "refit.kframe"));
        FrameFile.WriteFitted(result.Refit, Centring.Of(result), Path.Combine(beside, "fitted.kframe"));
    }

    private string Folder(ParseResult parsed) => CommonOptions.OutFolder(parsed.GetValue(output), options.File(parsed));

    private RunResult Run(
        YamlDocument document,
        string folder,
        ParseResult parsed,
        Execution execution,
        Func<LoadSettings, Problems, LoadedTable>? table = null,
        string? guessed = null
    )
    {
        OutputFolder.CheckForRun(folder);
        using var analysis = ProgressLine.While(progress =>
            options.Open(document, parsed, execution with { Progress = progress }, table)
        );
        var result = ProgressLine.While(progress => analysis.Run(execution with { Progress = progress }));
        execution.Cancellation.ThrowIfCancellationRequested();
        result = guessed is null ? result : result with { Warnings = [guessed, .. result.Warnings] };
        var worded = Reworded(result, Terminal.Syntax);

        // Beside the results of a data file lies its pipeline, so their advice stays that for a pipeline.
        Analysis.Save(table is null ? result : worded, folder);
        Show(worded, folder);
        return result;
    }

    private static RunResult Reworded(RunResult result, ISyntax? syntax)
    {
        string[] All(IEnumerable<string> sentences) => [.. sentences.Select(sentence => sentence.In(syntax))];
        return result with
        {
            Warnings = All(result.Warnings),
            Levels =
            [
                .. result.Levels.Select(level =>
                    level with
                    {
                        Warnings = All(level.Warnings),
                        WhyEmpty = level.WhyEmpty?.In(syntax),
                    }
                ),
            ],
        };
    }

    private static void Show(RunResult result, string folder)
    {
        Console.Out.WriteLine(Terminal.Safe(ResultTables.Account(result.Data)) + "\n");
        ResultTables.Print(result);
        foreach (var warning in result.Warnings)
            Terminal.Warn(warning);
        Terminal.Note($"The report is {Path.Combine(folder, "report.html")}.");
    }
}

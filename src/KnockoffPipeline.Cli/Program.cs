using System.CommandLine;
using System.Text;
using KnockoffPipeline.Cli;
using KnockoffPipeline.Hosting;

// Before the arguments are parsed, which takes a while itself. A user who limits the threads gets no extra one.
var hasSpareThread =
    Environment.ProcessorCount > 1 && !Array.Exists(args, word => word.StartsWith("--threads", StringComparison.Ordinal));
var rehearsal = args is ["run", ..] && hasSpareThread ? WarmUp.Start() : null;

Console.OutputEncoding = new UTF8Encoding(false);
var root = new RootCommand("Selects the predictors that matter in clustered data, with a bound on false discoveries.");
Command[] commands = args is ["run", ..] ? [RunCommand.Create()] : AllCommands();
foreach (var command in commands)
    root.Add(command);

var parsed = root.Parse(args);
if (parsed.Errors.Count > 0 && args.Length > 0)
{
    foreach (var error in parsed.Errors)
        Terminal.Error(error.Message);
    Console.Error.WriteLine("Add --help to see the usage.");
    return ExitStatus.WrongInput;
}

var status = (args.Length > 0 ? parsed : root.Parse("--help")).Invoke(
    new InvocationConfiguration { ProcessTerminationTimeout = null }
);
if (status == ExitStatus.Done && rehearsal?.Exception?.GetBaseException() is { } failure)
{
    Terminal.Warn(
        $"A rehearsal on made-up data, which only speeds up the start, failed: {failure.Message} Your results do not depend on it."
    );
}

return status;

// Making them all takes a noticeable part of a short run.
static Command[] AllCommands() =>
    [
        InitCommand.Create(),
        RunCommand.Create(),
        CheckCommand.Create(),
        EffectsCommand.Create(),
        PredictCommand.Create(),
        ReportCommand.Create(),
        StudyCommand.Create(),
        StudyCommand.CreateMerge(),
        SubmitCommand.Create(),
        SimulateCommand.Create(),
        PluginsCommand.Create(),
        SchemaCommand.Create(),
    ];

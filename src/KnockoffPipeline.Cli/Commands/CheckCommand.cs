using System.CommandLine;

namespace KnockoffPipeline.Cli;

internal static class CheckCommand
{
    private const int UsualRuns = 100;

    public static Command Create()
    {
        var options = new PipelineOptions();
        var runs = CommonOptions.Positive("--runs", $"How many runs each of the two checks has [default: {UsualRuns}].");
        var command = options.Command(
            "check",
            "Count false selections on your own data, with decoys and with planted effects, and see what size of effect is found.",
            runs
        );
        return command.Does(
            (parsed, cancellation) =>
            {
                var execution = options.Execution(parsed, cancellation);
                using var analysis = options.Open(options.Document(parsed), parsed, execution);
                foreach (var warning in analysis.Warnings)
                    Terminal.Warn(warning);
                var count = parsed.GetValue(runs) ?? UsualRuns;
                var (decoys, planted) = ProgressLine.While(progress =>
                    analysis.Check(count, execution with { Progress = progress })
                );
                Console.Out.Write(CheckTables.Text(decoys, planted, count, analysis.Family));
                return ExitStatus.Done;
            }
        );
    }
}

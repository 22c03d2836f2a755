using System.CommandLine;
using System.Runtime.InteropServices;
using KnockoffPipeline.Formats;

namespace KnockoffPipeline.Cli;

/// <summary>Turns the outcome of a command into its exit status and, for a failure, a message without a stack trace.</summary>
internal static class ExitStatus
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int WrongInput = 2;

    /// <summary>Sets the action of a command. Its token is signalled by the first Ctrl-C; the second ends the process.</summary>
    public static Command Does(this Command command, Func<ParseResult, CancellationToken, int> action)
    {
        command.SetAction(parsed => Guard(cancellation => action(parsed, cancellation)));
        return command;
    }

    private static int Guard(Func<CancellationToken, int> action)
    {
        using var interrupt = new CancellationTokenSource();
        using var signal = PosixSignalRegistration.Create(PosixSignal.SIGINT, context =>
        {
            context.Cancel = !interrupt.IsCancellationRequested;
            interrupt.Cancel();
        });
        try
        {
            return action(interrupt.Token);
        }
        catch (Exception failure)
        {
            var (status, message) = Describe(failure, interrupt.IsCancellationRequested);
            foreach (var line in message.Split('\n'))
                Terminal.Error(line);
            if (Environment.GetEnvironmentVariable("KNOCKOFF_DEBUG") == "1")
                Console.Error.WriteLine(failure);
            return status;
        }
    }

    /// <summary>A lack of memory or of disk space is named as such, whichever exception it has been wrapped in.</summary>
    internal static (int Status, string Message) Describe(Exception failure, bool interrupted) =>
        failure switch
        {
            _ when interrupted => (Failed, "Interrupted. Results that were already saved are intact."),
            InputException => (WrongInput, failure.Message),
            _ when Causes(failure).Any(cause => cause is OutOfMemoryException) => (
                Failed,
                "The work does not fit in memory. Use fewer predictors, draws or threads."
            ),
            _ when Causes(failure).FirstOrDefault(DiskSpace.RanOut) is { } full => (
                Failed,
                $"The disk is full, or your quota is used up ({full.Message}). Free some space and run the same command again. "
                    + "Results that were already saved are intact."
            ),
            _ when Causes(failure).Any(DiskSpace.FileTooLarge) => (
                Failed,
                "A file has reached the largest size that its disk, or your limit on file size, allows. Write to another disk, or raise the limit."
            ),
            AggregateException { InnerException: { } inner } => Describe(inner, interrupted),
            PluginException or IOException or UnauthorizedAccessException => (Failed, failure.Message),
            _ => (Failed, $"This is a bug in knockoff: {failure.Message} Set KNOCKOFF_DEBUG=1 for the details to report."),
        };

    private static IEnumerable<Exception> Causes(Exception? failure) =>
        failure switch
        {
            null => [],
            AggregateException many => many.InnerExceptions.SelectMany(Causes),
            _ => Causes(failure.InnerException).Prepend(failure),
        };
}

using System.Diagnostics;

namespace KnockoffPipeline.Cli;

/// <summary>A progress bar with the time left, on standard error. A log gets a plain line now and then instead.</summary>
internal sealed class ProgressLine : IDisposable
{
    private const int BarWidth = 24;
    private readonly bool onTerminal = !Console.IsErrorRedirected;
    private readonly int secondsBetweenLines = int.TryParse(
        Environment.GetEnvironmentVariable("KNOCKOFF_PROGRESS"),
        out var given
    )
        ? given
        : 15;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Lock gate = new();
    private (string Name, int Done, double At) stepStart = ("", 0, 0);
    private double shownAt;
    private int shownLength;

    /// <summary>Shows the progress that some work reports, until it ends.</summary>
    public static T While<T>(Func<Action<string, int, int>, T> work)
    {
        using var line = new ProgressLine();
        return work(line.Report);
    }

    // Safe from any thread. A step that resumes may start above 0.
    private void Report(string step, int done, int total)
    {
        lock (gate)
        {
            var now = clock.Elapsed.TotalSeconds;
            if (step != stepStart.Name)
                stepStart = (step, done, now);
            if (now - shownAt < (onTerminal ? 0.1 : secondsBetweenLines) || done <= stepStart.Done)
                return;
            shownAt = now;
            var left = TimeSpan.FromSeconds((now - stepStart.At) / (done - stepStart.Done) * (total - done));
            var count = $"{done}/{total}, {(int)left.TotalHours}:{left:mm\\:ss} left";
            if (!onTerminal)
            {
                Terminal.Note($"{step}: {count}");
                return;
            }

            var bar = new string('█', (int)((long)BarWidth * done / total)).PadRight(BarWidth, '░');
            var line = $"{Terminal.Safe(step)} {bar} {count}";
            Console.Error.Write($"\r{line.PadRight(shownLength)}");
            shownLength = line.Length;
        }
    }

    /// <summary>Wipes the bar.</summary>
    public void Dispose()
    {
        if (shownLength > 0)
            Console.Error.Write($"\r{new string(' ', shownLength)}\r");
        shownLength = 0;
    }
}

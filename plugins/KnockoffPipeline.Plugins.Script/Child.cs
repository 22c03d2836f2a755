using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Plugins.Script;

/// <summary>
/// One running script, for one draw at a time. Each pipe has a thread of its own, so that a script that stops reading
/// or floods its output cannot block the host past the time limit.
/// </summary>
internal sealed class Child : IDisposable
{
    private const int LinesKept = 20;
    private const int LongestShown = 500;
    private static readonly UTF8Encoding Utf8 = new(false);
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    private readonly Process process;
    private readonly Task errorReader;
    private readonly BlockingCollection<(string Word, string Text)> messages = [];
    private readonly ConcurrentQueue<string> lastOutput = new();
    private bool hasGreeted;

    public Child(string interpreter, string file)
    {
        UnsuitableInputException CannotStart() =>
            new(
                $"'{interpreter}' cannot be started to run {file}. Install it on the PATH, or set the option 'interpreter' to one program, without arguments."
            );
        try
        {
            process = Process.Start(
                new ProcessStartInfo(ProgramPath.Find(interpreter) ?? throw CannotStart(), [file])
                {
                    WorkingDirectory = Path.GetDirectoryName(file),
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                    StandardOutputEncoding = Utf8,
                    StandardErrorEncoding = Utf8,
                }
            )!;
        }
        catch (Win32Exception)
        {
            throw CannotStart();
        }

        errorReader = OnOwnThread(() => ReadLines(process.StandardError, Keep));
        OnOwnThread(() => ReadLines(process.StandardOutput, Sort))
            .ContinueWith(
                _ => messages.CompleteAdding(),
                CancellationToken.None,
                TaskContinuationOptions.ExecuteSynchronously,
                TaskScheduler.Default
            );
    }

    /// <summary>The last lines that the script printed outside the protocol.</summary>
    public IReadOnlyCollection<string> LastOutput => lastOutput;

    /// <summary>Sends one request and returns the text of the answer.</summary>
    /// <exception cref="InvalidDataException">The script ended, took too long or broke the protocol.</exception>
    public string Ask(Action<TextWriter> write, TimeSpan limit, PluginContext context)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(context.Cancellation);
        deadline.CancelAfter(limit);
        try
        {
            if (!hasGreeted && Await(Protocol.Greeting, context, deadline.Token) is var version and not Protocol.Version)
            {
                throw new InvalidDataException(
                    $"speaks version '{version}' of the protocol, and this is version {Protocol.Version}."
                );
            }

            hasGreeted = true;
            if (messages.Any(message => message.Word == Protocol.Answer))
                throw new InvalidDataException("gave an answer that was not asked for. Print one line of W for each draw.");
            var sending = OnOwnThread(() => Send(write));
            var answer = Await(Protocol.Answer, context, deadline.Token);
            sending.Wait(deadline.Token);
            return answer;
        }
        catch (OperationCanceledException) when (!context.Cancellation.IsCancellationRequested)
        {
            throw new InvalidDataException(
                FormattableString.Invariant(
                    $"did not print {Awaited} within {limit.TotalSeconds} s. Flush its output after each line, or raise the option 'timeout'."
                )
            );
        }
    }

    /// <summary>Tells an idle script that no draw is left, and gives it a moment to finish by itself.</summary>
    public void Dismiss()
    {
        process.StandardInput.BaseStream.Dispose();
        process.WaitForExit(Grace);
    }

    /// <summary>Ends the script and whatever it started.</summary>
    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit(Grace);
        errorReader.Wait(Grace);
        process.Dispose();
    }

    private string Awaited => hasGreeted ? "its line of W" : $"'{Protocol.Greeting} {Protocol.Version}'";

    private static Task OnOwnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static void ReadLines(StreamReader from, Action<string> handle)
    {
        using (from)
        {
            while (from.ReadLine() is { } line)
                handle(line);
        }
    }

    private string Await(string expected, PluginContext context, CancellationToken deadline)
    {
        foreach (var (word, text) in messages.GetConsumingEnumerable(deadline))
        {
            if (word == expected)
                return text;
            if (word != Protocol.Warning)
                throw new InvalidDataException($"printed a line that starts with '{word}' in place of {Awaited}.");
            context.Warn(text);
        }

        var how = process.WaitForExit(Grace) ? $"ended with status {process.ExitCode}" : "closed its output";
        throw new InvalidDataException($"{how} before it printed {Awaited}.");
    }

    private void Send(Action<TextWriter> write)
    {
        try
        {
            using var writer = new StreamWriter(process.StandardInput.BaseStream, Utf8, 1 << 16, leaveOpen: true);
            write(writer);
        }
        catch (IOException)
        {
            // The script has ended. The end of its output reports that, with its own words.
        }
    }

    private void Sort(string line)
    {
        if (Protocol.Parse(line) is (Protocol.Greeting or Protocol.Answer or Protocol.Warning, _) message)
            messages.Add(message);
        else
            Keep(line);
    }

    private void Keep(string line)
    {
        lastOutput.Enqueue(line.Length > LongestShown ? line[..LongestShown] + "..." : line);
        if (lastOutput.Count > LinesKept)
            lastOutput.TryDequeue(out _);
    }
}

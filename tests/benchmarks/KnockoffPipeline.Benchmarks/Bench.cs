using System.Diagnostics;
using System.Formats.Tar;
using System.Globalization;
using System.Runtime.InteropServices;
using KnockoffPipeline.Tests;

namespace KnockoffPipeline.Benchmarks;

/// <summary>A program with its arguments, and one variable of its environment.</summary>
internal sealed record Command(params string[] Words)
{
    public (string Name, string Value)? Setting { get; init; }
}

/// <summary>The seconds of a whole process, what it printed and, if it was watched, its peak memory in megabytes.</summary>
internal sealed record Timing(double Seconds, string Output, double Peak)
{
    /// <summary>The number after a name at the start of a line of the output.</summary>
    public double Reported(string name) =>
        double.Parse(
            Output.Split('\n').Last(line => line.StartsWith(name + " ", StringComparison.Ordinal)).Split(' ')[1],
            CultureInfo.InvariantCulture
        );
}

/// <summary>A scratch folder with the tool as it is released, and the means to time processes in it.</summary>
internal sealed class Bench : IDisposable
{
    private const string ReleaseCommit = "d620895";
    private readonly string folder = Directory.CreateTempSubdirectory("knockoff-bench-").FullName;

    /// <summary>The tool of this checkout.</summary>
    public string Tool => field ??= Publish(Repository.Root, PathOf("tool"));

    /// <summary>The last release, which is built from the history once and then kept.</summary>
    public string Release
    {
        get
        {
            var kept = Repository.PathOf($"artifacts/release-{ReleaseCommit}");
            if (File.Exists(ToolIn(kept)))
                return ToolIn(kept);
            Time(new("git", "-C", Repository.Root, "archive", "--output", PathOf("release.tar"), ReleaseCommit));
            TarFile.ExtractToDirectory(
                PathOf("release.tar"),
                Directory.CreateDirectory(PathOf("release")).FullName,
                overwriteFiles: true
            );
            return Publish(PathOf("release"), kept);
        }
    }

    /// <summary>A script beside the benchmarks.</summary>
    public static Command R(string script, params object[] arguments) =>
        new(["Rscript", Repository.PathOf($"tests/benchmarks/{script}"), .. arguments.Select(argument => $"{argument}")]);

    /// <summary>The medians of measurements taken in turn, so that a drift in the machine's speed hits all alike.</summary>
    public static double[] InTurn(int repeats, params Func<double>[] measures)
    {
        var rounds = Enumerable.Range(0, repeats).Select(_ => Array.ConvertAll(measures, measure => measure())).ToList();
        return [.. measures.Select((_, k) => rounds.Select(round => round[k]).Order().ElementAt(repeats / 2))];
    }

    /// <summary>The median seconds of commands that are run in turn.</summary>
    public double[] InTurn(int repeats, params Command[] commands) =>
        InTurn(repeats, Array.ConvertAll(commands, Func<double> (command) => () => Time(command).Seconds));

    public string PathOf(string name) => Path.Combine(folder, name);

    /// <summary>Builds a program that does nothing.</summary>
    public Command Empty()
    {
        Time(new("dotnet", "publish", Repository.PathOf("tests/benchmarks/Empty"), "-c", "Release", "-o", PathOf("empty")));
        return new("dotnet", PathOf("empty/Empty.dll"));
    }

    public Timing Time(Command command, bool watchMemory = false)
    {
        var clock = Stopwatch.StartNew();
        using var process = Start(command);
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        var peak = 0L;
        while (!process.WaitForExit(watchMemory ? 20 : Timeout.Infinite))
            peak = Math.Max(peak, Peak(process));
        var seconds = clock.Elapsed.TotalSeconds;
        return process.ExitCode == 0
            ? new Timing(seconds, output.Result, peak / 1e6)
            : throw new InvalidOperationException($"{string.Join(' ', command.Words)} failed: {output.Result}{errors.Result}");
    }

    /// <summary>Times a script from the line "started" on, and stops it after so many seconds. The note says if it had to.</summary>
    public (double Seconds, string Note) TimeAtMost(Command script, double patience)
    {
        using var process = Start(script);
        if (process.StandardOutput.ReadLine() != "started")
            throw new InvalidOperationException(process.StandardError.ReadToEnd());
        var clock = Stopwatch.StartNew();
        var ended = process.WaitForExit(TimeSpan.FromSeconds(patience));
        var seconds = clock.Elapsed.TotalSeconds;
        process.Kill(entireProcessTree: true);
        return ended && process.ExitCode != 0
            ? throw new InvalidOperationException(process.StandardError.ReadToEnd())
            : (seconds, ended ? "" : " (stopped unfinished)");
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private static string ToolIn(string published) => Path.Combine(published, "KnockoffPipeline.Cli.dll");

    private static long Peak(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It ended between the wait and the look.
            return 0;
        }
    }

    private string Publish(string checkout, string target)
    {
        string[] ahead = ["-r", RuntimeInformation.RuntimeIdentifier, "--self-contained", "false"];
        Time(
            new([
                "dotnet",
                "publish",
                Path.Combine(checkout, "src/KnockoffPipeline.Cli"),
                "-c",
                "Release",
                "-o",
                target,
                .. ahead,
            ])
        );
        return ToolIn(target);
    }

    private Process Start(Command command)
    {
        var start = new ProcessStartInfo(command.Words[0], command.Words[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1", ["OMP_NUM_THREADS"] = "1" },
        };
        if (command.Setting is var (name, value))
            start.Environment[name] = value;
        return Process.Start(start)!;
    }
}

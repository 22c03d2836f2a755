using System.Diagnostics;
using KnockoffPipeline.Tests;

namespace KnockoffPipeline.Benchmarks;

/// <summary>A scratch folder with the tool as it is released, and the means to time processes in it.</summary>
internal sealed class Bench : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("knockoff-bench-").FullName;

    public Bench()
    {
        foreach (var (project, name) in new[] { ("src/KnockoffPipeline.Cli", "tool"), ("tests/benchmarks/Empty", "empty") })
        {
            string[] ahead =
                name == "tool"
                    ? ["-r", System.Runtime.InteropServices.RuntimeInformation.RuntimeIdentifier, "--self-contained", "false"]
                    : [];
            Time(["dotnet", "publish", Repository.PathOf(project), "-c", "Release", "-o", PathOf(name), .. ahead]);
        }
    }

    public string[] Empty => ["dotnet", PathOf("empty/Empty.dll")];

    public string PathOf(string name) => Path.Combine(folder, name);

    public string[] Knockoff(params string[] arguments) => ["dotnet", PathOf("tool/KnockoffPipeline.Cli.dll"), .. arguments];

    /// <summary>The median of some measurements.</summary>
    public static double Median(int repeats, Func<double> measure) => InTurn(repeats, measure)[0];

    /// <summary>The medians of measurements taken in turn, so that a drift in the machine's speed hits all alike.</summary>
    public static double[] InTurn(int repeats, params Func<double>[] measures)
    {
        var rounds = Enumerable.Range(0, repeats).Select(_ => Array.ConvertAll(measures, measure => measure())).ToList();
        return [.. measures.Select((_, k) => rounds.Select(round => round[k]).Order().ElementAt(repeats / 2))];
    }

    public Process Start(string[] command) =>
        Process.Start(
            new ProcessStartInfo(command[0], command[1..])
            {
                WorkingDirectory = folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["OPENBLAS_NUM_THREADS"] = "1", ["OMP_NUM_THREADS"] = "1" },
            }
        )!;

    /// <summary>The seconds of a whole process, what it printed and, if watched, its peak memory in bytes.</summary>
    public (double Seconds, string Output, double Peak) Time(string[] command, bool watchMemory = false)
    {
        var clock = Stopwatch.StartNew();
        using var process = Start(command);
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        var peak = 0L;
        while (!process.WaitForExit(watchMemory ? 20 : Timeout.Infinite))
            peak = Math.Max(peak, Peak(process));
        var seconds = clock.Elapsed.TotalSeconds;
        return process.ExitCode == 0
            ? (seconds, output.Result, peak)
            : throw new InvalidOperationException($"{string.Join(' ', command)} failed: {output.Result}{errors.Result}");
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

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
}

using System.Diagnostics;

namespace KnockoffPipeline.Tests;

internal sealed record Outcome(int Status, string Output, string Errors)
{
    public Outcome Succeeded()
    {
        Assert.True(Status == 0, $"Exit status {Status}: {Errors}");
        return this;
    }
}

/// <summary>Runs the built <c>knockoff</c> as a user would, in a process of its own.</summary>
internal static class Tool
{
    /// <summary>The tool's own build folder, in the configuration of the tests.</summary>
    public static string Folder { get; } =
        Path.Combine(
            Repository.PathOf("src/KnockoffPipeline.Cli"),
            Path.GetRelativePath(Repository.PathOf("tests/KnockoffPipeline.Tests"), AppContext.BaseDirectory)
        );

    public static ProcessStartInfo StartInfo(string workingFolder, params string[] arguments) =>
        new("dotnet", [Path.Combine(Folder, "KnockoffPipeline.Cli.dll"), .. arguments])
        {
            WorkingDirectory = workingFolder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

    public static Outcome Run(string workingFolder, params string[] arguments) => Run(StartInfo(workingFolder, arguments));

    public static Outcome Run(ProcessStartInfo start)
    {
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new Outcome(process.ExitCode, output, errors.Result);
    }

    /// <summary>Sends a signal, such as INT, once a condition that is polled every 10 ms holds. Returns the exit status.</summary>
    public static int Interrupt(ProcessStartInfo start, string signal, Func<bool> isTime)
    {
        // Under a shell's background job, INT is ignored, and so it would be for the child.
        if (OperatingSystem.IsLinux())
        {
            start.ArgumentList.Insert(0, start.FileName);
            start.ArgumentList.Insert(0, "--default-signal=INT");
            start.FileName = "env";
        }

        using var process = Process.Start(start)!;
        while (!isTime())
            Assert.False(process.WaitForExit(10), "The process ended before it could be interrupted.");
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {process.Id}"]);
        if (process.WaitForExit(TimeSpan.FromMinutes(1)))
            return process.ExitCode;
        process.Kill();
        throw new TimeoutException($"The process went on after the signal {signal}.");
    }

    /// <summary>The full path of a program on the PATH, or null.</summary>
    /// <summary>Runs R code that writes data from R's packages, or else skips the test.</summary>
    public static void RunR(string workingFolder, string code)
    {
        Assert.SkipWhen(Find("Rscript") is null, "The data come from R's packages.");
        var start = new ProcessStartInfo("Rscript", ["-e", code])
        {
            WorkingDirectory = workingFolder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Assert.SkipWhen(Run(start).Status != 0, "R lacks a package that has the data.");
    }

    public static string? Find(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(File.Exists);
}

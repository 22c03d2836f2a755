using System.Diagnostics;

namespace KnockoffPipeline.Tests;

internal sealed record Outcome(int Status, string Output, string Errors);

/// <summary>Runs the built <c>knockoff</c> as a user would, in a process of its own.</summary>
internal static class Tool
{
    /// <summary>The tool's own build folder, in the configuration of the tests.</summary>
    public static string Folder { get; } = Path.Combine(
        Repository.PathOf("src/KnockoffPipeline.Cli"),
        Path.GetRelativePath(Repository.PathOf("tests/KnockoffPipeline.Tests"), AppContext.BaseDirectory));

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

    /// <summary>The full path of a program on the PATH, or null.</summary>
    public static string? Find(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Select(folder => Path.Combine(folder, program)).FirstOrDefault(File.Exists);
}

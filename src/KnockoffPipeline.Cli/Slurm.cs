using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace KnockoffPipeline.Cli;

/// <summary>Slurm's own commands.</summary>
internal static partial class Slurm
{
    /// <summary>The most tasks in an array under Slurm's default MaxArraySize, which the highest index must stay below.</summary>
    public const int UsualArrayLimit = 1000;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    /// <summary>The job's id, which is null if Slurm refused it, and how sbatch ended.</summary>
    public static (string? Id, int Status, string Errors) Submit(string[] arguments, CancellationToken cancellation)
    {
        var (output, status, errors) = Run("sbatch", arguments, Timeout.InfiniteTimeSpan, cancellation)
            ?? throw new InputException(
                "Slurm's sbatch is not on the PATH. Submit from a login node, or run 'knockoff study' here."
            );
        // The last line is "ID" or "ID;CLUSTER".
        var id = output.Trim().Split('\n')[^1].Split(';')[0];
        return (id.Length > 0 && id.All(char.IsAsciiDigit) ? id : null, status, errors.Trim());
    }

    /// <summary>The most tasks that this site allows in an array that counts from 1, if it says.</summary>
    public static int? ArrayLimit(CancellationToken cancellation) =>
        ArraySettings()
            .Matches(Run("scontrol", ["show", "config"], Patience, cancellation)?.Output ?? "")
            .Select(match =>
                int.Parse(match.Groups[2].ValueSpan, provider: null) - (match.Groups[1].Value == "MaxArraySize" ? 1 : 0)
            )
            .Where(limit => limit > 0)
            .Min(limit => (int?)limit);

    [GeneratedRegex(@"\b(MaxArraySize|max_array_tasks) *= *([0-9]{1,9})\b")]
    private static partial Regex ArraySettings();

    // Null if the program cannot be started or does not end in time.
    private static (string Output, int Status, string Errors)? Run(
        string program,
        string[] arguments,
        TimeSpan limit,
        CancellationToken cancellation
    )
    {
        if (ProgramPath.Find(program) is not { } path)
            return null;
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo(path, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
            )!;
            var (output, errors) = (
                process.StandardOutput.ReadToEndAsync(cancellation),
                process.StandardError.ReadToEndAsync(cancellation)
            );
            if (process.WaitForExitAsync(cancellation).Wait(limit, cancellation))
                return (output.Result, process.ExitCode, errors.Result);
            process.Kill();
            return null;
        }
        catch (Win32Exception)
        {
            return null;
        }
    }
}

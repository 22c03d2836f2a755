using System.ComponentModel;
using System.Diagnostics;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Cli;

/// <summary>The job array of a study's shards, and the merge that follows it.</summary>
/// <param name="Folder">For the scripts and the logs.</param>
/// <param name="Shards">The size of the array.</param>
/// <param name="Cpus">For each shard.</param>
internal sealed record SlurmJobs(string Folder, int Shards, int Cpus)
{
    /// <summary>Options of sbatch for both jobs; those with no value are left to Slurm.</summary>
    public IReadOnlyList<(string Option, string? Value)> Limits { get; init; } = [];

    /// <summary>The two scripts, which call this very program with the study's arguments.</summary>
    public (string Name, string Text)[] Scripts(string[] arguments)
    {
        var host = Environment.ProcessPath!;
        string[] program =
            Path.GetFileNameWithoutExtension(host) == "dotnet" ? [host, typeof(SlurmJobs).Assembly.Location] : [host];
        string Script(string verb, string rest) =>
            $"#!/bin/sh\ncd {Quote(Environment.CurrentDirectory)} || exit 1\nexec {Line([.. program, verb, .. arguments])}{rest}\n";
        return
        [
            ("shard.sh", Script("study", $" --threads {Cpus} --shard \"$SLURM_ARRAY_TASK_ID/{Shards}\"")),
            ("merge.sh", Script("merge", "")),
        ];
    }

    public int Print()
    {
        Console.Out.WriteLine($"sbatch {Line(ArrayJob())}\nsbatch {Line(MergeJob("ARRAY_ID", wait: false))}");
        return ExitStatus.Done;
    }

    public int Submit(bool wait, CancellationToken cancellation)
    {
        var array = Sbatch(ArrayJob(), cancellation);
        if (array.Id is null)
            throw new InputException($"Slurm refused the job array. {array.Errors}");
        Console.Out.WriteLine($"Submitted the job array {array.Id} with {Shards} shards.");
        var merge = Sbatch(MergeJob(array.Id, wait), cancellation);
        if (merge.Id is null)
            throw new IOException($"Slurm refused the merge; run 'knockoff merge' when the array has ended. {merge.Errors}");
        if (merge.Status != 0)
            throw new IOException($"The merge, job {merge.Id}, failed. {Path.Combine(Folder, "merge.log")} says why.");
        Console.Out.WriteLine(wait ? $"The merge, job {merge.Id}, has ended." : $"Submitted the merge as job {merge.Id}.");
        Terminal.Note($"The logs are in {Folder}.");
        return ExitStatus.Done;
    }

    private string[] ArrayJob() => Job("shard", "shard-%a.log", $"--array=1-{Shards}", $"--cpus-per-task={Cpus}");

    // "afterany", so that the merge also runs when a shard fails, and names it.
    private string[] MergeJob(string array, bool wait) =>
        Job("merge", "merge.log", [$"--dependency=afterany:{array}", .. wait ? ["--wait"] : Array.Empty<string>()]);

    private string[] Job(string name, string log, params string[] own) =>
        [
            "--parsable",
            $"--job-name=knockoff-{name}",
            $"--chdir={Folder}",
            $"--output={log}",
            .. own,
            .. Limits.Where(limit => limit.Value is not null).Select(limit => $"--{limit.Option}={limit.Value}"),
            Path.Combine(Folder, $"{name}.sh"),
        ];

    private static (string? Id, int Status, string Errors) Sbatch(string[] arguments, CancellationToken cancellation)
    {
        try
        {
            using var sbatch = Process.Start(
                new ProcessStartInfo("sbatch", arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
            )!;
            var (output, errors) = (
                sbatch.StandardOutput.ReadToEndAsync(cancellation),
                sbatch.StandardError.ReadToEndAsync(cancellation)
            );
            sbatch.WaitForExitAsync(cancellation).GetAwaiter().GetResult();
            // The last line is "ID" or "ID;CLUSTER".
            var id = output.Result.Trim().Split('\n')[^1].Split(';')[0];
            return (id.Length > 0 && id.All(char.IsAsciiDigit) ? id : null, sbatch.ExitCode, errors.Result.Trim());
        }
        catch (Win32Exception)
        {
            throw new InputException(
                "Slurm's sbatch is not on the PATH. Submit from a login node, or run 'knockoff study' here."
            );
        }
    }

    private static string Line(string[] words) => string.Join(' ', words.Select(Quote));

    private static string Quote(string word) => $"'{word.Replace("'", "'\\''")}'";
}

using System.CommandLine;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;

namespace KnockoffPipeline.Cli;

internal static class SubmitCommand
{
    public static Command Create()
    {
        var options = new StudyOptions();
        var shards = CommonOptions.Positive("--shards", "The number of jobs that share the replicates.");
        shards.Required = true;
        var cpus = CommonOptions.Positive("--cpus", "The CPUs, and so the threads, of each job [default: 1].");
        (string Name, Option<string?> Option)[] passedOn =
        [
            ("partition", CommonOptions.Text("--partition", "NAME", "The Slurm partition.")),
            ("account", CommonOptions.Text("--account", "NAME", "The account to charge.")),
            ("qos", CommonOptions.Text("--qos", "NAME", "The quality of service.")),
            ("time", CommonOptions.Text("--time", "LIMIT", "The time limit of each job, such as 2:00:00.")),
            ("mem", CommonOptions.Text("--memory", "SIZE", "The memory of each job, such as 4G.")),
        ];
        var further = new Option<string[]>("--sbatch")
        {
            Description = "A further option of sbatch, such as constraint=avx2. It may be repeated.",
            HelpName = "NAME[=VALUE]",
        };
        var arrayLimit = CommonOptions.Positive(
            "--array-limit",
            $"The most jobs in one array; more shards make several [default: the site's, or {Slurm.UsualArrayLimit} in a dry run]."
        );
        var wait = new Option<bool>("--wait") { Description = "Return only when the merge has ended." };
        var dryRun = new Option<bool>("--dry-run")
        {
            Description = "Write the job scripts and print the sbatch commands, but submit nothing.",
        };
        var command = options.Command(
            "submit",
            "Run a study on Slurm: a job array of shards, then their merge.",
            [shards, .. passedOn.Select(one => one.Option), cpus, further, arrayLimit, wait, dryRun]
        );
        return command.Does(
            (parsed, cancellation) =>
            {
                using var study = options.Open(parsed);
                var folder = Path.GetFullPath(options.Folder(parsed));
                // A folder that holds another study is refused here, and not later in every job.
                _ = new StudyRun(study, folder);
                string[] arguments =
                [
                    Path.GetFullPath(study.Document.Name),
                    "--out",
                    folder,
                    "--replicates",
                    $"{parsed.GetValue(options.Replicates) ?? study.Settings.Replicates}",
                    .. (parsed.GetValue(options.Plugins) ?? []).SelectMany(plugins =>
                        new[] { "--plugins", Path.GetFullPath(plugins) }
                    ),
                ];
                string[] forSbatch =
                [
                    .. passedOn
                        .Where(one => parsed.GetValue(one.Option) is not null)
                        .Select(one => $"--{one.Name}={parsed.GetValue(one.Option)}"),
                    .. (parsed.GetValue(further) ?? []).Select(SlurmJobs.Option),
                ];
                var jobs = new SlurmJobs(
                    Path.Combine(folder, "slurm"),
                    parsed.GetValue(shards)!.Value,
                    parsed.GetValue(cpus) ?? 1,
                    parsed.GetValue(arrayLimit)
                        ?? (parsed.GetValue(dryRun) ? null : Slurm.ArrayLimit(cancellation))
                        ?? Slurm.UsualArrayLimit,
                    forSbatch
                );
                AtomicFiles.Write(jobs.Folder, jobs.Scripts(arguments));
                return parsed.GetValue(dryRun) ? jobs.Print() : jobs.Submit(parsed.GetValue(wait), cancellation);
            }
        );
    }
}

using System.CommandLine;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;

namespace KnockoffPipeline.Cli;

internal static class SubmitCommand
{
    public static Command Create()
    {
        var options = new StudyOptions();
        var shards = CommonOptions.Positive("--shards", "The number of jobs in the array.");
        shards.Required = true;
        var cpus = CommonOptions.Positive("--cpus", "The CPUs, and so the threads, of each job [default: 1].");
        var partition = new Option<string?>("--partition") { Description = "The Slurm partition.", HelpName = "NAME" };
        var time = new Option<string?>("--time")
        {
            Description = "The time limit of each job, such as 2:00:00.",
            HelpName = "LIMIT",
        };
        var memory = new Option<string?>("--memory") { Description = "The memory of each job, such as 4G.", HelpName = "SIZE" };
        var wait = new Option<bool>("--wait") { Description = "Return only when the merge has ended." };
        var dryRun = new Option<bool>("--dry-run")
        {
            Description = "Write the job scripts and print the sbatch commands, but submit nothing.",
        };
        var command = options.Command(
            "submit",
            "Run a study on Slurm: a job array of shards, then their merge.",
            shards,
            partition,
            time,
            memory,
            cpus,
            wait,
            dryRun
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
                var jobs = new SlurmJobs(
                    Path.Combine(folder, "slurm"),
                    parsed.GetValue(shards)!.Value,
                    parsed.GetValue(cpus) ?? 1
                )
                {
                    Limits =
                    [
                        ("partition", parsed.GetValue(partition)),
                        ("time", parsed.GetValue(time)),
                        ("mem", parsed.GetValue(memory)),
                    ],
                };
                AtomicFiles.Write(jobs.Folder, jobs.Scripts(arguments));
                return parsed.GetValue(dryRun) ? jobs.Print() : jobs.Submit(parsed.GetValue(wait), cancellation);
            }
        );
    }
}

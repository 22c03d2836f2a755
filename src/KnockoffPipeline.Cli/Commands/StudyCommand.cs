using System.CommandLine;
using System.CommandLine.Parsing;
using KnockoffPipeline.Hosting;

namespace KnockoffPipeline.Cli;

internal static class StudyCommand
{
    public static Command Create()
    {
        var (options, threads) = (new StudyOptions(), CommonOptions.Threads());
        var shard = new Option<Shard?>("--shard")
        {
            Description = "Run only the I-th of N parts, counting from 1; 'knockoff merge' joins them.",
            HelpName = "I/N",
            CustomParser = ParseShard,
        };
        return options
            .Command("study", "Compare methods by simulation. The same command resumes an interrupted study.", threads, shard)
            .Does(
                (parsed, cancellation) =>
                {
                    using var study = options.Open(parsed);
                    var (folder, part) = (options.Folder(parsed), parsed.GetValue(shard) ?? Shard.Whole);
                    var replicates = parsed.GetValue(options.Replicates) ?? study.Settings.Replicates;
                    var run = new StudyRun(study, folder);
                    var outcome = ProgressLine.While(progress =>
                        run.Run(replicates, part, new Execution(parsed.GetValue(threads), progress, cancellation))
                    );
                    if (outcome.Resumed > 0)
                    {
                        Terminal.Note(
                            $"{outcome.Resumed:N0} of {outcome.Total:N0} replicates came from the checkpoints in {folder}."
                        );
                    }
                    if (outcome.Retried > 0)
                        Terminal.Note($"{outcome.Retried:N0} of {outcome.Total:N0} replicates had failed, and were tried again.");
                    return part == Shard.Whole ? StudyOptions.Show(run.Finish(replicates), folder) : ShowShard(part, outcome);
                }
            );
    }

    public static Command CreateMerge()
    {
        var options = new StudyOptions();
        return options
            .Command("merge", "Join the shards of a study into its results, or name the missing ones.")
            .Does(
                (parsed, _) =>
                {
                    using var study = options.Open(parsed);
                    var run = new StudyRun(study, options.Folder(parsed));
                    var replicates = parsed.GetValue(options.Replicates) ?? run.ReplicatesOfShards ?? study.Settings.Replicates;
                    return StudyOptions.Show(run.Finish(replicates), options.Folder(parsed));
                }
            );
    }

    // The bundled methods fail only on data that they refuse, which is a finding of the study and no fault of the job.
    private static int ShowShard(Shard part, ShardOutcome outcome)
    {
        foreach (
            var method in outcome
                .Failed.SelectMany(replicate => replicate.Failures.DistinctBy(tally => tally.Method))
                .GroupBy(tally => tally.Method)
        )
        {
            Terminal.Warn(
                $"'{method.Key}' failed in {method.Count():N0} of {outcome.Total:N0} replicates, such as: {method.First().Error}"
            );
        }

        if (outcome.OwnCodeFailed)
        {
            Terminal.Error($"Shard {part} has failed replicates. Remove the cause, and the same command tries them again.");
            return ExitStatus.Failed;
        }

        Terminal.Note($"Shard {part} is done. When all are, run 'knockoff merge' with the same study and --out.");
        return ExitStatus.Done;
    }

    private static Shard? ParseShard(ArgumentResult result)
    {
        var text = result.Tokens[0].Value;
        if (
            text.Split('/') is [var first, var second]
            && int.TryParse(first, out var index)
            && int.TryParse(second, out var count)
            && index >= 1
            && index <= count
        )
        {
            return new Shard(index, count);
        }

        result.AddError($"--shard takes I/N with I from 1 to N, such as 2/8, not '{text}'.");
        return null;
    }
}

using System.CommandLine;
using System.CommandLine.Parsing;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;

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
                    var (total, resumed) = ProgressLine.While(progress =>
                        run.Run(replicates, part, new Execution(parsed.GetValue(threads), progress, cancellation))
                    );
                    if (resumed > 0)
                        Terminal.Note($"{resumed:N0} of {total:N0} replicates came from the checkpoints in {folder}.");
                    if (part == Shard.Whole)
                        return StudyOptions.Show(run.Finish(replicates), folder);
                    Terminal.Note($"Shard {part} is done. When all are, run 'knockoff merge' with the same study and --out.");
                    return ExitStatus.Done;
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

using System.Collections.Concurrent;
using KnockoffPipeline.Core;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Hosting;

/// <summary>How a shard's run went.</summary>
/// <param name="Total">The shard's replicates.</param>
/// <param name="Resumed">Those that were saved already, with no failure.</param>
/// <param name="Retried">Those that were saved with a failure, and so were tried again.</param>
/// <param name="Failed">Those that still have one.</param>
/// <param name="OwnCodeFailed">Whether a script or a third party's plugin is among the methods that failed.</param>
internal sealed record ShardOutcome(int Total, int Resumed, int Retried, IReadOnlyList<Replicate> Failed, bool OwnCodeFailed);

/// <summary>A study and its folder of results: runs what is not saved yet or has failed, and sums up all.</summary>
internal sealed class StudyRun
{
    private readonly StudyFile study;
    private readonly string folder,
        fingerprint;
    private readonly Checkpoints checkpoints;
    private readonly int format;
    private readonly bool keepsEarlierRule;

    public StudyRun(StudyFile study, string folder)
    {
        OutputFolder.CheckForStudy(folder);
        (this.folder, fingerprint) = (folder, study.Fingerprint());
        checkpoints = new Checkpoints(folder, fingerprint);
        format = checkpoints.Headers.Min(header => (int?)header.Format) ?? CheckpointLines.Format;

        static IEnumerable<Rule> Rules(IEnumerable<StudyMethod> methods) =>
            methods.SelectMany(method => method.Settings.All).Select(level => level.Rule);
        var settings = study.Settings;
        keepsEarlierRule = format == 1 && !Rules(settings.Methods).SequenceEqual(Rules(settings.MethodsOfFormat1));
        this.study = keepsEarlierRule ? study with { Settings = settings with { Methods = settings.MethodsOfFormat1 } } : study;
        if (keepsEarlierRule && checkpoints.Headers.Exists(header => header.Format != format))
        {
            throw new InputException(
                $"{folder} holds checkpoints of two formats, in which 'rule: auto' means different rules. "
                    + "Remove the files whose first line has \"format\":1, and run those shards again."
            );
        }
    }

    /// <summary>The most replicates that a saved shard was asked for, if any is saved.</summary>
    public int? ReplicatesOfShards => checkpoints.Headers.Max(header => (int?)header.Replicates);

    /// <summary>Runs a shard's replicates, one to a thread, and saves each as it ends.</summary>
    public ShardOutcome Run(int replicates, Shard shard, Execution execution)
    {
        var settings = study.Settings;
        foreach (var scenario in settings.Scenarios)
            MemoryBudget.Check(scenario, settings.Methods, execution.ThreadCount);
        var own = Units(replicates).Where(unit => shard.OwnerOf(unit.Scenario, unit.Number) == shard).ToList();
        var open = own.Select(unit => (unit.Scenario, unit.Number, Methods: StillToRun(unit)))
            .Where(unit => unit.Methods.Count > 0)
            .ToList();
        var retried = own.Count(unit => Saved(unit)?.Failures.Any() == true);
        var context = new Execution(1, null, execution.Cancellation).Context(settings.Seed, study.Catalog, explain: false);
        var done = own.Count - open.Count;

        using var writer = checkpoints.Append(
            new CheckpointHeader(fingerprint, Execution.Version, replicates, shard) { Format = format }
        );
        execution.Progress?.Invoke("replicates", done, own.Count);
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = execution.ThreadCount,
            CancellationToken = execution.Cancellation,
        };
        Parallel.ForEach(Partitioner.Create(open, EnumerablePartitionerOptions.NoBuffering), parallel, unit =>
        {
            var replicate = Study.replicate(
                context,
                settings with
                {
                    Methods = unit.Methods,
                },
                settings.Scenarios[unit.Scenario],
                unit.Number
            );
            // An interruption may have shown as a plugin's failure, which must not be kept as the replicate's outcome.
            execution.Cancellation.ThrowIfCancellationRequested();
            writer.Add(replicate);
            execution.Progress?.Invoke("replicates", Interlocked.Increment(ref done), own.Count);
        });
        var failed = own.ConvertAll(unit => Saved(unit)!).FindAll(replicate => replicate.Failures.Any());
        var ownCodeFailed = study.OwnCode([.. own.SelectMany(StillToRun).Distinct()]).Any();
        return new ShardOutcome(own.Count, own.Count - open.Count, retried, failed, ownCodeFailed);
    }

    /// <summary>Writes the summary, the replicates and the report. Every replicate must be saved.</summary>
    public StudyResult Finish(int replicates)
    {
        var units = Units(replicates).OrderBy(unit => unit.Scenario).ToList();
        if (units.FindAll(unit => Saved(unit) is null) is { Count: > 0 } missing)
            throw new InputException(Shortfall(missing, units.Count));
        var all = units.ConvertAll(unit => Saved(unit)!);
        var result = StudySummary.summarise(study.Settings, all, study.Provenance);
        var others = checkpoints
            .Headers.Select(header => header.Version)
            .Distinct()
            .Where(version => version != Execution.Version);
        var notes = others.Select(version => $"Some replicates were run by knockoff {version}.").ToList();
        if (keepsEarlierRule)
        {
            notes.Add(
                "The checkpoints have format 1, so 'rule: auto' selected by frequency or e-values, as when they were begun. "
                    + "For the calibrated rule, start again in another folder."
            );
        }

        result = result with { Warnings = [.. result.Warnings, .. notes] };
        ResultFolder.Save(
            folder,
            [.. ResultFiles.ForStudy(result), ("replicates.csv", StudyFiles.Replicates(all)), .. StudyReport.Render(result)]
        );
        return result;
    }

    // Replicate by replicate, so that the time left is judged on a fair mix of the scenarios.
    private IEnumerable<(int Scenario, int Number)> Units(int replicates) =>
        Enumerable
            .Range(1, replicates)
            .SelectMany(number => study.Settings.Scenarios.Select((_, scenario) => (scenario, number)));

    private Replicate? Saved((int Scenario, int Number) unit) =>
        checkpoints.Finished.GetValueOrDefault((study.Settings.Scenarios[unit.Scenario].Name, unit.Number));

    // A failure may be the machine's: a missing interpreter, a time-out or a kill. So none is final.
    private IReadOnlyList<StudyMethod> StillToRun((int Scenario, int Number) unit) =>
        [
            .. study.Settings.Methods.Where(method =>
                Saved(unit)?.Failures.Any(tally => tally.Method == method.Name)
                ?? method.RunsOn(study.Settings.Scenarios[unit.Scenario])
            ),
        ];

    private string Shortfall(List<(int Scenario, int Number)> missing, int total)
    {
        if (checkpoints.Headers.MaxBy(header => header.Shard.Count) is not { Shard: var split })
            return $"{folder} holds no checkpoints. Run the shards with this --out first.";
        var shards = missing
            .Select(unit => split.OwnerOf(unit.Scenario, unit.Number))
            .Distinct()
            .OrderBy(shard => shard.Index)
            .ToList();
        return $"{missing.Count:N0} of {total:N0} replicates are missing from {folder}, those of the {(shards.Count == 1 ? "shard" : "shards")} "
            + $"{string.Join(", ", shards)}. Run each with 'knockoff study --shard', then merge again.";
    }
}

using System.Collections.Concurrent;
using KnockoffPipeline.Core;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Hosting;

/// <summary>A study and its folder of results: runs the replicates that are not saved yet, and sums up all.</summary>
internal sealed class StudyRun
{
    private readonly StudyFile study;
    private readonly string folder,
        fingerprint;
    private readonly Checkpoints checkpoints;

    public StudyRun(StudyFile study, string folder)
    {
        OutputFolder.CheckForStudy(folder);
        (this.study, this.folder, fingerprint) = (study, folder, study.Fingerprint());
        checkpoints = new Checkpoints(folder, fingerprint);
    }

    /// <summary>The most replicates that a saved shard was asked for, if any is saved.</summary>
    public int? ReplicatesOfShards => checkpoints.Headers.Max(header => (int?)header.Replicates);

    /// <summary>Runs a shard's replicates, one to a thread, and saves each as it ends.</summary>
    /// <returns>How many replicates the shard has, and how many of them were saved already.</returns>
    public (int Total, int Resumed) Run(int replicates, Shard shard, Execution execution)
    {
        var settings = study.Settings;
        foreach (var scenario in settings.Scenarios)
            MemoryBudget.Check(scenario, settings.Methods, execution.ThreadCount);
        var own = Units(replicates).Where(unit => shard.OwnerOf(unit.Scenario, unit.Number) == shard).ToList();
        var open = own.FindAll(unit => Saved(unit) is null);
        var context = new Execution(1, null, execution.Cancellation).Context(settings.Seed, study.Catalog, explain: false);
        var done = own.Count - open.Count;

        using var writer = checkpoints.Append(new CheckpointHeader(fingerprint, Execution.Version, replicates, shard));
        execution.Progress?.Invoke("replicates", done, own.Count);
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = execution.ThreadCount,
            CancellationToken = execution.Cancellation,
        };
        Parallel.ForEach(Partitioner.Create(open, EnumerablePartitionerOptions.NoBuffering), parallel, unit =>
        {
            var replicate = Study.replicate(context, settings, settings.Scenarios[unit.Scenario], unit.Number);
            // An interruption may have shown as a plugin's failure, which must not be kept as the replicate's outcome.
            execution.Cancellation.ThrowIfCancellationRequested();
            writer.Add(replicate);
            execution.Progress?.Invoke("replicates", Interlocked.Increment(ref done), own.Count);
        });
        return (own.Count, own.Count - open.Count);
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
        result = result with
        {
            Warnings = [.. result.Warnings, .. others.Select(version => $"Some replicates were run by knockoff {version}.")],
        };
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

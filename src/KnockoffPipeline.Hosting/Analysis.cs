using KnockoffPipeline.Core;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Reporting;
using KnockoffPipeline.Yaml;
using Microsoft.FSharp.Collections;

namespace KnockoffPipeline.Hosting;

/// <summary>A pipeline with its plugins and its data, all checked. Disposing it ends the plugins, and frees any disk.</summary>
internal sealed class Analysis(IPluginCatalog catalog, PipelineSettings settings, LoadedTable loaded, Room? room = null)
    : IDisposable
{
    private const long LargeTable = 30_000_000;

    /// <summary>Reads a pipeline and its data. All that is wrong with the YAML or with its names comes in one exception.</summary>
    /// <param name="document">The pipeline.</param>
    /// <param name="pluginFolders">Besides those that the pipeline lists.</param>
    /// <param name="seed">Overrides the pipeline's.</param>
    /// <param name="fromMemory">Gives the data in place of <c>load.file</c>.</param>
    /// <param name="execution">The threads and the cancellation of the reading.</param>
    public static Analysis Open(
        YamlDocument document,
        IReadOnlyList<string> pluginFolders,
        long? seed,
        Func<LoadSettings, Problems, LoadedTable>? fromMemory,
        Execution execution
    )
    {
        var problems = new Problems();
        var (load, settings, catalog) = PipelineReader.Parse(
            document,
            listed => PluginCatalog.Discover([.. pluginFolders, .. listed]),
            problems,
            needsFile: fromMemory is null
        );
        var room = new Room
        {
            Obstacle = settings is null ? null : MemoryBudget.Obstacle(settings),
            Progress = execution.Progress,
        };
        try
        {
            if (fromMemory is null && load.File is null)
                problems.ThrowIfAny();
            var loaded = fromMemory is null
                ? TableLoader.Load(load, problems, execution.ThreadCount, execution.Cancellation, room)
                : fromMemory(load, problems);
            problems.ThrowIfAny();
            string[] folders = [.. pluginFolders.Select(Path.GetFullPath).Union(settings!.PluginFolders)];
            settings = settings with { Load = TableLoader.Respell(settings.Load, loaded.Table) };

            // A table that was handed over lies in a temporary file, whose name is no part of the results.
            if (
                fromMemory is not null
                && settings.Load.Features is { File.Name: var path } given
                && path.EndsWith(".kframe", StringComparison.Ordinal)
            )
            {
                settings = settings with
                {
                    Load = settings.Load with { Features = given with { File = new(Path.GetFileName(path)) } },
                };
            }
            return new Analysis(catalog, settings with { Seed = seed ?? settings.Seed, PluginFolders = folders }, loaded, room);
        }
        catch
        {
            catalog.Dispose();
            room.Dispose();
            throw;
        }
    }

    /// <summary>Writes result.json, selection.csv, pipeline.yaml, predictor.json and the report, replacing either all or none.</summary>
    public static void Save(RunResult result, string folder)
    {
        OutputFolder.CheckForRun(folder);
        ResultFolder.Save(folder, [.. ResultFiles.ForRun(result), .. RunReport.Render(result)], PredictorJson.For(result));
    }

    public RunResult Run(Execution execution) => Run(execution, out _);

    /// <summary>Also gives the first completed data set by level.</summary>
    public RunResult Run(Execution execution, out Decomposed decomposed)
    {
        MemoryBudget.Check(loaded.Table, settings, execution.ThreadCount);

        // What reading a large table leaves behind would otherwise stay beside the analysis until the end.
        if ((long)loaded.Table.Response.Rows * loaded.Table.Predictors.Count > LargeTable)
            GC.Collect();
        var context = execution.Context(settings.Seed, catalog, explain: true);
        var analysed = Pipeline.run(context, settings, ListModule.OfSeq(loaded.Doubts), loaded.Table);
        LevelResult[] levels = [.. analysed.Levels];
        decomposed = analysed.Decomposed.Head;
        var provenance = new Provenance(
            Execution.Version,
            settings.Seed,
            Path.GetFileName(settings.Load.File),
            loaded.Sha256,
            Execution.Used(catalog, levels.SelectMany(level => new[] { level.Method?.Generator, level.Method?.Selector })),
            PipelineWriter.Write(settings, loaded.Table, levels)
        );
        return new RunResult(
            Summary.ofData(loaded, analysed.Loaded, decomposed) with
            {
                Features = loaded.Features,
            },
            levels,
            Refit.run(context, analysed).ReadAs(settings.Load, loaded),
            [.. Warnings, .. FindingWording.ofLoading(analysed.Loaded), .. levels.SelectMany(level => level.Warnings)],
            provenance
        )
        {
            Pictures = FindingPictures.Of(loaded.Table, levels),
        };
    }

    /// <summary>What the pipeline and the file give cause for, before any analysis.</summary>
    public IEnumerable<string> Warnings => settings.Warnings.Concat(loaded.Warnings);

    public Family Family => loaded.Table.Family;

    public (DecoyVerdict[] Decoys, PlantedVerdict[] Planted) Check(int runs, Execution execution)
    {
        if (room?.Spill is not null)
        {
            throw new InputException(
                "The data do not fit in memory, which a check with decoys needs. Check a sample of the clusters."
            );
        }

        var doubled = loaded.Table with { Predictors = [.. loaded.Table.Predictors, .. loaded.Table.Predictors] };
        MemoryBudget.Check(doubled, settings, 1, execution.ThreadCount);
        var context = execution.Context(settings.Seed, catalog, explain: false);
        var complete = Load.run(context, settings, loaded.Table);
        return ([.. Decoys.check(context, settings, runs, complete)], [.. Planted.check(context, settings, runs, complete)]);
    }

    public void Dispose()
    {
        catalog.Dispose();
        room?.Dispose();
    }
}

using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Numerics;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Hosting;

/// <summary>
/// On a small file most of a run is the runtime loading code. While the pipeline and the data are read, a second thread
/// therefore takes a tiny made-up table through the later steps, and throws the result away.
/// </summary>
internal static class WarmUp
{
    private const int Clusters = 24;

    /// <summary>The caller need not wait for it, but should report a failure.</summary>
    public static Task<RunResult> Start() =>
        Task.Factory.StartNew(Rehearse, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static RunResult Rehearse()
    {
        var catalog = PluginCatalog.Only(null);
        var generator = (IGenerator)catalog.Plugins.First(loaded => loaded.Plugin is IFixedXGenerator).Plugin;
        var selector = (ISelector)catalog.Plugins.First(loaded => loaded.Plugin is IMomentSelector).Plugin;
        var method = new Method(generator, new OptionValues(generator.Info), selector, new OptionValues(selector.Info));
        var settings = new PipelineSettings(new LoadSettings(), new LevelSettings(method) { Draws = 3, Rule = Rule.Calibrated });
        using var analysis = new Analysis(catalog, settings, new LoadedTable(MadeUp(), null, [], []));
        var result = analysis.Run(new Execution(1));
        _ = RunReport.Render(result).Concat(ResultFiles.ForRun(result)).Count();
        PredictorJson.For(result).Write(Stream.Null);
        return result;
    }

    private static Table MadeUp()
    {
        var x = new Rng(1).NormalMatrix(2 * Clusters, 4);
        Vectors.AddScaled(x[0], 3, x[1]);
        var labels = new string[Clusters];
        for (var row = 0; row < 2 * Clusters; row++)
            (x[3][row], labels[row / 2]) = (row / 2, "");
        return new Table(
            new Column("cluster", x[3], labels),
            new Column("y", x[0]),
            [new Column("a", x[1]), new Column("b", x[2])],
            []
        );
    }
}

using KnockoffPipeline.Core;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Hosting;

/// <summary>How work is carried out. None of it changes a result.</summary>
/// <param name="Threads">Null for all processors.</param>
/// <param name="Progress">Told a step's name, the pieces done and the pieces in all; from any thread.</param>
/// <param name="Cancellation">Ends the work early.</param>
internal sealed record Execution(
    int? Threads = null,
    Action<string, int, int>? Progress = null,
    CancellationToken Cancellation = default
)
{
    public static string Version { get; } = typeof(Execution).Assembly.GetName().Version!.ToString(3);

    public int ThreadCount => Math.Min(Threads ?? Environment.ProcessorCount, 512);

    public RunContext Context(long seed, IPluginCatalog catalog, bool explain) =>
        new(
            StreamKey.FromSeed(seed),
            ThreadCount,
            Cancellation,
            Progress ?? ((_, _, _) => { }),
            explain,
            [.. catalog.Plugins.Select(loaded => loaded.Plugin)]
        );

    /// <summary>The named plugins as a result records them.</summary>
    public static PluginUsed[] Used(IPluginCatalog catalog, IEnumerable<string?> names) =>
        [
            .. names
                .OfType<string>()
                .Except([MethodUsed.TTest])
                .Select(name => catalog.Plugins.First(loaded => loaded.Plugin.Info.Name == name))
                .Select(loaded => new PluginUsed(loaded.Plugin.Info.Name, loaded.Version, loaded.Plugin.Info.Citation)),
        ];
}

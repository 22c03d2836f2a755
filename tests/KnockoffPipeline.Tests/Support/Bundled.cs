using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>The bundled plugins, found as the host finds them.</summary>
internal static class Bundled
{
    /// <summary>Shared by all tests: do not dispose it.</summary>
    public static IPluginCatalog Catalog { get; } = PluginCatalog.Only(null);

    public static T Get<T>(string name)
        where T : IPlugin => (T)Catalog.Plugins.Single(loaded => loaded.Plugin.Info.Name == name).Plugin;
}

using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Hosting;

/// <summary>Finds the plugins. One that cannot be used is recorded with the reason, and stops nothing by itself.</summary>
internal sealed class PluginCatalog : IPluginCatalog
{
    public const string FoldersVariable = "KNOCKOFF_PLUGINS";

    private readonly List<LoadedPlugin> plugins = [];
    private readonly List<UnusablePlugin> unusable = [];
    private readonly List<IPlugin> instances = [];
    private readonly HashSet<string> seen = [];

    private PluginCatalog() { }

    public IReadOnlyList<LoadedPlugin> Plugins => plugins;

    public IReadOnlyList<UnusablePlugin> Unusable => unusable;

    /// <summary>The bundled plugins, then those in the given folders, then those in <c>KNOCKOFF_PLUGINS</c>.</summary>
    /// <exception cref="InputException">A folder does not exist.</exception>
    public static IPluginCatalog Discover(IEnumerable<string> folders)
    {
        var listed = Environment.GetEnvironmentVariable(FoldersVariable) ?? "";
        var problems = new Problems();
        return Load(
            withBundled: true,
            problems,
            [
                .. Existing(folders, null, problems),
                .. Existing(listed.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries), FoldersVariable, problems),
            ]
        );
    }

    /// <summary>The plugins of one folder alone, or for null the bundled ones alone.</summary>
    public static IPluginCatalog Only(string? folder)
    {
        var problems = new Problems();
        return Load(withBundled: folder is null, problems, folder is null ? [] : Existing([folder], null, problems));
    }

    public void Dispose()
    {
        foreach (var instance in instances)
        {
            try
            {
                (instance as IDisposable)?.Dispose();
            }
            catch (Exception)
            {
                // The work is over. A plugin that cannot tidy up must not fail it, or hide the error that ended it.
            }
        }

        instances.Clear();
    }

    private static List<string> Existing(IEnumerable<string> folders, string? place, Problems problems)
    {
        var existing = new List<string>();
        foreach (var folder in folders)
        {
            if (Directory.Exists(folder))
                existing.Add(folder);
            else if (File.Exists(folder))
                problems.Add(place, $"'{folder}' is a file. Give the folder that holds the plugin.");
            else
                problems.Add(place, $"The plugin folder '{folder}' does not exist. Build the plugin, or correct the path.");
        }

        return existing;
    }

    private static PluginCatalog Load(bool withBundled, Problems problems, List<string> folders)
    {
        problems.ThrowIfAny();
        var catalog = new PluginCatalog();
        if (withBundled)
            catalog.AddFolder(PluginFolders.Bundled);
        foreach (var folder in folders)
            catalog.AddFolder(PluginFolders.Canonical(folder));
        catalog.SetAsideNamesakes();
        return catalog;
    }

    private void AddFolder(string folder)
    {
        try
        {
            var assemblies = PluginFolders.Assemblies(folder);
            if (assemblies.Count == 0 && seen.Add(folder))
            {
                unusable.Add(
                    new(null, folder, "It holds no plugin. Give the folder that 'dotnet build -o' or 'dotnet publish -o' wrote.")
                );
            }

            foreach (var path in assemblies)
            {
                if (seen.Add(path))
                    PluginAssembly.Load(path, instances, plugins, unusable);
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            unusable.Add(new(null, folder, $"It cannot be read: {failure.Message}"));
        }
    }

    // Neither wins: a result must not depend on the order of folders, or come from another method than the user thinks.
    private void SetAsideNamesakes()
    {
        var all = plugins.ToArray();
        foreach (var loaded in all)
        {
            var name = loaded.Plugin.Info.Name;
            if (Array.Find(all, other => !ReferenceEquals(other, loaded) && other.Plugin.Info.Name == name) is not { } namesake)
                continue;
            unusable.Add(
                new(name, loaded.Path, $"Another plugin, in {namesake.Path}, is also called '{name}'. Remove or rename one.")
            );
            plugins.Remove(loaded);
        }
    }
}

using System.Text;
using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Core;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Hosting;

/// <summary>A checked study with its plugins. Disposing it ends them.</summary>
internal sealed record StudyFile(YamlDocument Document, StudySettings Settings, IPluginCatalog Catalog) : IDisposable
{
    public Provenance Provenance =>
        new(Execution.Version, Settings.Seed, null, null, Execution.Used(Catalog, PluginNames(Settings.Methods)), Document.Text);

    /// <param name="path">The YAML file.</param>
    /// <param name="pluginFolders">Besides those that it lists.</param>
    /// <param name="needsMethods">False if only data are to be made.</param>
    public static StudyFile Open(string path, IReadOnlyList<string> pluginFolders, bool needsMethods = true)
    {
        var (document, problems) = (YamlDocument.Open(path), new Problems());
        var (settings, catalog) = StudyReader.Parse(
            document,
            listed => PluginCatalog.Discover([.. pluginFolders, .. listed]),
            problems
        );
        foreach (var scenario in settings.Scenarios)
            Simulate.check(problems, scenario);
        if (needsMethods && settings.Methods.Count == 0 && problems.Count == 0)
            problems.Add(path, "the study needs a list of 'methods'.");
        if (problems.Count > 0)
            catalog.Dispose();
        problems.ThrowIfAny();
        return new StudyFile(document, settings, catalog);
    }

    /// <summary>
    /// A hash of the study and of the users' own code in it. The number of replicates is not part of it, so a study can
    /// be extended; nor are the bundled plugins, so that checkpoints outlast an update.
    /// </summary>
    public string Fingerprint()
    {
        var code = OwnCode(Settings.Methods).Select(path => Hash(File.ReadAllBytes(path)));
        return Hash(Encoding.UTF8.GetBytes(string.Join('\n', code.Order(StringComparer.Ordinal).Prepend(Settings.Definition))));
    }

    /// <summary>The files of the scripts and of the plugins that are not bundled, among those that some methods run.</summary>
    public IEnumerable<string> OwnCode(IEnumerable<StudyMethod> methods)
    {
        var names = PluginNames(methods).ToHashSet();
        var assemblies = Catalog.Plugins.Where(loaded =>
            names.Contains(loaded.Plugin.Info.Name) && !PluginFolders.IsBundled(loaded.Path)
        );
        var scripts = Pairings(methods)
            .SelectMany(method =>
                Files(method.Generator, method.GeneratorOptions).Concat(Files(method.Selector, method.SelectorOptions))
            );
        return assemblies.Select(loaded => loaded.Path).Concat(scripts).Distinct();
    }

    public void Dispose() => Catalog.Dispose();

    private static IEnumerable<Method> Pairings(IEnumerable<StudyMethod> methods) =>
        methods.SelectMany(method => method.Settings.All).SelectMany(level => level.Candidates);

    private static IEnumerable<string?> PluginNames(IEnumerable<StudyMethod> methods) =>
        Pairings(methods).SelectMany(method => new[] { method.Generator?.Info.Name, method.Selector.Info.Name });

    private static IEnumerable<string> Files(IPlugin? plugin, OptionValues? values) =>
        (plugin?.Info.Options ?? []).Where(option => option.Kind == OptionKind.File).Select(option => values!.Text(option.Name));

    private static string Hash(byte[] bytes) => Convert.ToHexStringLower(Sha256.Of(bytes));
}

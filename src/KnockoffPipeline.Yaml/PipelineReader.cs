namespace KnockoffPipeline.Yaml;

/// <summary>A pipeline as far as it could be read. Its <c>load</c> can still be checked against the data's header.</summary>
/// <param name="Load">The <c>load</c> block, without its faulty keys.</param>
/// <param name="Settings">Null only if there are problems.</param>
/// <param name="Catalog">The plugins, which the caller disposes.</param>
internal sealed record ParsedPipeline(LoadSettings Load, PipelineSettings? Settings, IPluginCatalog Catalog);

/// <summary>Finds the plugins in some folders, besides those that are always there.</summary>
internal delegate IPluginCatalog Discovery(IReadOnlyList<string> folders);

/// <summary>Reads a pipeline strictly, and goes on after a problem so as to report them all.</summary>
internal static class PipelineReader
{
    /// <param name="document">The YAML.</param>
    /// <param name="discover">Called once, with the folders of the <c>plugins</c> list.</param>
    /// <param name="problems">Gets what is wrong.</param>
    /// <param name="needsFile">False when the data come from memory.</param>
    public static ParsedPipeline Parse(YamlDocument document, Discovery discover, Problems problems, bool needsFile = true)
    {
        var given = document.Parse(problems);
        if (given["scenarios"] is not null && given["load"] is null)
            throw new InputException($"{document.Name}: this is a study, not a pipeline. Run it with 'knockoff study'.");
        CheckFormat(given);
        var root = (Mapping)PipelineShape.Pipeline(needsFile, []).Check(given, "the pipeline", problems)!;
        var load = PipelineShape.Data(needsFile).Read(new LoadSettings(), root, new Reading(document, problems));
        FamilyKeys.Check(root.Section("load").Entries, load.Family, problems);
        new DesignRules(root, load, problems).CheckRoles();
        var folders = PluginFolders(root, document, problems);
        var catalog = discover(folders);
        var stages = new StagesReader(document, catalog, problems);
        var settings = stages.Read(root, load);
        var unused = LevelNames.Check(root.Section("levels"), load, settings?.ByLevel ?? true, problems);
        if (settings is null)
            return new ParsedPipeline(load, null, catalog);

        stages.CheckDesign(root, settings);
        settings = settings with { Seed = Seed(root), PluginFolders = folders, Warnings = [.. settings.Warnings, .. unused] };
        return new ParsedPipeline(load, settings, catalog);
    }

    /// <summary>A later format may have any keys, so nothing else is reported of it.</summary>
    public static void CheckFormat(Mapping root)
    {
        if (root["format"] is Scalar format && int.TryParse(format.Text, out var version) && version > PipelineShape.Format)
        {
            throw new InputException(
                $"{format.Place}: this file has format {version}, and this knockoff reads up to {PipelineShape.Format}. Update knockoff."
            );
        }
    }

    public static long Seed(Mapping root) => (long)(root.Number("seed") ?? 1);

    public static string[] PluginFolders(Mapping root, YamlDocument document, Problems problems)
    {
        var folders = root.Names("plugins").Select(folder => (folder.Place, Path: document.Resolve(folder.Name))).ToList();
        foreach (var (place, path) in folders.Where(folder => !Directory.Exists(folder.Path)))
            problems.Add(place, $"there is no folder of plugins at {path}.");
        return [.. folders.Select(folder => folder.Path).Where(Directory.Exists)];
    }
}

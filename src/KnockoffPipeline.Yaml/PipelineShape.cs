using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Yaml;

/// <summary>Puts the blocks of keys together as a pipeline.</summary>
internal static class PipelineShape
{
    public const int Format = 1;

    /// <summary>The keys that a pipeline and a study both start with.</summary>
    public static Block<PipelineSettings> Start { get; } =
        new Block<PipelineSettings>()
            .Key("format", NumberShape.Count(1, int.MaxValue), "The version of this file's format.", _ => Format)
            .Key("seed", NumberShape.Count(-9e15, 9e15), "Fixes every random choice. Default 1.", settings => settings.Seed)
            .Key(
                "plugins",
                Takes.Texts.Shape,
                "Further folders of plugins, relative to this file. Their code runs with your rights.",
                settings => settings.PluginFolders
            );

    /// <summary>The keys under <c>decompose</c> that no level can override.</summary>
    public static Block<PipelineSettings> Splitting { get; } =
        new Block<PipelineSettings>().Key(
            "by",
            Takes.Text with
            {
                Shape = new ChoiceShape("level", "none"),
            },
            "Select at each level, or on all rows at once for comparison.",
            (settings, by) => settings with { ByLevel = by == "level" },
            settings => settings.ByLevel ? "level" : "none"
        );

    public static Key[] Heading => Start.Keys;

    /// <summary>The two blocks that say which columns are read, and as what.</summary>
    public static Block<LoadSettings> Data(bool needsFile) =>
        new Block<LoadSettings>()
            .Section("load", "It names the data file and the response.", LoadKeys.Block(needsFile), isRequired: true)
            .Section("terms", TermKeys.Help, TermKeys.Block);

    public static MapShape Pipeline(bool needsFile, IReadOnlyList<IPlugin> plugins) =>
        new([.. Heading, .. Data(needsFile).Keys, .. Stages(plugins)]);

    /// <summary>The stages after <c>load</c>, with their overrides. Only the schema uses the plugins.</summary>
    public static Key[] Stages(IReadOnlyList<IPlugin> plugins)
    {
        var level = new MapShape(LevelStages([], plugins));
        var levels = new MapShape(
            new("within", level, "Level 1."),
            new("between", level, "The innermost clusters."),
            new("pooled", level, "Data with one level, or 'by: none'.")
        )
        {
            Others = level,
        };
        return
        [
            .. LevelStages(Splitting.Keys, plugins),
            new("levels", levels, "Overrides for one level, merged key by key. An outer or crossed level goes by its column."),
        ];
    }

    private static Key[] LevelStages(Key[] splitting, IReadOnlyList<IPlugin> plugins)
    {
        static MapShape Naming(MapShape stage, string role, IEnumerable<IPlugin> known) =>
            new(stage.Keys) { Refine = (schema, grids) => YamlSchema.AddPlugins(schema, grids, role, known) };
        MapShape Complete(string name, MapShape stage) =>
            name switch
            {
                "decompose" => new MapShape([.. splitting, .. stage.Keys]),
                "knockoffs" => Naming(stage, "generator", plugins.OfType<IGenerator>()),
                "select" => Naming(stage, "selector", plugins.OfType<ISelector>()),
                _ => stage,
            };
        return Array.ConvertAll(LevelKeys.Block.Keys, key => key with { Shape = Complete(key.Name, (MapShape)key.Shape) });
    }
}

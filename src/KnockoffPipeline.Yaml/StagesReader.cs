namespace KnockoffPipeline.Yaml;

/// <summary>Reads the stages after <c>load</c>, of a pipeline or of a study's method, for each level.</summary>
internal sealed class StagesReader(YamlDocument document, IPluginCatalog catalog, Problems problems)
{
    private readonly Reading reading = new(document, problems);
    private readonly MethodReader methods = new(catalog, new Reading(document, problems));

    /// <summary>Null if a plugin cannot be had; the problems then say why.</summary>
    public PipelineSettings? Read(Mapping stages, LoadSettings load)
    {
        var (warnings, overrides) = (new List<string>(), new Dictionary<string, LevelSettings>(LevelNames.Comparer));
        var named = stages.Section("levels").Entries;

        // Stages that every level overrides need not be valid on their own.
        var isShadowed =
            load.Outer.Count + load.Crossed.Count == 0 && !LevelNames.Usual.Except(named.Select(entry => entry.Key)).Any();
        var defaults = isShadowed
            ? new StagesReader(document, catalog, new Problems()).ReadLevel(stages, [])
            : ReadLevel(stages, warnings);
        foreach (var entry in named)
        {
            if (ReadLevel(For(stages, entry.Key), warnings) is { } level && !overrides.TryAdd(entry.Key, level))
                problems.Add(entry.Place, $"the level '{entry.Key}' is given twice.");
        }

        defaults ??= isShadowed ? overrides.GetValueOrDefault(Level.Between.Name) : null;
        if (defaults is null || overrides.Count < named.Count)
            return null;
        var settings = new PipelineSettings(load, defaults) { Overrides = overrides, Warnings = [.. warnings.Distinct()] };
        return PipelineShape.Splitting.Read(settings, stages.Section("decompose"), reading);
    }

    /// <summary>Refuses what in the stages cannot be valid for the design in <c>settings.Load</c>.</summary>
    public void CheckDesign(Mapping stages, PipelineSettings settings) =>
        new DesignRules(stages, settings.Load, problems).CheckStages(settings, methods.MomentPairing);

    /// <summary>Whichever keys of <c>load</c> and <c>terms</c> a study's method has.</summary>
    public LoadSettings ReadLoad(Mapping method) =>
        PipelineShape.Data(needsFile: false).Read(new LoadSettings(), method, reading);

    /// <summary>The stages with one level's overrides merged in.</summary>
    public static Mapping For(Mapping stages, string level)
    {
        if (
            stages.Section("levels").Entries.FirstOrDefault(entry => LevelNames.Comparer.Equals(entry.Key, level))?.Value
            is not Mapping overrides
        )
        {
            return stages;
        }

        // Options belong to their plugin, so a level that names another plugin does not inherit them.
        foreach (var (stage, role) in new[] { ("knockoffs", "generator"), ("select", "selector") })
        {
            if (overrides.Section(stage).Text(role) is { } name && name != (stages.Section(stage).Text(role) ?? LevelKeys.Auto))
                stages = stages.With(stage, stages.Section(stage).Without("options"));
        }

        return stages.Merge(overrides, "control");
    }

    private LevelSettings? ReadLevel(Mapping stages, List<string> warnings)
    {
        if (methods.Read(stages.Section("knockoffs"), stages.Section("select")) is not { } found)
            return null;
        var level = new LevelSettings(found[0])
        {
            Fallback = found.ElementAtOrDefault(1),
            WideFallback = found.ElementAtOrDefault(2),
            Conditional = found.ElementAtOrDefault(3) is { Selector.Info.Name: MethodReader.Lasso } wide ? wide : null,
        };
        level = RuleChoice.Apply(LevelKeys.Block.Read(level, stages, reading), stages, methods, problems);
        if (level.Errors == ErrorModel.Robust && level.Method.UsesRows)
        {
            problems.Add(
                stages.Section("decompose")["errors"]!.Place,
                $"robust errors are not possible for {DesignRules.Describe(level.Method)}, which assumes independent rows. They need {methods.MomentPairing}."
            );
        }

        warnings.AddRange(RuleChoice.Unused(level, stages));
        return level;
    }
}

using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Yaml;

/// <summary>Finds the plugins that a level's stages name, and those behind <c>auto</c>.</summary>
internal sealed class MethodReader(IPluginCatalog catalog, Reading reading)
{
    /// <summary>The selector that stands for the scaled lasso of a conditional generator.</summary>
    public const string Lasso = "lasso";

    /// <summary>The pairing that robust errors, the calibrated rule and the richer designs need, for a message.</summary>
    public string MomentPairing =>
        $"one of the generators {NamesOf<IFixedXGenerator>()} and one of the selectors {NamesOf<IMomentSelector>()}";

    /// <summary>The method and, under <c>generator: auto</c>, its fallbacks; null if a plugin cannot be had.</summary>
    public List<Method>? Read(Mapping knockoffs, Mapping select)
    {
        var (generatorName, selectorName) = (Named(knockoffs, "generator"), Named(select, "selector"));
        var generator = generatorName is null ? null : Find<IGenerator>(generatorName, "generator", knockoffs);
        var selector = selectorName is null ? null : Find<ISelector>(selectorName, "selector", select);
        if (selector is IDirectSelector)
            return [new Method(null, null, selector, OptionReader.Read([selector], select, reading)[selector.Info.Name])];

        var generators = generatorName is null
            ? AutoGenerators(selector).ConvertAll(name => Find<IGenerator>(name, "generator", knockoffs))
            : [generator];
        ISelector? SelectorFor(IGenerator? one) =>
            selectorName is not null || one is null ? selector : Find<ISelector>(AutoSelector(one), "selector", select);

        // Either stage's options are checked even if the other's plugin is unknown, so that all problems come at once.
        var generatorOptions = Options(generators, knockoffs);
        var selectorOptions = Options(generators.ConvertAll(SelectorFor), select);
        if (generatorOptions is null || selectorOptions is null)
            return null;
        Method Pair(IGenerator first, ISelector second) =>
            new(first, generatorOptions[first.Info.Name], second, selectorOptions[second.Info.Name]);
        return generators.ConvertAll(one => Pair(one!, SelectorFor(one)!));
    }

    /// <summary>The plugin that a stage names; null for <c>auto</c>.</summary>
    public static string? Named(Mapping stage, string role) => stage.Text(role) is { } name and not LevelKeys.Auto ? name : null;

    // In the order of Method, Fallback, WideFallback and Conditional.
    private static List<string> AutoGenerators(ISelector? selector) =>
        selector is IRowSelector ? ["sparse-sequential"] : ["fixed-x", "sparse-sequential", "gaussian", "conditional"];

    private static string AutoSelector(IGenerator generator) =>
        generator is IFixedXGenerator or IConditionalGenerator ? Lasso : "lasso-cv";

    private Dictionary<string, OptionValues>? Options(IReadOnlyList<IPlugin?> plugins, Mapping stage) =>
        plugins.Contains(null) ? null : OptionReader.Read(plugins.OfType<IPlugin>(), stage, reading);

    private IEnumerable<string> Known<T>() =>
        catalog.Plugins.Where(loaded => loaded.Plugin is T).Select(loaded => loaded.Plugin.Info.Name);

    private string NamesOf<T>() => string.Join(", ", Known<T>());

    private T? Find<T>(string name, string role, Mapping stage)
        where T : class, IPlugin
    {
        var found = catalog.Plugins.FirstOrDefault(loaded => loaded.Plugin.Info.Name == name)?.Plugin;
        if (found is T plugin)
            return plugin;
        var named = catalog.Unusable.Where(unusable => unusable.Name == name).ToList();
        reading.Problems.Add(
            stage[role]?.Place ?? stage.Place,
            named.Count > 0 ? $"the {role} '{name}' cannot be used."
                : found is not null ? $"'{name}' is not a {role}. These are: {NamesOf<T>()}."
                : $"there is no {role} '{name}'. {Spelling.Hint(name, Known<T>().Prepend(LevelKeys.Auto))}"
        );
        // A plugin that did not get as far as declaring its name may be the one that is meant.
        foreach (var unusable in named.Count > 0 ? named : catalog.Unusable.Where(unusable => unusable.Name is null))
            reading.Problems.Add(unusable.Path, unusable.Reason);
        return null;
    }
}

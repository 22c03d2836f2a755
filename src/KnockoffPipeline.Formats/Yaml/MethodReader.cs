using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>Finds the plugins that a level's stages name, resolves <c>auto</c>, and checks their options.</summary>
internal sealed class MethodReader(YamlDocument document, IPluginCatalog catalog, Problems problems)
{
    private const string Auto = "auto";
    private const string ExactGenerator = "fixed-x",
        GeneralGenerator = "sparse-sequential",
        QuickGenerator = "gaussian";
    private const string MomentSelector = "lasso",
        RowSelector = "lasso-cv";

    /// <summary>The method and, under <c>generator: auto</c>, its two fallbacks; null if a plugin cannot be had.</summary>
    public Method[]? Read(Mapping knockoffs, Mapping select)
    {
        var (generatorName, selectorName) = (knockoffs.Text("generator") ?? Auto, select.Text("selector") ?? Auto);
        var generator = generatorName == Auto ? null : Generator(generatorName, knockoffs);
        var selector = selectorName == Auto ? null : Selector(selectorName, select);

        IGenerator?[] generators =
            selector is IDirectSelector ? []
            : generatorName != Auto ? [generator]
            : selector is IRowSelector ? [Generator(GeneralGenerator, knockoffs)]
            :
            [
                Generator(ExactGenerator, knockoffs),
                Generator(GeneralGenerator, knockoffs),
                Generator(QuickGenerator, knockoffs),
            ];
        ISelector?[] selectors =
            selectorName != Auto
                ? [selector]
                :
                [
                    .. generators.Select(one =>
                        one is null ? null : Selector(one is IFixedXGenerator ? MomentSelector : RowSelector, select)
                    ),
                ];
        var generatorOptions = generators.Length == 0 ? [] : Options(generators, knockoffs);
        var selectorOptions = Options(selectors, select);
        if (generatorOptions is null || selectorOptions is null)
            return null;

        Method Pair(int index) =>
            new(
                generators.ElementAtOrDefault(index),
                generatorOptions.ElementAtOrDefault(index),
                selectors[Math.Min(index, selectors.Length - 1)]!,
                selectorOptions[Math.Min(index, selectors.Length - 1)]
            );
        return [.. Enumerable.Range(0, Math.Max(1, generators.Length)).Select(Pair)];
    }

    public string NamesOf<T>() =>
        string.Join(", ", catalog.Plugins.Where(loaded => loaded.Plugin is T).Select(loaded => loaded.Plugin.Info.Name));

    private IGenerator? Generator(string name, Mapping stage) => Find<IGenerator>(name, "generator", stage);

    private ISelector? Selector(string name, Mapping stage) => Find<ISelector>(name, "selector", stage);

    private T? Find<T>(string name, string role, Mapping stage)
        where T : class, IPlugin
    {
        var found = catalog.Plugins.FirstOrDefault(loaded => loaded.Plugin.Info.Name == name)?.Plugin;
        if (found is T plugin)
            return plugin;
        var place = stage[role]?.Place ?? stage.Place;
        var named = catalog.Unusable.Where(unusable => unusable.Name == name).ToList();
        var known = catalog.Plugins.Where(loaded => loaded.Plugin is T).Select(loaded => loaded.Plugin.Info.Name).Prepend(Auto);
        problems.Add(
            place,
            named.Count > 0 ? $"the {role} '{name}' cannot be used."
                : found is not null ? $"'{name}' is not a {role}. These are: {NamesOf<T>()}."
                : $"there is no {role} '{name}'. {Spelling.Hint(name, known)}"
        );
        // A plugin that did not get as far as declaring its name may be the one that is meant.
        foreach (var unusable in named.Count > 0 ? named : catalog.Unusable.Where(unusable => unusable.Name is null))
            problems.Add(unusable.Path, unusable.Reason);
        return null;
    }

    // With "auto" any of several plugins may run, so an option need only be known to one.
    private OptionValues[]? Options(IReadOnlyList<IPlugin?> plugins, Mapping stage)
    {
        if (plugins.Contains(null))
            return null;
        var infos = plugins.Select(plugin => plugin!.Info).ToList();
        var shape = new MapShape([.. infos.SelectMany(info => PipelineShape.Options(info).Keys).DistinctBy(key => key.Name)]);
        var given = (Mapping)
            shape.Check(
                stage.Section("options"),
                $"options of {string.Join(" or ", infos.Select(info => info.Name).Distinct())}",
                problems
            )!;
        return
        [
            .. infos.Select(info => new OptionValues(
                info,
                info.Options.Where(option => given[option.Name] is not null)
                    .ToDictionary(option => option.Name, option => Value(option, given))
            )),
        ];
    }

    private object Value(PluginOption option, Mapping given)
    {
        var text = given.Text(option.Name)!;
        if (option.Kind == OptionKind.File && !File.Exists(text = document.Resolve(text)))
            problems.Add(given[option.Name]!.Place, $"there is no file {text}.");
        return option.Kind switch
        {
            OptionKind.WholeNumber => given.Whole(option.Name)!.Value,
            OptionKind.Number => given.Number(option.Name)!.Value,
            OptionKind.Flag => given.Flag(option.Name)!.Value,
            _ => (object)text,
        };
    }
}

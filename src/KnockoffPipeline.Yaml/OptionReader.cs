using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Yaml;

/// <summary>The <c>options</c> of a stage, whose keys its plugins declare.</summary>
internal static class OptionReader
{
    public static MapShape Shape(PluginInfo plugin) =>
        new([.. plugin.Options.Select(option => new Key(option.Name, Shape(option), option.Help, option.Default is null))]);

    /// <summary>Each plugin's values, by its name. With <c>auto</c> any of several may run, so an option need only be known to one.</summary>
    public static Dictionary<string, OptionValues> Read(IEnumerable<IPlugin> plugins, Mapping stage, Reading reading)
    {
        var infos = plugins.Select(plugin => plugin.Info).DistinctBy(info => info.Name).ToList();
        var shape = new MapShape([.. infos.SelectMany(info => Shape(info).Keys).DistinctBy(key => key.Name)]);
        var name = $"options of {string.Join(" or ", infos.Select(info => info.Name))}";
        var given = (Mapping)shape.Check(stage.Section("options"), name, reading.Problems)!;
        return infos.ToDictionary(
            info => info.Name,
            info => new OptionValues(
                info,
                info.Options.Where(option => given[option.Name] is not null)
                    .ToDictionary(option => option.Name, option => Value(option, given[option.Name]!, reading))
            )
        );
    }

    public static Shape Shape(PluginOption option) =>
        option.Kind switch
        {
            OptionKind.WholeNumber => NumberShape.Count(option.Minimum, option.Maximum),
            OptionKind.Number => new NumberShape(option.Minimum, option.Maximum),
            OptionKind.Flag => new FlagShape(),
            OptionKind.Choice => new ChoiceShape(option.Choices),
            OptionKind.File => new TextShape("a file that exists"),
            _ => new TextShape("text"),
        };

    /// <summary>What a node that has passed the option's shape stands for.</summary>
    public static object Value(PluginOption option, Node node, Reading reading)
    {
        var text = node.Text();
        if (option.Kind == OptionKind.File && !File.Exists(text = reading.Document.Resolve(text)))
            reading.Problems.Add(node.Place, $"there is no file {text}.");
        return option.Kind switch
        {
            OptionKind.WholeNumber => (int)node.Number(),
            OptionKind.Number => node.Number(),
            OptionKind.Flag => FlagShape.Parse(text)!.Value,
            _ => (object)text,
        };
    }
}

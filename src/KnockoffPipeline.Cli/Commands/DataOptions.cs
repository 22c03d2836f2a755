using System.CommandLine;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary>The options that describe a data file in place of a pipeline: one for each key of <c>load</c>.</summary>
internal sealed class DataOptions
{
    private readonly Key[] keys =
    [
        .. LoadKeys.Block(needsFile: false).Keys.Where(key => key.Name != "file"),
        .. FeatureKeys.Options,
    ];

    public DataOptions() => All = Array.ConvertAll(keys, OptionFor);

    public Option[] All { get; }

    public Option Response => All.First(option => option.Name == "--response");

    public LoadSettings Read(ParseResult parsed, string path) =>
        LoadOptions.Read(
            keys.Zip(All, (key, option) => (Key: key, Given: parsed.GetResult(option)))
                .Where(one => one.Given is { Implicit: false })
                .Select(one => (one.Key, one.Given!.Tokens.Select(token => token.Value).ToArray()))
        ) with
        {
            File = path.Length > 0 ? Path.GetFullPath(path) : throw new InputException("DATA is empty. Name the data file."),
        };

    private static Option OptionFor(Key key)
    {
        var name = $"--{key.Name}";
        Option option =
            key.Shape is FlagShape ? new Option<bool>(name)
            : key.Shape.TakesList ? new Option<string[]>(name)
            : new Option<string>(name);
        option.Description = key.Shape.TakesList ? $"{key.Help} May be repeated." : key.Help;
        option.HelpName = key.Shape.Placeholder;
        return option;
    }
}

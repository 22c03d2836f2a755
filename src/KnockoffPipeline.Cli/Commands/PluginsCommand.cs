using System.CommandLine;
using System.Globalization;
using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary><c>knockoff plugins</c>: list, describe and verify.</summary>
internal static class PluginsCommand
{
    public static Command Create()
    {
        var folders = CommonOptions.Plugins();
        folders.Recursive = true;
        var name = new Argument<string>("NAME") { Description = "The plugin's name." };

        int List(ParseResult parsed, CancellationToken _)
        {
            using var catalog = PluginCatalog.Discover(parsed.GetValue(folders) ?? []);
            PrintList(catalog);
            return ExitStatus.Done;
        }

        int Describe(ParseResult parsed, CancellationToken _)
        {
            using var catalog = PluginCatalog.Discover(parsed.GetValue(folders) ?? []);
            PrintDescription(Find(catalog, parsed.GetRequiredValue(name)));
            return ExitStatus.Done;
        }

        return new Command("plugins", "List, describe and verify generators and selectors.")
        {
            folders,
            new Command("list", "List the plugins, and say why any cannot be used. This is the default.").Does(List),
            new Command("describe", "Show a plugin's options and what it supports.") { name }.Does(Describe),
            VerifyCommand.Create(folders),
        }.Does(List);
    }

    /// <exception cref="InputException">No usable plugin has that name.</exception>
    public static LoadedPlugin Find(IPluginCatalog catalog, string name)
    {
        if (catalog.Plugins.FirstOrDefault(loaded => loaded.Plugin.Info.Name == name) is { } found)
            return found;
        var namesakes = catalog.Unusable.Where(unusable => unusable.Name == name).Select(WhyUnusable).ToList();
        var hint = Spelling.Hint(name, catalog.Plugins.Select(loaded => loaded.Plugin.Info.Name));
        throw new InputException(
            string.Join(
                '\n',
                namesakes.Count > 0
                    ? namesakes
                    :
                    [
                        $"There is no plugin '{name}'. {hint}",
                        .. catalog.Unusable.Where(unusable => unusable.Name is null).Select(WhyUnusable),
                    ]
            )
        );
    }

    public static string WhyUnusable(UnusablePlugin plugin) =>
        $"{(plugin.Name is null ? "" : $"The plugin '{plugin.Name}' in ")}{plugin.Path} cannot be used. {plugin.Reason}";

    private static void PrintList(IPluginCatalog catalog)
    {
        var plugins = catalog
            .Plugins.Select(loaded => loaded.Plugin)
            .OrderBy(plugin => plugin is ISelector)
            .ThenBy(plugin => plugin.Info.Name, StringComparer.Ordinal);
        PrintColumns(
            "",
            [
                ["name", "kind", "summary"],
                .. plugins.Select(plugin => new[] { plugin.Info.Name, Declaration.Role(plugin)!, plugin.Info.Summary }),
            ]
        );
        foreach (var unusable in catalog.Unusable)
            Terminal.Warn(WhyUnusable(unusable));
    }

    private static void PrintDescription(LoadedPlugin loaded)
    {
        var (plugin, info) = (loaded.Plugin, loaded.Plugin.Info);
        Console.WriteLine(Terminal.Safe($"{info.Name} {loaded.Version}: {info.Summary}"));
        List<string[]> facts =
        [
            ["kind", Declaration.Role(plugin)!],
            ["variables", string.Join(", ", info.VariableKinds).ToLowerInvariant()],
            plugin is ISelector
                ? ["responses", string.Join(", ", info.ResponseKinds).ToLowerInvariant()]
                : ["keeps kinds", info.KeepsKinds ? "yes" : "no"],
            ["file", loaded.Path],
        ];
        if (info.Citation is { } citation)
            facts.Add(["source", citation]);
        PrintColumns("  ", facts);
        Console.WriteLine(info.Options.Count == 0 ? "\nIt has no options." : "\nOptions:");
        if (info.Options.Count > 0)
        {
            PrintColumns(
                "  ",
                [
                    ["name", "default", "takes", "meaning"],
                    .. info.Options.Select(option =>
                        new[] { option.Name, Default(option), OptionReader.Shape(option).Expected, option.Help }
                    ),
                ]
            );
        }
    }

    private static string Default(PluginOption option) =>
        option.Default switch
        {
            null => "(required)",
            "" => "(empty)",
            bool flag => flag ? "true" : "false",
            var value => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        };

    private static void PrintColumns(string indent, List<string[]> rows)
    {
        var safe = rows.ConvertAll(row => Array.ConvertAll(row, cell => Terminal.Safe(cell ?? "")));
        foreach (var row in safe)
        {
            Console.WriteLine(
                indent + string.Join("  ", row.Select((cell, k) => cell.PadRight(safe.Max(other => other[k].Length)))).TrimEnd()
            );
        }
    }
}

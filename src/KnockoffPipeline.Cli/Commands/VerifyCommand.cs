using System.CommandLine;
using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Hosting.Conformance;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary><c>knockoff plugins verify</c>: runs the conformance suite.</summary>
internal static class VerifyCommand
{
    public static Command Create(Option<string[]> folders)
    {
        var folder = new Argument<string?>("DIR")
        {
            Description = "A plugin's build output, or a folder of such [default: the bundled plugins].",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var name = new Option<string?>("--name") { Description = "Verifies only the plugin of this name.", HelpName = "NAME" };
        var settings = new Option<string[]>("--option")
        {
            Description = "Sets an option of the plugin; may be repeated.",
            HelpName = "KEY=VALUE",
        };
        var command = new Command("verify", "Check on simulated data that plugins keep the rules on which the error bound rests.")
        {
            folder,
            name,
            settings,
        };
        return command.Does(
            (parsed, cancellation) =>
            {
                var (only, further, wanted) = (parsed.GetValue(folder), parsed.GetValue(folders) ?? [], parsed.GetValue(name));
                if (only is not null && further.Length > 0)
                {
                    throw new InputException(
                        "Give either DIR, to verify that folder alone, or --plugins, to verify it with all the others."
                    );
                }

                using var catalog =
                    only is null && (further.Length > 0 || wanted is not null)
                        ? PluginCatalog.Discover(further)
                        : PluginCatalog.Only(only);
                return Verify(catalog, wanted, parsed.GetValue(settings) ?? [], cancellation);
            }
        );
    }

    private static int Verify(IPluginCatalog catalog, string? wanted, string[] settings, CancellationToken cancellation)
    {
        var chosen = wanted is null ? catalog.Plugins : [PluginsCommand.Find(catalog, wanted)];
        var broken = wanted is null ? catalog.Unusable : [];
        if (chosen.Count == 0)
            throw new InputException(string.Join('\n', broken.Select(PluginsCommand.WhyUnusable)));
        if (chosen.Count > 1 && settings.Length > 0)
            throw new InputException("There are several plugins. Say with --name which one the options are for.");

        var passed = broken.Count == 0;
        foreach (var loaded in chosen)
        {
            var info = loaded.Plugin.Info;
            var options = new OptionValues(info, Parse(info, settings));
            if (info.Options.FirstOrDefault(option => !options.All.ContainsKey(option.Name)) is not { } lacking)
            {
                passed &= Report(loaded.Plugin, options, cancellation);
                continue;
            }

            var advice = $"{info.Name} is not verified: it needs --name {info.Name} --option {lacking.Name}=FILE.";
            if (chosen.Count == 1)
                throw new InputException(advice);
            Console.WriteLine(Terminal.Safe(advice));
        }

        foreach (var unusable in broken)
            Terminal.Error(PluginsCommand.WhyUnusable(unusable));
        return passed ? ExitStatus.Done : ExitStatus.Failed;
    }

    private static Dictionary<string, object> Parse(PluginInfo info, string[] settings)
    {
        var (values, problems) = (new Dictionary<string, object>(), new Problems());
        var known = info.Options.Select(option => option.Name).ToList();
        foreach (var setting in settings)
        {
            var place = $"--option {setting}";
            if (setting.Split('=', 2) is not [var key, var text])
                problems.Add(place, "Write it as KEY=VALUE.");
            else if (info.Options.FirstOrDefault(option => option.Name == key) is not { } option)
                problems.Add(place, $"{info.Name} has no option '{key}'. {Spelling.Hint(key, known)}");
            else if (OptionReader.Shape(option).Check(new Scalar(place, text, IsQuoted: true), key, problems) is { } node)
                values[key] = OptionReader.Value(option, node, Reading.OfOptions(problems));
        }

        problems.ThrowIfAny();
        return values;
    }

    private static bool Report(IPlugin plugin, OptionValues options, CancellationToken cancellation)
    {
        Console.WriteLine($"{plugin.Info.Name} ({Declaration.Role(plugin)})");
        var findings = Suite.Verify(plugin, options, cancellation).ToList();
        foreach (var check in findings.GroupBy(finding => finding.Check))
        {
            var failures = check.Where(finding => finding.Failure is not null).ToList();
            Console.WriteLine($"  {(failures.Count == 0 ? "ok  " : "FAIL")}  {check.Key}");
            var reasons = failures
                .GroupBy(finding => finding.Failure, finding => finding.Case)
                .Select(same => $"{string.Join(", ", same)}: {same.Key}");
            foreach (var line in reasons.SelectMany(reason => reason.Split('\n')))
                Console.WriteLine($"          {Terminal.Safe(line)}");
        }

        var passed = findings.All(finding => finding.Failure is null);
        Console.WriteLine(
            $"  {(passed ? "Passed" : "Failed")}. Data: {string.Join("; ", findings.Select(finding => finding.Case).Distinct())}."
        );
        return passed;
    }
}

using System.CommandLine;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

internal static class SchemaCommand
{
    public static Command Create()
    {
        var (study, plugins) = (
            new Option<bool>("--study") { Description = "The schema of a study instead." },
            CommonOptions.Plugins()
        );
        var command = new Command("schema", "Print the JSON Schema of a pipeline for editors, with the plugins' options.")
        {
            study,
            plugins,
        };
        return command.Does(
            (parsed, _) =>
            {
                using var catalog = PluginCatalog.Discover(parsed.GetValue(plugins) ?? []);
                var found = catalog.Plugins.Select(loaded => loaded.Plugin).ToList();
                Console.Out.WriteLine(parsed.GetValue(study) ? YamlSchema.ForStudy(found) : YamlSchema.ForPipeline(found));
                return ExitStatus.Done;
            }
        );
    }
}

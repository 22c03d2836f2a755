using System.CommandLine;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary>The argument and the options that <c>run</c> and <c>check</c> share.</summary>
internal sealed class PipelineOptions(
    string fileName = "PIPELINE.yaml",
    string about = "The pipeline; 'knockoff init' writes one."
)
{
    private readonly Argument<string> file = new(fileName) { Description = about };
    private readonly Option<long?> seed = CommonOptions.Seed();
    private readonly Option<int?> threads = CommonOptions.Threads();
    private readonly Option<string[]> plugins = CommonOptions.Plugins();

    public Command Command(string name, string description, Option own) =>
        new(name, description) { file, own, seed, threads, plugins };

    public string File(ParseResult parsed) => parsed.GetRequiredValue(file);

    public long? Seed(ParseResult parsed) => parsed.GetValue(seed);

    public YamlDocument Document(ParseResult parsed) => YamlDocument.Open(File(parsed));

    public Execution Execution(ParseResult parsed, CancellationToken cancellation) =>
        new(parsed.GetValue(threads), null, cancellation);

    public Analysis Open(
        YamlDocument document,
        ParseResult parsed,
        Execution execution,
        Func<LoadSettings, Problems, LoadedTable>? data = null
    ) => Analysis.Open(document, parsed.GetValue(plugins) ?? [], Seed(parsed), data, execution);
}

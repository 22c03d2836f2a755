using System.CommandLine;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;

namespace KnockoffPipeline.Cli;

/// <summary>The argument and the options that <c>run</c> and <c>check</c> share.</summary>
internal sealed class PipelineOptions
{
    private readonly Argument<string> file = new("PIPELINE.yaml") { Description = "The pipeline; 'knockoff init' writes one." };
    private readonly Option<long?> seed = CommonOptions.Seed();
    private readonly Option<int?> threads = CommonOptions.Threads();
    private readonly Option<string[]> plugins = CommonOptions.Plugins();

    public Command Command(string name, string description, Option own) =>
        new(name, description) { file, own, seed, threads, plugins };

    public YamlDocument Document(ParseResult parsed) => YamlDocument.Open(parsed.GetRequiredValue(file));

    public Execution Execution(ParseResult parsed, CancellationToken cancellation) =>
        new(parsed.GetValue(threads), null, cancellation);

    public Analysis Open(YamlDocument document, ParseResult parsed, Execution execution) =>
        Analysis.Open(document, parsed.GetValue(plugins) ?? [], parsed.GetValue(seed), null, execution);
}

using System.Text.Json;
using Json.Schema;
using KnockoffPipeline.Model;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Tests;

/// <summary>The printed schemas, judged by an independent validator.</summary>
public class SchemaTests
{
    private static readonly Lazy<JsonSchema> Pipeline = new(() =>
        JsonSchema.FromText(Tool.Run(Repository.Root, "schema").Output)
    );
    private static readonly Lazy<JsonSchema> Study = new(() =>
        JsonSchema.FromText(Tool.Run(Repository.Root, "schema", "--study").Output)
    );

    public static TheoryData<string> Shipped =>
        [.. Directory.GetFiles(Repository.PathOf("pipelines"), "*.yaml").Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Shipped))]
    public void The_shipped_files_are_valid(string name) =>
        Assert.True(IsValid(name.Contains("study") ? Study : Pipeline, File.ReadAllText(Repository.PathOf($"pipelines/{name}"))));

    [Theory]
    [InlineData("select: {selector: lasso-cv, options: {folds: 5}}", true)]
    [InlineData("select: {selector: lasso-cv, options: {folds: 1}}", false)]
    [InlineData("select: {selector: lasso, options: {folds: 5}}", false)]
    [InlineData("levels: {between: {knockoffs: {generator: gaussian, options: {s: sdp}}}}", true)]
    [InlineData("levels: {between: {knockoffs: {generator: gausian}}}", false)]
    [InlineData("sede: 1", false)]
    public void The_schema_knows_keys_plugins_and_their_options(string yaml, bool expected) =>
        Assert.Equal(expected, IsValid(Pipeline, "load: {file: a.csv, response: y}\n" + yaml));

    private static bool IsValid(Lazy<JsonSchema> schema, string yaml) =>
        schema
            .Value.Evaluate(JsonSerializer.SerializeToElement(Plain(new YamlDocument(yaml, "", "").Parse(new Problems()))))
            .IsValid;

    private static object Plain(Node node) =>
        node switch
        {
            Mapping map => map.Entries.ToDictionary(entry => entry.Key, entry => Plain(entry.Value)),
            Sequence list => list.Items.Select(Plain).ToList(),
            Scalar scalar when bool.TryParse(scalar.Text, out var flag) => flag,
            Scalar scalar when decimal.TryParse(scalar.Text, out var number) => number,
            _ => ((Scalar)node).Text,
        };
}

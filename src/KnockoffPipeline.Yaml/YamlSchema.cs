using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Yaml;

/// <summary>JSON Schemas for editors, with the names and options of the plugins at hand.</summary>
internal static class YamlSchema
{
    public static string ForPipeline(IReadOnlyList<IPlugin> plugins) =>
        Text(PipelineShape.Pipeline(needsFile: true, plugins).Schema(grids: false), "KnockoffPipeline pipeline");

    public static string ForStudy(IReadOnlyList<IPlugin> plugins) => Text(StudyShape.Schema(plugins), "KnockoffPipeline study");

    /// <summary>Makes a stage's schema list its plugins, and check <c>options</c> against the one that it names.</summary>
    public static void AddPlugins(JsonObject stage, bool grids, string role, IEnumerable<IPlugin> plugins)
    {
        var infos = plugins.Select(plugin => plugin.Info).ToList();
        var names = new MapShape(
            new Key(role, new ChoiceShape(["auto", .. infos.Select(info => info.Name)]), $"auto, or a {role}'s name.")
        );
        stage["properties"]![role] = names.Schema(grids)["properties"]![role]!.DeepClone();
        stage["allOf"] = new JsonArray([
            .. infos.Select(info => new JsonObject
            {
                ["if"] = new JsonObject
                {
                    ["properties"] = new JsonObject { [role] = new JsonObject { ["const"] = info.Name } },
                    ["required"] = new JsonArray(role),
                },
                ["then"] = new JsonObject
                {
                    ["properties"] = new JsonObject { ["options"] = OptionReader.Shape(info).Schema(grids) },
                },
            }),
        ]);
    }

    private static string Text(JsonObject schema, string title)
    {
        schema.Insert(0, "title", title);
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        return schema.ToJsonString(
            new JsonSerializerOptions { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
        );
    }
}

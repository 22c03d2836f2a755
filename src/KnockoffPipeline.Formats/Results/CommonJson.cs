using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>The parts that result.json and study.json share, each writer beside its reader.</summary>
internal static class CommonJson
{
    public static void Write(JsonOutput json, Control control) =>
        json.Word("kind", control.Kind)
            .Number("target", control.Target)
            .Whole("k", control.Kind == ControlKind.Kfwer ? control.K : null);

    public static Control ReadControl(JsonInput json) =>
        new(json["kind"].Word<ControlKind>(), json["target"].Number(), json["k"].Optional?.Whole(least: 1) ?? 1);

    public static void Write(JsonOutput json, Provenance provenance) =>
        json.Text("version", provenance.Version)
            .Whole("seed", provenance.Seed)
            .Text("data_file", provenance.DataFile)
            .Text("data_sha256", provenance.DataSha256)
            .Children("plugins", provenance.Plugins, Write)
            .Text("pipeline", provenance.Pipeline);

    public static Provenance ReadProvenance(JsonInput json) =>
        new(
            json["version"].Text(),
            json["seed"].Seed(),
            json["data_file"].Optional?.Text(),
            json["data_sha256"].Optional?.Text(),
            json["plugins"].List(ReadPlugin),
            json["pipeline"].Text()
        );

    private static void Write(JsonOutput json, PluginUsed plugin) =>
        json.Text("name", plugin.Name).Text("version", plugin.Version).Text("citation", plugin.Citation);

    private static PluginUsed ReadPlugin(JsonInput json) =>
        new(json["name"].Text(), json["version"].Text(), json["citation"].Optional?.Text());
}

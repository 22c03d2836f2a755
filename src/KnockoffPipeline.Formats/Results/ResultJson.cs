using System.Text.Json;
using System.Text.Json.Serialization;

namespace KnockoffPipeline.Formats;

/// <summary>result.json. docs/results.md describes the fields.</summary>
internal static class RunJson
{
    public const string FileName = "result.json";
    private const int Format = 1;

    public static string Write(RunResult run) => JsonOutput.Document(Format, run);

    public static RunResult Read(string path) => JsonInput.Read(path, Format, ResultJson.Stored.RunResult);
}

/// <summary>study.json. docs/results.md describes the fields.</summary>
internal static class StudyJson
{
    public const string FileName = "study.json";
    private const int Format = 1;

    public static string Write(StudyResult study) => JsonOutput.Document(Format, study);

    public static StudyResult Read(string path) => JsonInput.Read(path, Format, ResultJson.Stored.StudyResult);
}

/// <summary>The mapping between the model's records and the result files, which the compiler generates.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(RunResult))]
[JsonSerializable(typeof(StudyResult))]
[JsonSerializable(typeof(Predictor))]
internal sealed partial class ResultJson : JsonSerializerContext
{
    public static ResultJson Stored { get; } =
        new(
            new JsonSerializerOptions
            {
                PropertyNamingPolicy = JsonOutput.FieldNames,
                Converters = { new LevelName(), new JsonStringEnumConverter(JsonOutput.Words) },
            }
        );

    private sealed class LevelName : JsonConverter<Level>
    {
        public override Level Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(reader.GetString()!);

        public override void Write(Utf8JsonWriter writer, Level value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.Name);
    }
}

using System.Text.Json;

namespace KnockoffPipeline.Formats;

/// <summary>What a checkpoint file says each time that it is opened.</summary>
/// <param name="Study">A hash of all that decides a replicate's outcome.</param>
/// <param name="Version">The tool's version.</param>
/// <param name="Replicates">The replicates that were asked for.</param>
/// <param name="Shard">The shard that writes the file.</param>
internal sealed record CheckpointHeader(string Study, string Version, int Replicates, Shard Shard)
{
    /// <summary>The formats have the same lines. In a study of format 1, <c>rule: auto</c> always goes by the draws.</summary>
    public int Format { get; init; } = CheckpointLines.Format;
}

/// <summary>The lines of a checkpoint file, each a JSON object: a header or a replicate.</summary>
internal static class CheckpointLines
{
    public const int Format = 2;

    public static byte[] Write(CheckpointHeader header) =>
        Line(json =>
        {
            json.WriteNumber("format", header.Format);
            json.WriteString("study", header.Study);
            json.WriteString("version", header.Version);
            json.WriteNumber("replicates", header.Replicates);
            json.WriteNumber("shard", header.Shard.Index);
            json.WriteNumber("shards", header.Shard.Count);
        });

    public static byte[] Write(Replicate replicate) =>
        Line(json =>
        {
            json.WriteString("scenario", replicate.Scenario);
            json.WriteNumber("replicate", replicate.Number);
            json.WriteStartArray("tallies");
            foreach (var tally in replicate.Tallies)
            {
                json.WriteStartObject();
                json.WriteString("method", tally.Method);
                json.WriteString("level", tally.Level);
                json.WriteNumber("false", tally.FalseSelections);
                json.WriteNumber("true", tally.TrueSelections);
                json.WriteNumber("effects", tally.TrueEffects);
                json.WriteNumber("seconds", tally.Seconds);
                json.WriteString("error", tally.Error);
                json.WriteString("warning", tally.Warning);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        });

    /// <summary>A header, a replicate, or null for a line that was cut short or damaged.</summary>
    public static object? Read(string line, string path)
    {
        try
        {
            using var document = JsonDocument.Parse(line);
            var root = document.RootElement;
            if (!root.TryGetProperty("format", out var format))
            {
                return new Replicate(
                    Text(root, "scenario")!,
                    Whole(root, "replicate"),
                    [.. root.GetProperty("tallies").EnumerateArray().Select(ReadTally)]
                );
            }

            return format.GetInt32() > Format
                ? throw new InputException(
                    $"{path} has format {format}, and this knockoff reads up to {Format}. Update knockoff."
                )
                : new CheckpointHeader(
                    Text(root, "study")!,
                    Text(root, "version")!,
                    Whole(root, "replicates"),
                    new Shard(Whole(root, "shard"), Whole(root, "shards"))
                )
                {
                    Format = format.GetInt32(),
                };
        }
        catch (Exception failure)
            when (failure is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }

    private static Tally ReadTally(JsonElement tally) =>
        new(
            string.Intern(Text(tally, "method") ?? ""),
            string.Intern(Text(tally, "level") ?? ""),
            Whole(tally, "false"),
            Whole(tally, "true"),
            Whole(tally, "effects"),
            tally.GetProperty("seconds").GetDouble(),
            Text(tally, "error"),
            Text(tally, "warning")
        );

    private static string? Text(JsonElement parent, string name) => parent.GetProperty(name).GetString();

    private static int Whole(JsonElement parent, string name) => parent.GetProperty(name).GetInt32();

    private static byte[] Line(Action<Utf8JsonWriter> fields)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            fields(json);
            json.WriteEndObject();
        }

        bytes.WriteByte((byte)'\n');
        return bytes.ToArray();
    }
}

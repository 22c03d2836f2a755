using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;

namespace KnockoffPipeline.Formats;

/// <summary>
/// Reads a result file of a given format or an older one, after holding it against the records that it stands for, so that damage is named by its place.
/// Unknown fields are passed over.
/// </summary>
internal sealed class JsonInput(string file, JsonSerializerOptions options)
{
    private const string Remedy = "Restore the file, or run the analysis again.";

    public static T Read<T>(string file, int newestFormat, JsonTypeInfo<T> shape)
    {
        using var document = Parse(file);
        var (reader, root) = (new JsonInput(file, shape.Options), document.RootElement);
        if (root.ValueKind == JsonValueKind.Object)
        {
            var field = root.TryGetProperty("format", out var found) ? found : default;
            var format = (int)reader.Checked(field, typeof(int), new BoundsAttribute(1), "format");
            if (format > newestFormat)
            {
                throw new InputException(
                    $"{file} has format {format}, and this version of knockoff reads up to {newestFormat}. Update knockoff."
                );
            }
        }

        return reader.Checked(root, typeof(T), null, "").Deserialize(shape)!;
    }

    private static JsonDocument Parse(string file)
    {
        try
        {
            using var stream = File.OpenRead(file);
            return JsonDocument.Parse(stream);
        }
        catch (JsonException failure)
        {
            throw new InputException($"{file}, line {failure.LineNumber + 1}: the file is cut short or is not JSON. {Remedy}");
        }
    }

    private JsonNode Checked(JsonElement value, Type type, BoundsAttribute? bounds, string place)
    {
        var shape = options.GetTypeInfo(Nullable.GetUnderlyingType(type) ?? type);
        var expected = shape.Kind switch
        {
            JsonTypeInfoKind.Object => value.ValueKind == JsonValueKind.Object ? null : "an object",
            JsonTypeInfoKind.Enumerable => value.ValueKind == JsonValueKind.Array ? null : "a list",
            _ => Lacks(value, shape.Type, bounds),
        };
        if (expected is not null)
        {
            var fault = value.ValueKind == JsonValueKind.Undefined ? "is missing" : $"should be {expected}";
            throw new InputException($"{file} is damaged: {(place == "" ? "its content" : $"'{place}'")} {fault}. {Remedy}");
        }

        return shape.Kind switch
        {
            JsonTypeInfoKind.Object => Fields(value, shape, place == "" ? "" : $"{place}."),
            JsonTypeInfoKind.Enumerable => new JsonArray([
                .. value.EnumerateArray().Select((item, i) => Checked(item, shape.ElementType!, null, $"{place}[{i}]")),
            ]),
            _ => JsonValue.Create(value)!,
        };
    }

    private JsonObject Fields(JsonElement record, JsonTypeInfo shape, string prefix)
    {
        var fields = new JsonObject();
        // Properties that are computed from the others are written, and not read.
        foreach (var field in shape.Properties.Where(field => field.Set is not null || field.AssociatedParameter is not null))
        {
            var isThere = record.TryGetProperty(field.Name, out var value);
            if (field.IsGetNullable && (!isThere || value.ValueKind == JsonValueKind.Null))
                continue;
            var bounds = (field.AttributeProvider as MemberInfo)?.GetCustomAttribute<BoundsAttribute>();
            var isParameter = field.AssociatedParameter is { IsMemberInitializer: false, HasDefaultValue: false };
            if (isThere || field.IsRequired || isParameter)
                fields[field.Name] = Checked(value, field.PropertyType, bounds, prefix + field.Name);
            // Generated code gives an absent init property its type's default, which for a list is null.
            else if (options.GetTypeInfo(field.PropertyType).Kind == JsonTypeInfoKind.Enumerable)
                fields[field.Name] = new JsonArray();
        }

        return fields;
    }

    /// <summary>What a single value should be, or null if it is that.</summary>
    private static string? Lacks(JsonElement value, Type type, BoundsAttribute? bounds)
    {
        var isNumber = value.ValueKind == JsonValueKind.Number;
        if (type == typeof(bool))
            return value.ValueKind is JsonValueKind.True or JsonValueKind.False ? null : "true or false";
        if (type == typeof(long))
            return isNumber && value.TryGetInt64(out _) ? null : "a whole number";
        if (type == typeof(int))
        {
            var least = bounds?.Least ?? 0;
            return isNumber && value.TryGetInt32(out var whole) && whole >= least ? null : $"a whole number of at least {least}";
        }

        if (type != typeof(double))
            return LacksAsText(value, type);
        if (!isNumber || !double.IsFinite(value.GetDouble()))
            return "a number";
        if (bounds is null || (value.GetDouble() >= bounds.Least && value.GetDouble() <= bounds.Greatest))
            return null;
        return double.IsFinite(bounds.Greatest) ? $"between {bounds.Least} and {bounds.Greatest}" : $"at least {bounds.Least}";
    }

    private static string? LacksAsText(JsonElement value, Type type)
    {
        if (value.ValueKind != JsonValueKind.String)
            return "text";
        string text;
        try
        {
            text = value.GetString()!;
        }
        catch (InvalidOperationException)
        {
            return "valid UTF-8 text";
        }

        if (!type.IsEnum)
            return null;
        var words = Array.ConvertAll(Enum.GetNames(type), JsonOutput.Words.ConvertName);
        return words.Contains(text) ? null : $"one of {string.Join(", ", words)}";
    }
}

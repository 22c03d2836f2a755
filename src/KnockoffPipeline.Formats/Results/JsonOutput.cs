using System.Collections;
using System.Reflection;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace KnockoffPipeline.Formats;

/// <summary>
/// Writes a record as <see cref="ResultJson"/> would, and a test holds the two alike. The serialiser's first call compiles
/// generic code for each value type, which takes most of the time of a whole short run; this walk needs none.
/// </summary>
internal sealed class JsonOutput(Utf8JsonWriter writer)
{
    private const int BufferBytes = 60_000;

    private readonly Dictionary<Type, Field[]> fields = [];

    public static JsonNamingPolicy FieldNames => JsonNamingPolicy.SnakeCaseLower;

    /// <summary>How an enumeration's values are spelt: RandomIntercept is random-intercept.</summary>
    public static JsonNamingPolicy Words => JsonNamingPolicy.KebabCaseLower;

    /// <summary>The text of an object that starts with its format's version.</summary>
    public static string Document(int format, object record)
    {
        using var bytes = new MemoryStream();
        Write(bytes, format, record, isIndented: true);
        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    /// <summary>The same for one that is too long to hold.</summary>
    public static void Write(Stream bytes, int format, object record, bool isIndented)
    {
        // The file is never placed in a page, so names in any script can stay readable.
        var options = new JsonWriterOptions
        {
            Indented = isIndented,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var writer = new Utf8JsonWriter(bytes, options))
        {
            writer.WriteStartObject();
            writer.WriteNumber("format", format);
            new JsonOutput(writer).WriteFields(record);
            writer.WriteEndObject();
        }

        bytes.Write("\n"u8);
    }

    private static Field[] FieldsOf(Type type) =>
        [
            .. type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
                .Where(property => !property.IsDefined(typeof(JsonIgnoreAttribute)))
                .Select(property => new Field(
                    property.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? FieldNames.ConvertName(property.Name),
                    property
                )),
        ];

    private void WriteFields(object record)
    {
        if (!fields.TryGetValue(record.GetType(), out var known))
            fields[record.GetType()] = known = FieldsOf(record.GetType());
        foreach (var field in known)
        {
            writer.WritePropertyName(field.Name);
            Write(field.Property.GetValue(record));
        }
    }

    private void Write(object? value)
    {
        switch (value)
        {
            // JSON has no infinity, so that is null too.
            case null or double.NaN or double.PositiveInfinity or double.NegativeInfinity:
                writer.WriteNullValue();
                break;
            case string or Level:
                writer.WriteStringValue(value.ToString());
                break;
            case Enum word:
                writer.WriteStringValue(Words.ConvertName(word.ToString()));
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case int or long:
                writer.WriteNumberValue(Convert.ToInt64(value, null));
                break;
            case double number:
                writer.WriteNumberValue(number);
                break;
            case double[] numbers when Array.TrueForAll(numbers, double.IsFinite):
                writer.WriteStartArray();
                foreach (var number in numbers)
                {
                    writer.WriteNumberValue(number);
                    FlushIfFull();
                }

                writer.WriteEndArray();
                break;
            case IEnumerable items:
                writer.WriteStartArray();
                foreach (var item in items)
                    Write(item);
                writer.WriteEndArray();
                break;
            default:
                writer.WriteStartObject();
                WriteFields(value);
                writer.WriteEndObject();
                break;
        }

        FlushIfFull();
    }

    private void FlushIfFull()
    {
        if (writer.BytesPending > BufferBytes)
            writer.Flush();
    }

    private sealed record Field(string Name, PropertyInfo Property);
}

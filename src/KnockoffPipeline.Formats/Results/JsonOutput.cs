using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace KnockoffPipeline.Formats;

/// <summary>Writes a stored result field by field. Every field is always there, as null if it has no value.</summary>
internal sealed class JsonOutput
{
    private readonly Utf8JsonWriter writer;

    private JsonOutput(Utf8JsonWriter writer) => this.writer = writer;

    /// <summary>The text of an object that starts with its format's version.</summary>
    public static string Document(int format, Action<JsonOutput> fields)
    {
        using var bytes = new MemoryStream();
        // The file is never placed in a page, so names in any script can stay readable.
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var writer = new Utf8JsonWriter(bytes, options))
        {
            writer.WriteStartObject();
            fields(new JsonOutput(writer).Whole("format", format));
            writer.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length) + "\n";
    }

    /// <summary>A value's name as it is stored: RandomIntercept is random-intercept.</summary>
    public static string Spell(Enum value)
    {
        var word = new StringBuilder();
        foreach (var letter in value.ToString())
            word.Append(char.IsUpper(letter) && word.Length > 0 ? "-" : "").Append(char.ToLowerInvariant(letter));
        return word.ToString();
    }

    public JsonOutput Text(string name, string? value)
    {
        writer.WriteString(name, value);
        return this;
    }

    public JsonOutput Word(string name, Enum? value) => Text(name, value is null ? null : Spell(value));

    public JsonOutput Flag(string name, bool value)
    {
        writer.WriteBoolean(name, value);
        return this;
    }

    public JsonOutput Whole(string name, long? value)
    {
        if (value is null)
            return Text(name, null);
        writer.WriteNumber(name, value.Value);
        return this;
    }

    /// <summary>JSON has no infinity, so that is null too.</summary>
    public JsonOutput Number(string name, double? value)
    {
        if (value is not { } number || !double.IsFinite(number))
            return Text(name, null);
        writer.WriteNumber(name, number);
        return this;
    }

    public JsonOutput Texts(string name, IEnumerable<string>? values)
    {
        if (values is null)
            return Text(name, null);
        writer.WriteStartArray(name);
        foreach (var value in values)
            writer.WriteStringValue(value);
        writer.WriteEndArray();
        return this;
    }

    public JsonOutput Child<T>(string name, T? value, Action<JsonOutput, T> fields)
        where T : class
    {
        if (value is null)
            return Text(name, null);
        writer.WriteStartObject(name);
        fields(this, value);
        writer.WriteEndObject();
        return this;
    }

    public JsonOutput Children<T>(string name, IEnumerable<T> values, Action<JsonOutput, T> fields)
    {
        writer.WriteStartArray(name);
        foreach (var value in values)
        {
            writer.WriteStartObject();
            fields(this, value);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
        return this;
    }
}

using System.Text.Json;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>A value in a stored result, which knows its place for the sake of error messages.</summary>
internal sealed class JsonInput
{
    private const string Remedy = "Restore the file, or run the analysis again.";
    private readonly JsonElement element;
    private readonly string file;
    private readonly string place;

    private JsonInput(JsonElement element, string file, string place) =>
        (this.element, this.file, this.place) = (element, file, place);

    /// <summary>This value, or null if it is null or absent.</summary>
    public JsonInput? Optional => element.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined ? null : this;

    public JsonInput this[string name]
    {
        get
        {
            Expect(element.ValueKind == JsonValueKind.Object, "an object");
            return new JsonInput(
                element.TryGetProperty(name, out var field) ? field : default,
                file,
                place == "" ? name : $"{place}.{name}"
            );
        }
    }

    /// <summary>Reads a file of the given format or an older one. Unknown fields are passed over.</summary>
    public static T Read<T>(string file, int newestFormat, Func<JsonInput, T> read)
    {
        using var document = Parse(file);
        var root = new JsonInput(document.RootElement, file, "");
        var format = root["format"].Whole(least: 1);
        if (format > newestFormat)
        {
            throw new InputException(
                $"{file} has format {format}, and this version of knockoff reads up to {newestFormat}. Update knockoff."
            );
        }

        return read(root);
    }

    public string Text()
    {
        Expect(element.ValueKind == JsonValueKind.String, "text");
        try
        {
            return element.GetString()!;
        }
        catch (InvalidOperationException)
        {
            throw Damaged("valid UTF-8 text");
        }
    }

    public bool Flag()
    {
        Expect(element.ValueKind is JsonValueKind.True or JsonValueKind.False, "true or false");
        return element.GetBoolean();
    }

    public double Number()
    {
        Expect(element.ValueKind == JsonValueKind.Number && double.IsFinite(element.GetDouble()), "a number");
        return element.GetDouble();
    }

    public double Share()
    {
        Expect(Number() is >= 0 and <= 1, "between 0 and 1");
        return Number();
    }

    public int Whole(int least = 0) =>
        element.ValueKind == JsonValueKind.Number && element.TryGetInt32(out var value) && value >= least
            ? value
            : throw Damaged($"a whole number of at least {least}");

    public long Seed() =>
        element.ValueKind == JsonValueKind.Number && element.TryGetInt64(out var value) ? value : throw Damaged("a whole number");

    public T Word<T>()
        where T : struct, Enum
    {
        var values = Enum.GetValues<T>();
        var words = Array.ConvertAll(values, value => JsonOutput.Spell(value));
        var index = Array.IndexOf(words, Text());
        return index >= 0 ? values[index] : throw Damaged($"one of {string.Join(", ", words)}");
    }

    public List<T> List<T>(Func<JsonInput, T> read)
    {
        Expect(element.ValueKind == JsonValueKind.Array, "a list");
        return [.. element.EnumerateArray().Select((item, index) => read(new JsonInput(item, file, $"{place}[{index}]")))];
    }

    public List<string> Texts() => List(item => item.Text());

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

    private void Expect(bool holds, string expected)
    {
        if (!holds)
            throw Damaged(expected);
    }

    private InputException Damaged(string expected)
    {
        var fault = element.ValueKind == JsonValueKind.Undefined ? "is missing" : $"should be {expected}";
        return new InputException($"{file} is damaged: {(place == "" ? "its content" : $"'{place}'")} {fault}. {Remedy}");
    }
}

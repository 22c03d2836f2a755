using System.Globalization;
using System.Text.Json.Nodes;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>What a YAML value may be. One description serves both the checks and the JSON Schema for editors.</summary>
internal abstract class Shape
{
    /// <summary>What is expected, as in "takes a whole number".</summary>
    public abstract string Expected { get; }

    /// <summary>Whether a list here is the value itself, and not the axis of a study's grid.</summary>
    public virtual bool TakesList => false;

    /// <summary>The value without its faulty parts, which are added to the problems; null if nothing of it is left.</summary>
    public abstract Node? Check(Node node, string name, Problems problems);

    /// <param name="grids">Whether lists may stand for single values, as in a study.</param>
    public abstract JsonObject Schema(bool grids);

    /// <summary>The shape under a key, if this is a mapping that knows it.</summary>
    public virtual Shape? Child(string key) => null;

    /// <summary>The schema of a value that may, in a grid, be a list of such values.</summary>
    protected static JsonObject SchemaOfValue(Shape shape, bool grids) =>
        grids && !shape.TakesList
            ? AnyOf(shape.Schema(grids), new JsonObject { ["type"] = "array", ["items"] = shape.Schema(grids) })
            : shape.Schema(grids);

    protected static JsonObject AnyOf(params JsonNode[] schemas) => new() { ["anyOf"] = new JsonArray(schemas) };

    protected Node? Reject(Node node, string name, Problems problems, string advice = "")
    {
        var found = node switch
        {
            Scalar scalar => $"'{scalar.Text}'",
            Sequence => "a list",
            _ => "keys and values",
        };
        problems.Add(node.Place, $"'{name}' takes {Expected}, not {found}.{advice}");
        return null;
    }
}

/// <summary>Any scalar, as it is written: <c>no</c> and <c>2020</c> are names like any other.</summary>
internal sealed class TextShape(string expected = "one name") : Shape
{
    public override string Expected => expected;

    public override Node? Check(Node node, string name, Problems problems) => node as Scalar ?? Reject(node, name, problems);

    public override JsonObject Schema(bool grids) => new() { ["type"] = new JsonArray("string", "number", "boolean") };
}

/// <summary>A finite number between bounds, which are inclusive unless it is open.</summary>
internal sealed class NumberShape(double least = double.NegativeInfinity, double most = double.PositiveInfinity) : Shape
{
    public bool Whole { get; init; }

    public bool Open { get; init; }

    public override string Expected =>
        (Whole ? "a whole number" : "a number")
        + (double.IsFinite(least), double.IsFinite(most)) switch
        {
            (true, true) => Open ? $" above {least} and below {most}" : $" from {least} to {most}",
            (true, false) => Open ? $" above {least}" : $" of at least {least}",
            (false, true) => $" of at most {most}",
            _ => "",
        };

    public static NumberShape Count(double least, double most) => new(least, most) { Whole = true };

    public override Node? Check(Node node, string name, Problems problems) =>
        node is Scalar scalar
        && double.TryParse(scalar.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && double.IsFinite(value)
        && (!Whole || double.IsInteger(value))
        && (Open ? value > least && value < most : value >= least && value <= most)
            ? node
            : Reject(node, name, problems);

    public override JsonObject Schema(bool grids)
    {
        var schema = new JsonObject { ["type"] = Whole ? "integer" : "number" };
        if (double.IsFinite(least))
            schema[Open ? "exclusiveMinimum" : "minimum"] = least;
        if (double.IsFinite(most))
            schema[Open ? "exclusiveMaximum" : "maximum"] = most;
        return schema;
    }
}

internal sealed class FlagShape : Shape
{
    public override string Expected => "true or false";

    public static bool? Parse(string text) =>
        text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => null,
        };

    public override Node? Check(Node node, string name, Problems problems) =>
        node is Scalar scalar && Parse(scalar.Text) is not null ? node : Reject(node, name, problems);

    public override JsonObject Schema(bool grids) => new() { ["type"] = "boolean" };
}

internal sealed class ChoiceShape(params IReadOnlyList<string> choices) : Shape
{
    public override string Expected => string.Join(" | ", choices);

    public override Node? Check(Node node, string name, Problems problems)
    {
        if (node is not Scalar scalar)
            return Reject(node, name, problems);
        if (choices.FirstOrDefault(choice => choice.Equals(scalar.Text, StringComparison.OrdinalIgnoreCase)) is { } known)
            return scalar with { Text = known };
        var hint = Spelling.Hint(scalar.Text, choices);
        return Reject(node, name, problems, hint.EndsWith('?') ? $" {hint}" : "");
    }

    public override JsonObject Schema(bool grids) =>
        new() { ["enum"] = new JsonArray([.. choices.Select(choice => (JsonNode)choice)]) };
}

/// <summary>A list; a single item may stand without brackets.</summary>
internal sealed class ListShape(Shape item) : Shape
{
    public override string Expected => "a list";

    public override bool TakesList => true;

    public override Node? Check(Node node, string name, Problems problems) =>
        new Sequence(
            node.Place,
            [.. ((node as Sequence)?.Items ?? [node]).Select(one => item.Check(one, name, problems)).OfType<Node>()]
        );

    public override JsonObject Schema(bool grids) =>
        AnyOf(new JsonObject { ["type"] = "array", ["items"] = item.Schema(false) }, item.Schema(false));
}

/// <summary>A key of a mapping, with one line of help.</summary>
internal sealed record Key(string Name, Shape Shape, string Help, bool IsRequired = false);

/// <summary>A mapping with known keys. Null counts as left out, and so does an empty list or section.</summary>
internal sealed class MapShape(params IReadOnlyList<Key> keys) : Shape
{
    public IReadOnlyList<Key> Keys => keys;

    /// <summary>Adds to the schema what the keys alone do not say.</summary>
    public Action<JsonObject, bool>? Refine { get; init; }

    public override string Expected =>
        keys.Count == 0 ? "no keys" : $"keys and values ({string.Join(", ", keys.Select(key => key.Name))})";

    public override Shape? Child(string key) => keys.FirstOrDefault(known => known.Name == key)?.Shape;

    public override Node? Check(Node node, string name, Problems problems)
    {
        if (node is not Mapping map)
            return Reject(node, name, problems);
        var kept = new List<Entry>();
        foreach (var entry in map.Entries)
        {
            var isBlank = entry.Value is Scalar { Text: "", IsQuoted: false };
            if (Child(entry.Key) is not { } shape)
                problems.Add(entry.Place, $"'{name}' has no key '{entry.Key}'. {Hint(entry.Key)}");
            else if (isBlank && shape is not (ListShape or MapShape or DictionaryShape))
                problems.Add(entry.Place, $"'{entry.Key}' has no value. Give it one, or remove the key.");
            else if (entry.Value is not Scalar { IsNothing: true } && shape.Check(entry.Value, entry.Key, problems) is { } value)
                kept.Add(entry with { Value = value });
        }

        foreach (var key in keys.Where(key => key.IsRequired && map[key.Name] is null or Scalar { IsNothing: true }))
            problems.Add(map.Place, $"'{name}' needs the key '{key.Name}'. {key.Help}");
        return map with { Entries = kept };
    }

    public override JsonObject Schema(bool grids)
    {
        var properties = new JsonObject();
        foreach (var key in keys)
        {
            var property = properties[key.Name] = SchemaOfValue(key.Shape, grids);
            property["description"] = key.Help;
        }

        // A scenario may take a required key from those that all share.
        var required = new JsonArray([.. keys.Where(key => key.IsRequired && !grids).Select(key => (JsonNode)key.Name)]);
        var schema = new JsonObject
        {
            ["type"] = "object",
            ["properties"] = properties,
            ["required"] = required,
            ["additionalProperties"] = false,
        };
        Refine?.Invoke(schema, grids);
        return schema;
    }

    // A key at the wrong depth is a commoner slip than a wrong spelling.
    private string Hint(string given) =>
        keys.FirstOrDefault(key => key.Shape is MapShape && key.Shape.Child(given) is not null) is { } parent
            ? $"It belongs under '{parent.Name}'."
            : Spelling.Hint(given, keys.Select(key => key.Name));
}

/// <summary>A mapping with any keys, such as the names of columns.</summary>
internal sealed class DictionaryShape(Shape? value) : Shape
{
    public override string Expected => "keys and values";

    public override Shape? Child(string key) => value ?? new TextShape();

    public override Node? Check(Node node, string name, Problems problems) =>
        node is not Mapping map
            ? Reject(node, name, problems)
            : map with
            {
                Entries =
                [
                    .. map
                        .Entries.Select(entry =>
                            entry with
                            {
                                Value = (value is null ? entry.Value : value.Check(entry.Value, entry.Key, problems))!,
                            }
                        )
                        .Where(entry => entry.Value is not null),
                ],
            };

    public override JsonObject Schema(bool grids) =>
        new() { ["type"] = "object", ["additionalProperties"] = value is null ? true : SchemaOfValue(value, grids) };
}

/// <summary>One shape for a mapping and another for anything else.</summary>
internal sealed class EitherShape(Shape plain, Shape mapping) : Shape
{
    public override string Expected => $"{plain.Expected}, or {mapping.Expected}";

    public override bool TakesList => plain.TakesList;

    public override Shape? Child(string key) => mapping.Child(key);

    public override Node? Check(Node node, string name, Problems problems) =>
        (node is Mapping ? mapping : plain).Check(node, name, problems);

    public override JsonObject Schema(bool grids) => AnyOf(plain.Schema(grids), mapping.Schema(grids));
}

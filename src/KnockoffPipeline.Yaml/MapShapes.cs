using System.Text.Json.Nodes;

namespace KnockoffPipeline.Yaml;

/// <summary>A key of a mapping, with one line of help.</summary>
internal sealed record Key(string Name, Shape Shape, string Help, bool IsRequired = false);

/// <summary>A mapping with known keys. Null counts as left out, and so does an empty list or section.</summary>
internal sealed class MapShape(params IReadOnlyList<Key> keys) : Shape
{
    public IReadOnlyList<Key> Keys => keys;

    /// <summary>Adds to the schema what the keys alone do not say.</summary>
    public Action<JsonObject, bool>? Refine { get; init; }

    /// <summary>The shape under any other key; null if there may be none.</summary>
    public Shape? Others { get; init; }

    public override string Expected =>
        keys.Count == 0 ? "no keys" : $"keys and values ({string.Join(", ", keys.Select(key => key.Name))})";

    public override Shape? Child(string key) => keys.FirstOrDefault(known => known.Name == key)?.Shape ?? Others;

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
            else if (isBlank && shape is not (ListShape { MayNotBeBlank: false } or MapShape or DictionaryShape))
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
            ["additionalProperties"] = Others is null ? false : SchemaOfValue(Others, grids),
        };
        Refine?.Invoke(schema, grids);
        return schema;
    }

    // A key at the wrong depth is a commoner slip than a wrong spelling.
    private string Hint(string given) =>
        keys.FirstOrDefault(key => key.Shape is MapShape inner && inner.Keys.Any(known => known.Name == given)) is { } parent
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

    public override string Placeholder => plain.Placeholder;

    public override Shape? Child(string key) => mapping.Child(key);

    public override Node? Check(Node node, string name, Problems problems) =>
        (node is Mapping ? mapping : plain).Check(node, name, problems);

    public override JsonObject Schema(bool grids) => AnyOf(plain.Schema(grids), mapping.Schema(grids));
}

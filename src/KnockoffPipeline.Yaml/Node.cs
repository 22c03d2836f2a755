namespace KnockoffPipeline.Yaml;

/// <summary>A YAML value with its place, such as <c>wages.yaml, line 4</c>. Scalars stay text until a key asks for more.</summary>
internal abstract record Node(string Place);

/// <summary>A value with no parts. One without quotes may stand for nothing.</summary>
internal sealed record Scalar(string Place, string Text, bool IsQuoted) : Node(Place)
{
    public bool IsNothing => !IsQuoted && Text is ("" or "~" or "null");
}

internal sealed record Sequence(string Place, IReadOnlyList<Node> Items) : Node(Place);

internal sealed record Entry(string Key, string Place, Node Value);

internal sealed record Mapping(string Place, IReadOnlyList<Entry> Entries) : Node(Place)
{
    public Node? this[string key] => Entries.FirstOrDefault(entry => entry.Key == key)?.Value;

    /// <summary>The mapping under a key; an empty one if there is none.</summary>
    public Mapping Section(string key) => this[key] as Mapping ?? new Mapping(Place, []);

    public Mapping Without(params string[] keys) => new(Place, [.. Entries.Where(entry => !keys.Contains(entry.Key))]);

    /// <summary>Sets one key, in its old position if it has one.</summary>
    public Mapping With(string key, Node value) =>
        new(
            Place,
            this[key] is null
                ? [.. Entries, new Entry(key, value.Place, value)]
                : [.. Entries.Select(entry => entry.Key == key ? entry with { Value = value } : entry)]
        );

    /// <summary>Merges other values in, key by key at every depth, except under the keys that are replaced whole.</summary>
    public Mapping Merge(Mapping overrides, params string[] replaced) =>
        overrides.Entries.Aggregate(this, (merged, entry) =>
            merged.With(
                entry.Key,
                merged[entry.Key] is Mapping old && entry.Value is Mapping inner && !replaced.Contains(entry.Key)
                    ? old.Merge(inner, replaced)
                    : entry.Value
            )
        ) with
        {
            Place = overrides.Entries.Count > 0 ? overrides.Place : Place,
        };
}

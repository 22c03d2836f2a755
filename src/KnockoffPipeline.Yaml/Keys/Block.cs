namespace KnockoffPipeline.Yaml;

/// <summary>The document that is being read, and where its problems go.</summary>
internal sealed record Reading(YamlDocument Document, Problems Problems)
{
    /// <summary>For values on the command line, whose paths start from the working folder.</summary>
    public static Reading OfOptions(Problems problems) => new(new YamlDocument("", "", Environment.CurrentDirectory), problems);
}

/// <summary>Keys with their values, to be written one a line.</summary>
internal sealed record Lines(IReadOnlyList<(string Key, object Value)> Entries);

/// <summary>
/// The keys of one YAML mapping, each tied to the settings that it fills. A declaration here is all that a key needs: it gives the
/// check, the schema, the reading and the line in a resolved pipeline. Keys are read and written in the order of their declaration.
/// </summary>
internal sealed class Block<T>
{
    private readonly Binding[] bindings;

    public Block()
        : this([]) { }

    private Block(Binding[] bindings) => this.bindings = bindings;

    public Key[] Keys => Array.ConvertAll(bindings, binding => binding.Key);

    public MapShape Shape => new(Keys);

    /// <summary>The block with one more key.</summary>
    /// <param name="name">The key.</param>
    /// <param name="takes">What its value may be.</param>
    /// <param name="help">One line, for editors and for the message that a required key is missing.</param>
    /// <param name="set">Called only if the key is given.</param>
    /// <param name="get">What to write. Null and an empty list write nothing.</param>
    /// <param name="isRequired">Whether it must be given.</param>
    public Block<T> Key<TValue>(
        string name,
        Takes<TValue> takes,
        string help,
        Func<T, TValue, T> set,
        Func<T, object?>? get = null,
        bool isRequired = false
    ) =>
        With(
            new Key(name, takes.Shape, help, isRequired),
            (old, node, reading) => set(old, takes.Read(node, reading)),
            get ?? (_ => null)
        );

    /// <summary>The block with a key whose value is needed before the settings exist, and so is read by name.</summary>
    public Block<T> Key(string name, Shape shape, string help, Func<T, object?> get) =>
        With(new Key(name, shape, help), (old, _, _) => old, get);

    /// <summary>The block with a key that holds further keys of the same settings.</summary>
    public Block<T> Section(string name, string help, Block<T> inner, Func<T, bool>? isWritten = null, bool isRequired = false) =>
        With(
            new Key(name, inner.Shape, help, isRequired),
            (old, node, reading) => inner.Read(old, (Mapping)node, reading),
            settings => isWritten?.Invoke(settings) == false ? null : inner.Write(settings)
        );

    /// <summary>The block as the value of a key: what it makes of some initial settings.</summary>
    public Takes<T> From(T initial) => new(Shape, (node, reading) => Read(initial, (Mapping)node, reading));

    public Block<T> Only(params string[] names) => new(Array.FindAll(bindings, binding => names.Contains(binding.Key.Name)));

    /// <summary>The settings with what a mapping says of them. It must have passed the check of its shape.</summary>
    public T Read(T settings, Mapping given, Reading reading)
    {
        foreach (var binding in bindings)
        {
            if (given[binding.Key.Name] is { } node)
                settings = binding.Read(settings, node, reading);
        }

        return settings;
    }

    public Lines Write(T settings)
    {
        var entries = new List<(string, object)>();
        foreach (var binding in bindings)
        {
            if (
                binding.Write(settings)
                is { } value
                    and not (Lines { Entries.Count: 0 } or IReadOnlyCollection<object> { Count: 0 })
            )
            {
                entries.Add((binding.Key.Name, value));
            }
        }

        return new Lines(entries);
    }

    private Block<T> With(Key key, Func<T, Node, Reading, T> read, Func<T, object?> write) =>
        new([.. bindings, new Binding(key, read, write)]);

    private sealed record Binding(Key Key, Func<T, Node, Reading, T> Read, Func<T, object?> Write);
}

namespace KnockoffPipeline.Abstractions;

/// <summary>The type of an option's value.</summary>
public enum OptionKind
{
    /// <summary>An <see cref="int"/>.</summary>
    WholeNumber,

    /// <summary>A finite <see cref="double"/>.</summary>
    Number,

    /// <summary>A <see cref="bool"/>.</summary>
    Flag,

    /// <summary>Any text.</summary>
    Text,

    /// <summary>One of <see cref="PluginOption.Choices"/>.</summary>
    Choice,

    /// <summary>A file that the pipeline must name. The plugin gets its full path.</summary>
    File,
}

/// <summary>A typed option. The host checks a pipeline's values against it before any work.</summary>
public sealed class PluginOption
{
    private PluginOption(string name, OptionKind kind, object? defaultValue, string help)
    {
        Name = name;
        Kind = kind;
        Default = defaultValue;
        Help = help;
    }

    /// <summary>The key under <c>options</c>.</summary>
    public string Name { get; }

    /// <summary>The type of the value.</summary>
    public OptionKind Kind { get; }

    /// <summary>The value when the pipeline gives none; null if it must give one.</summary>
    public object? Default { get; }

    /// <summary>One line of help.</summary>
    public string Help { get; }

    /// <summary>The least value of a number.</summary>
    public double Minimum { get; private init; } = double.NegativeInfinity;

    /// <summary>The greatest value of a number.</summary>
    public double Maximum { get; private init; } = double.PositiveInfinity;

    /// <summary>The values of a choice.</summary>
    public IReadOnlyList<string> Choices { get; private init; } = [];

    /// <summary>Declares a whole number within inclusive bounds.</summary>
    public static PluginOption WholeNumber(string name, int defaultValue, int minimum, int maximum, string help) =>
        new(name, OptionKind.WholeNumber, defaultValue, help) { Minimum = minimum, Maximum = maximum };

    /// <summary>Declares a number within inclusive bounds.</summary>
    public static PluginOption Number(string name, double defaultValue, double minimum, double maximum, string help) =>
        new(name, OptionKind.Number, defaultValue, help) { Minimum = minimum, Maximum = maximum };

    /// <summary>Declares a value that is true or false.</summary>
    public static PluginOption Flag(string name, bool defaultValue, string help) =>
        new(name, OptionKind.Flag, defaultValue, help);

    /// <summary>Declares free text.</summary>
    public static PluginOption Text(string name, string defaultValue, string help) =>
        new(name, OptionKind.Text, defaultValue, help);

    /// <summary>Declares one of several words; the first is the default.</summary>
    public static PluginOption Choice(string name, IReadOnlyList<string> choices, string help) =>
        new(name, OptionKind.Choice, choices[0], help) { Choices = choices };

    /// <summary>Declares a file that the pipeline must name, relative to itself.</summary>
    public static PluginOption File(string name, string help) => new(name, OptionKind.File, null, help);
}

/// <summary>The values of a plugin's options.</summary>
public sealed class OptionValues
{
    /// <summary>Takes each declared option from <paramref name="given"/>, or else its default.</summary>
    public OptionValues(PluginInfo plugin, IReadOnlyDictionary<string, object>? given = null)
    {
        var values = new Dictionary<string, object>();
        foreach (var option in plugin.Options)
        {
            if ((given?.GetValueOrDefault(option.Name) ?? option.Default) is { } value)
                values[option.Name] = value;
        }

        All = values;
    }

    /// <summary>Every value, by the option's name.</summary>
    public IReadOnlyDictionary<string, object> All { get; }

    /// <summary>The value of a whole number.</summary>
    public int WholeNumber(string name) => Get<int>(name);

    /// <summary>The value of a number.</summary>
    public double Number(string name) => Get<double>(name);

    /// <summary>The value of a flag.</summary>
    public bool Flag(string name) => Get<bool>(name);

    /// <summary>The value of a text or a choice, or the full path of a file.</summary>
    public string Text(string name) => Get<string>(name);

    private T Get<T>(string name) =>
        All.GetValueOrDefault(name) is T value
            ? value
            : throw new ArgumentException($"No option '{name}' of type {typeof(T).Name} has a value.", nameof(name));
}

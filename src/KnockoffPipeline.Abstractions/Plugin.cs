namespace KnockoffPipeline.Abstractions;

/// <summary>
/// A generator or a selector. The host makes one instance of each class that implements this and has a public
/// parameterless constructor, calls it from many threads at once, and disposes it at the end if it is disposable.
/// </summary>
public interface IPlugin
{
    /// <summary>The plugin's name, its options and what it supports.</summary>
    PluginInfo Info { get; }
}

/// <summary>What a plugin declares about itself.</summary>
/// <param name="name">The name that pipelines use: lower-case letters, digits and hyphens.</param>
/// <param name="summary">One line for <c>knockoff plugins list</c>.</param>
public sealed class PluginInfo(string name, string summary)
{
    /// <summary>The name that pipelines use.</summary>
    public string Name { get; } = name;

    /// <summary>One line that says what the plugin does.</summary>
    public string Summary { get; } = summary;

    /// <summary>The options that a pipeline may set.</summary>
    public IReadOnlyList<PluginOption> Options { get; init; } = [];

    /// <summary>The kinds of variable that the plugin accepts. By default, all.</summary>
    public IReadOnlyList<VariableKind> VariableKinds { get; init; } =
    [VariableKind.Numeric, VariableKind.Binary, VariableKind.Categorical];

    /// <summary>The kinds of response that a selector accepts. By default, all.</summary>
    public IReadOnlyList<ResponseKind> ResponseKinds { get; init; } = [ResponseKind.Numeric, ResponseKind.Binary];

    /// <summary>
    /// Whether a generator's knockoff of a binary or categorical variable is one too. Otherwise the knockoff is
    /// a block of numbers that has the right covariances.
    /// </summary>
    public bool KeepsKinds { get; init; }

    /// <summary>The source of the method, as it should stand in a list of references.</summary>
    public string? Citation { get; init; }
}

/// <summary>What the host gives a plugin for one call.</summary>
/// <param name="options">The values of the plugin's options.</param>
/// <param name="random">The call's own random stream.</param>
public sealed class PluginContext(OptionValues options, IRandomSource random)
{
    /// <summary>The values of the plugin's options, defaults included.</summary>
    public OptionValues Options { get; } = options;

    /// <summary>The only source of randomness that a plugin may use: it makes a seed repeat.</summary>
    public IRandomSource Random { get; } = random;

    /// <summary>Reports a problem that leaves the result usable, such as a fit that did not converge.</summary>
    public Action<string> Warn { get; init; } = static _ => { };

    /// <summary>Signalled when the user interrupts the run.</summary>
    public CancellationToken Cancellation { get; init; }
}

/// <summary>A seeded stream of random numbers, for one thread at a time.</summary>
public interface IRandomSource
{
    /// <summary>64 random bits, for instance to seed another generator.</summary>
    ulong NextBits();

    /// <summary>Uniform on [0, 1).</summary>
    double NextUniform();

    /// <summary>Standard normal.</summary>
    double NextNormal();

    /// <summary>Uniform on 0 to <paramref name="count"/> − 1.</summary>
    int NextIndex(int count);
}

/// <summary>Thrown by a plugin when the user's data or options do not suit it. The run ends with exit status 2.</summary>
/// <param name="message">What is wrong and what to change.</param>
public sealed class UnsuitableInputException(string message) : Exception(message);

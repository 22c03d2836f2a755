using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Core;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>What it takes to call a selector directly.</summary>
internal static class Calls
{
    public static PluginContext With(IPlugin plugin, int seed, params (string Name, object Value)[] options) =>
        new(new OptionValues(plugin.Info, options.ToDictionary()), Streams.forPlugin(StreamKey.FromSeed(seed)));

    /// <summary>A design in which each column is a numeric variable.</summary>
    public static Design Numeric(double[][] columns) =>
        new([.. columns.Select((_, j) => new Variable($"x{j + 1}", VariableKind.Numeric, j, 1))], columns);
}

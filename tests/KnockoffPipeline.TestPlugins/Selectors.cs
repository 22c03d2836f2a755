using KnockoffPipeline.Abstractions;
using YamlDotNet.Core;

namespace KnockoffPipeline.TestPlugins;

/// <summary>A fair selector that says which YamlDotNet it got, and misbehaves on request.</summary>
internal sealed class Outsider : IMomentSelector
{
    public PluginInfo Info { get; } =
        new("outsider", $"Uses YamlDotNet {typeof(Parser).Assembly.GetName().Version!.Major}.")
        {
            Options = [PluginOption.Choice("fault", ["none", "throw", "nan", "short", "cheat"], "What to do wrong.")],
        };

    public double[] Score(Moments moments, PluginContext context)
    {
        double Size(int start, int width) => moments.Products.Skip(start).Take(width).Sum(product => product * product);
        var w = moments.Variables.Select(v => Size(v.Start, v.Width) - Size(moments.Products.Length / 2 + v.Start, v.Width));
        return context.Options.Text("fault") switch
        {
            "throw" => throw new InvalidOperationException("Out of luck."),
            "nan" => [.. w.Select(_ => double.NaN)],
            "short" => [.. w.Skip(1)],
            "cheat" => [.. w.Select(Math.Abs)],
            _ => [.. w],
        };
    }
}

internal sealed class Misnamed : ISelector
{
    public PluginInfo Info { get; } = new("Not A Name", "Cannot be named in a pipeline.");
}

internal sealed class Idle : ISelector
{
    public PluginInfo Info { get; } = new("idle", "Neither scores nor chooses.");
}

internal sealed class FailsToStart : ISelector
{
    public FailsToStart() => throw new InvalidOperationException("No licence.");

    public PluginInfo Info { get; }
}

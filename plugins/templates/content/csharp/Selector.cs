using KnockoffPipeline.Abstractions;

namespace MyPlugin;

/// <summary>
/// Compares how strongly a variable and its knockoff correlate with the response. To work on the rows instead of
/// cross-products, implement <see cref="IRowSelector"/>.
/// </summary>
public sealed class Selector : IMomentSelector
{
    public PluginInfo Info { get; } =
        new("PLUGIN-NAME", "The difference in marginal correlation with the response.")
        {
            Options = [PluginOption.Number("power", 1, 0.1, 10, "The power to which each correlation is raised.")],
        };

    // Many threads call this at once: keep no state, and take any randomness from context.Random.
    public double[] Score(Moments moments, PluginContext context)
    {
        var p = moments.Products.Length / 2;
        var power = context.Options.Number("power");

        double Importance(int start, int width)
        {
            var explained = moments.Products.Skip(start).Take(width).Sum(product => product * product);
            return Math.Pow(explained / moments.ResponseSquares, power / 2);
        }

        // Both get the same treatment, so swapping them only changes the sign. The error bound needs that.
        return [.. moments.Variables.Select(v => Importance(v.Start, v.Width) - Importance(p + v.Start, v.Width))];
    }
}

// Written against release 0.1.0. It must compile and run unchanged.
using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Stored;

/// <summary>Permutes the rows, which gives knockoffs only of independent predictors.</summary>
internal sealed class Shuffle : IGenerator
{
    public PluginInfo Info { get; } = new("shuffle", "The predictors in another order of rows.");

    public IKnockoffSampler Prepare(Design design, PluginContext context) => new Sampler(design);

    private sealed class Sampler(Design design) : IKnockoffSampler
    {
        public double[][] Draw(PluginContext context)
        {
            var keys = Enumerable.Range(0, design.Rows).Select(_ => context.Random.NextNormal()).ToArray();
            var order = Enumerable.Range(0, design.Rows).OrderBy(row => keys[row]).ToArray();
            var columns = design.Columns.Select(column => order.Select(row => column[row]).ToArray()).ToArray();
            foreach (var column in columns)
                design.Project?.Invoke(column);
            return columns;
        }
    }
}

internal sealed class Covariance : IRowSelector
{
    public PluginInfo Info { get; } = new("covariance", "The difference in weighted covariance with the response.");

    public double[] Score(Design design, double[][] knockoffs, Response response, PluginContext context)
    {
        double Size(double[] column) =>
            Math.Abs(column.Select((x, row) => x * response.Values[row] * (response.Weights?[row] ?? 1)).Sum());
        double Importance(double[][] columns, Variable variable) =>
            columns.Skip(variable.Start).Take(variable.Width).Sum(Size) / design.DegreesOfFreedom;
        return [.. design.Variables.Select(variable => Importance(design.Columns, variable) - Importance(knockoffs, variable))];
    }
}

internal sealed class Products : IMomentSelector
{
    public PluginInfo Info { get; } =
        new("products", "The difference in marginal correlation with the response.")
        {
            Options = [PluginOption.Number("power", 1, 0.1, 10, "The power to which each correlation is raised.")],
        };

    public double[] Score(Moments moments, PluginContext context)
    {
        double Importance(int start, int width) =>
            Math.Pow(
                moments.Products.Skip(start).Take(width).Sum(product => product * product) / moments.ResponseSquares,
                context.Options.Number("power") / 2
            );
        var p = moments.Gram.Length / 2;
        return [.. moments.Variables.Select(v => Importance(v.Start, v.Width) - Importance(p + v.Start, v.Width))];
    }
}

using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Forest;

/// <summary>W is a variable's random-forest importance less its knockoff's, as a share of the response's variance.</summary>
internal sealed class ForestSelector : IRowSelector
{
    public PluginInfo Info { get; } =
        new("forest", "Random-forest importance, for effects that are not linear.")
        {
            Options =
            [
                PluginOption.WholeNumber("trees", 100, 1, 100_000, "The number of trees a draw."),
                PluginOption.WholeNumber("depth", 8, 1, 64, "The most splits from a tree's root to a leaf."),
                PluginOption.WholeNumber("leaf", 5, 1, 1_000_000, "The fewest rows in a leaf."),
                PluginOption.Number("share", 0.33, 0, 1, "The share of the variables tried at each split; at least one is."),
            ],
            Citation = "Breiman, L. (2001). Random forests. Machine Learning, 45, 5–32.",
        };

    public double[] Score(Design design, double[][] knockoffs, Response response, PluginContext context)
    {
        var options = context.Options;
        var pairs = new KnockoffPairs(design, knockoffs);
        var tried = Math.Max(1, (int)Math.Ceiling(options.Number("share") * design.Variables.Count));
        var shape = new TreeShape(options.WholeNumber("depth"), options.WholeNumber("leaf"), tried);
        if ((design.Rows + 1) / 2 < 2 * shape.LeastLeaf)
        {
            context.Warn(
                $"Half of {design.Rows} rows cannot fill two leaves of {shape.LeastLeaf}, so no tree can split. Lower the option 'leaf'."
            );
        }

        Feature[][] sides =
        [
            .. design
                .Variables.Index()
                .SelectMany(entry =>
                    new[]
                    {
                        Feature.Of(pairs.First.AsSpan(entry.Item.Start, entry.Item.Width).ToArray()),
                        Feature.Of(pairs.Second.AsSpan(entry.Item.Start, entry.Item.Width).ToArray()),
                    }
                ),
        ];
        var grower = new Grower(sides, Standardised(response), shape, new Rng(context.Random.NextBits()));
        var trees = options.WholeNumber("trees");
        for (var tree = 0; tree < trees; tree++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            grower.GrowTree();
        }

        double Share(int side) => Math.Max(grower.Importance[side], 0) / (design.Rows / 2.0 * trees);
        return pairs.Restore([.. Enumerable.Range(0, design.Variables.Count).Select(v => Share(2 * v) - Share(2 * v + 1))]);
    }

    /// <summary>The rows, with the mean and the covariates taken out of the response and its variance made 1.</summary>
    private static Tally[] Standardised(Response response)
    {
        var y = response.Values.AsSpan().ToArray();
        var weights = response.Weights ?? Vectors.Filled(y.Length, 1);
        double[][] fixedPart = [Vectors.Filled(y.Length, 1), .. response.Covariates];
        var weighted = new double[y.Length];
        Vectors.ShiftAndMultiply(weighted, y, 0, weights);
        var fit = new Cholesky(CrossProducts.Gram(fixedPart, weights)).Solve(Matrices.ApplyTransposed(fixedPart, weighted));
        Vectors.AddScaled(y, -1, Matrices.Apply(fixedPart, fit));
        Vectors.ShiftAndMultiply(weighted, y, 0, weights);
        var spread = Math.Sqrt(Vectors.Dot(weighted, y) / y.Length);
        return [.. weighted.Select((value, row) => new Tally(weights[row], spread > 0 ? value / spread : 0, 1))];
    }
}

using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Lasso;

/// <summary>W = ‖b‖ − ‖b̃‖ from a lasso on the standardised [X, X̃], at the λ of least cross-validated error.</summary>
internal sealed class LassoCvSelector : IRowSelector
{
    private const double SmallestRatio = 1.0 / 2000;

    public PluginInfo Info { get; } =
        new("lasso-cv", "Difference of lasso coefficients at the cross-validated penalty.")
        {
            Options = [CrossValidatedNet.LambdasOption(500), CrossValidatedNet.FoldsOption],
            Citation = Citations.Paths,
        };

    public double[] Score(Design design, double[][] knockoffs, Response response, PluginContext context)
    {
        var rng = new Rng(context.Random.NextBits());
        // The solver breaks ties by position, so a coin decides each variable's position.
        var swapped = design.Variables.Where(_ => rng.NextCoin()).ToList();
        double[][] columns = [.. design.Columns, .. knockoffs];
        Swap(columns, swapped);
        var options = new CvOptions(1, context.Options.WholeNumber("lambdas"), SmallestRatio, OneStandardError: false);
        var coefficients = CrossValidatedNet.Fit(columns, response, options, rng, context);
        Swap(coefficients, swapped);
        return Contrasts.OfNorms(design.Variables, coefficients);
    }

    private static void Swap<T>(T[] both, List<Variable> variables)
    {
        var p = both.Length / 2;
        foreach (var j in variables.SelectMany(variable => Enumerable.Range(variable.Start, variable.Width)))
            (both[j], both[p + j]) = (both[p + j], both[j]);
    }
}

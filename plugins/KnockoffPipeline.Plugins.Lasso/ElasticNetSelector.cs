using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Lasso;

/// <summary>Selects the variables that a cross-validated elastic net keeps. It is there for comparison.</summary>
internal sealed class ElasticNetSelector : IDirectSelector
{
    public PluginInfo Info { get; } =
        new("elastic-net", "Keeps what a cross-validated elastic net keeps; bounds no error rate.")
        {
            Options =
            [
                PluginOption.Number("alpha", 0.5, 0.001, 1, "The lasso's share of the penalty; 1 is the lasso."),
                PluginOption.Choice(
                    "lambda",
                    ["1se", "min"],
                    "The largest penalty within one standard error of the least error, or that of the least."
                ),
                CrossValidatedNet.LambdasOption(100),
                CrossValidatedNet.FoldsOption,
            ],
            Citation = Citations.Paths,
        };

    public bool[] Choose(Design design, Response response, PluginContext context)
    {
        var options = new CvOptions(
            context.Options.Number("alpha"),
            context.Options.WholeNumber("lambdas"),
            CvOptions.UsualRatio(design.Rows, design.Columns.Length),
            context.Options.Text("lambda") == "1se"
        );
        var coefficients = CrossValidatedNet.Fit(design.Columns, response, options, new Rng(context.Random.NextBits()), context);
        return [.. design.Variables.Select(variable => Vectors.Norm(coefficients.AsSpan(variable.Start, variable.Width)) > 0)];
    }
}

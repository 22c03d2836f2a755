using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Gaussian;

/// <summary>The option that chooses the solver for S.</summary>
internal static class SOption
{
    public static PluginOption Declaration { get; } =
        PluginOption.Choice(
            "s",
            ["mvr", "maxent", "equi", "sdp"],
            "How knockoffs are set apart from their variables: minimum variance, maximum entropy, equally, or by the largest sum."
        );

    public static double[] Solve(double[][] correlation, OptionValues options) =>
        options.Text(Declaration.Name) switch
        {
            "maxent" => SMatrix.MaximumEntropy(correlation),
            "equi" => SMatrix.Equicorrelated(correlation),
            "sdp" => SMatrix.Semidefinite(correlation),
            _ => SMatrix.MinimumVariance(correlation),
        };
}

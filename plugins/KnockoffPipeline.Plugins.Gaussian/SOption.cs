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

    public static double[] Solve(double[][] correlation, PluginContext context)
    {
        void OnLimit() =>
            context.Warn("The search for S stopped at its limit. The knockoffs are valid, but may have less power.");
        return context.Options.Text(Declaration.Name) switch
        {
            "maxent" => SMatrix.MaximumEntropy(correlation, OnLimit),
            "equi" => SMatrix.Equicorrelated(correlation),
            "sdp" => SMatrix.Semidefinite(correlation, OnLimit),
            _ => SMatrix.MinimumVariance(correlation, OnLimit),
        };
    }
}

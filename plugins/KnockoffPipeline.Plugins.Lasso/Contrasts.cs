using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Lasso;

/// <summary>From coefficients to W.</summary>
internal static class Contrasts
{
    public const string NotConverged = "a penalised fit did not converge, which near-collinear predictors can cause";

    /// <summary>‖b‖ − ‖b̃‖ for each variable, from the p coefficients of the variables and then those of the knockoffs.</summary>
    public static double[] OfNorms(IReadOnlyList<Variable> variables, double[] coefficients)
    {
        var p = coefficients.Length / 2;
        var w = new double[variables.Count];
        for (var v = 0; v < w.Length; v++)
        {
            var (start, width) = (variables[v].Start, variables[v].Width);
            w[v] = Vectors.Norm(coefficients.AsSpan(start, width)) - Vectors.Norm(coefficients.AsSpan(p + start, width));
        }

        return w;
    }
}

using MathNet.Numerics.Distributions;

namespace KnockoffPipeline.Numerics;

/// <summary>The sampling variance of an estimate, and the degrees of freedom of its t interval.</summary>
internal sealed record Uncertainty(double Variance, double DegreesOfFreedom);

/// <summary>An estimate with its model-based and its robust variance.</summary>
internal sealed record Coefficient(double Estimate, Uncertainty Model, Uncertainty Robust);

/// <summary>95% t intervals, and their pooling over imputations.</summary>
internal static class Intervals
{
    // Beyond this the quantile moves by less than the incomplete beta function's rounding.
    private const double MostFreedom = 1e6;

    /// <summary>Half the length of the wider of the two 95% intervals.</summary>
    public static double HalfWidth(Coefficient coefficient) =>
        Math.Max(HalfWidth(coefficient.Model), HalfWidth(coefficient.Robust));

    /// <summary>Rubin's rules, with the degrees of freedom of Barnard and Rubin (1999). One fit is left as it is.</summary>
    public static Coefficient Pool(Coefficient[] fits)
    {
        if (fits.Length == 1)
            return fits[0];
        var m = fits.Length;
        var mean = fits.Average(fit => fit.Estimate);
        var added = (1 + 1.0 / m) * fits.Sum(fit => Math.Pow(fit.Estimate - mean, 2)) / (m - 1);

        Uncertainty Combine(Func<Coefficient, Uncertainty> kind)
        {
            var variance = fits.Average(fit => kind(fit).Variance) + added;
            var missingShare = added > 0 ? added / variance : 0;
            var complete = fits.Min(fit => kind(fit).DegreesOfFreedom);
            var observed = (complete + 1) / (complete + 3) * complete * (1 - missingShare);
            return new Uncertainty(variance, Math.Max(1, 1 / (missingShare * missingShare / (m - 1) + 1 / observed)));
        }

        return new Coefficient(mean, Combine(fit => fit.Model), Combine(fit => fit.Robust));
    }

    private static double HalfWidth(Uncertainty uncertainty) =>
        uncertainty.DegreesOfFreedom > 0
            ? Math.Sqrt(uncertainty.Variance) * StudentT.InvCDF(0, 1, Math.Min(uncertainty.DegreesOfFreedom, MostFreedom), 0.975)
            : double.NaN;
}

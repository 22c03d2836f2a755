using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;

namespace KnockoffPipeline.Numerics;

/// <summary>95% t intervals, and their pooling over imputations.</summary>
internal static class Intervals
{
    private const double NormalQuantile = 1.959963984540054;
    private const int SeriesFrom = 20;

    /// <summary>Half the length of the 95% interval.</summary>
    public static double HalfWidth(Uncertainty uncertainty) =>
        Math.Sqrt(uncertainty.Variance) * Quantile(uncertainty.DegreesOfFreedom);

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

        return new Coefficient(mean, Combine(fit => fit.Model), Combine(fit => fit.Robust), fits.Average(fit => fit.ColumnSd));
    }

    // The series (Abramowitz and Stegun, 26.7.5) is good to 1e-6 from 20 up, and spares most runs the loading of Math.NET.
    private static double Quantile(double freedom)
    {
        if (freedom < SeriesFrom)
            return ExactQuantile(freedom);
        const double Z = NormalQuantile,
            Z2 = Z * Z;
        const double G1 = Z * (Z2 + 1) / 4;
        const double G2 = Z * ((5 * Z2 + 16) * Z2 + 3) / 96;
        const double G3 = Z * (((3 * Z2 + 19) * Z2 + 17) * Z2 - 15) / 384;
        const double G4 = Z * ((((79 * Z2 + 776) * Z2 + 1482) * Z2 - 1920) * Z2 - 945) / 92160;
        return Z + (G1 + (G2 + (G3 + G4 / freedom) / freedom) / freedom) / freedom;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double ExactQuantile(double freedom) => StudentT.InvCDF(0, 1, freedom, 0.975);
}

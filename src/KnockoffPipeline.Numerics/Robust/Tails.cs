using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace KnockoffPipeline.Numerics;

/// <summary>Upper tail probabilities, taken directly so that small ones keep their digits.</summary>
internal static class Tails
{
    // Beyond this the distributions differ from their limits by less than the incomplete beta function's rounding.
    private const double MostFreedom = 1e7;

    /// <summary>The standard errors that a t interval of some level reaches on each side.</summary>
    public static double Reach(double freedom, double level = 0.95) =>
        freedom > 0 ? StudentT.InvCDF(0, 1, Math.Min(freedom, MostFreedom / 10), (1 + level) / 2) : double.NaN;

    /// <summary>P(t ≥ value).</summary>
    public static double T(double value, double freedom) => value < 0 ? 1 - T(-value, freedom) : F(value * value, 1, freedom) / 2;

    /// <summary>The value at which <see cref="F"/> is the given tail, by bisection on its logarithm.</summary>
    public static double Beyond(double tail, double numerator, double denominator)
    {
        var (low, high) = (-40.0, 200.0);
        while (tail < 1 && high - low > 1e-11)
        {
            var middle = (low + high) / 2;
            (low, high) = F(Math.Exp(middle), numerator, denominator) > tail ? (middle, high) : (low, middle);
        }

        return tail < 1 ? Math.Exp(low) : 0;
    }

    /// <summary>P(F ≥ value).</summary>
    public static double F(double value, double numerator, double denominator)
    {
        var freedom = Math.Min(denominator, MostFreedom);
        return Math.Max(
            1e-300,
            SpecialFunctions.BetaRegularized(freedom / 2, numerator / 2, freedom / (freedom + numerator * value))
        );
    }
}

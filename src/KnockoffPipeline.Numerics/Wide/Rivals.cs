using MathNet.Numerics;

namespace KnockoffPipeline.Numerics;

/// <summary>The knockoffs of all variables, of which the k-th scores |mₖ + sₖZ| for a standard normal Z.</summary>
internal sealed class Rivals(double[] centres, double[] spreads)
{
    // Further than this many standard deviations below a score, a knockoff adds nothing that is ever shown.
    private const double Reach = 9;

    /// <summary>The expected number that score at least so much.</summary>
    public double Beating(double score)
    {
        var sum = 0.0;
        for (var k = 0; k < centres.Length; k++)
        {
            var (centre, spread) = (Math.Abs(centres[k]), spreads[k]);
            if (score - centre < Reach * spread)
            {
                sum +=
                    Above((score - centre) / spread) + (score + centre < Reach * spread ? Above((score + centre) / spread) : 0);
            }
        }

        return sum;
    }

    /// <summary>The least score that at most so many are expected to beat.</summary>
    public double Needed(double count)
    {
        var (low, high) = (0.0, centres.Max(Math.Abs) + Reach * spreads.Max());
        for (var step = 0; step < 30; step++)
            (low, high) = Beating((low + high) / 2) > count ? ((low + high) / 2, high) : (low, (low + high) / 2);
        return low;
    }

    public static double Above(double z) => SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2;
}

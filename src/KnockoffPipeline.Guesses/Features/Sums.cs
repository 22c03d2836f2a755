using System.Numerics;

namespace KnockoffPipeline.Guesses;

/// <summary>The two steps of which the small regressions here are made.</summary>
internal static class Sums
{
    public static double Dot(this double[] first, double[] second)
    {
        var (sums, at) = (Vector<double>.Zero, 0);
        for (; at <= first.Length - Vector<double>.Count; at += Vector<double>.Count)
            sums += new Vector<double>(first, at) * new Vector<double>(second, at);
        var sum = Vector.Sum(sums);
        for (; at < first.Length; at++)
            sum += first[at] * second[at];
        return sum;
    }

    public static void AddScaled(this Span<double> target, double scale, double[] values)
    {
        for (var at = 0; at < target.Length; at++)
            target[at] += scale * values[at];
    }
}

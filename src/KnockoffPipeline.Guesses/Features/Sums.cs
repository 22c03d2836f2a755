using System.Numerics;

namespace KnockoffPipeline.Guesses;

/// <summary>Sums over rows, and the two steps of which the small regressions here are made.</summary>
internal static class Sums
{
    /// <summary>Each row's sum, without its gaps.</summary>
    public static double[] OfRows(List<Column> columns)
    {
        var sums = new double[columns[0].Rows];
        foreach (var values in columns.Select(column => column.Values))
        {
            for (var row = 0; row < sums.Length; row++)
                sums[row] += double.IsNaN(values[row]) ? 0 : values[row];
        }

        return sums;
    }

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

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Cubic splines that are straight beyond their outer knots, in the truncated power basis (Hastie, Tibshirani and
/// Friedman, 2009, section 5.2.1). K knots give K − 1 columns, the first of them the straight line, and no constant.
/// </summary>
internal sealed class NaturalSpline
{
    private readonly double origin,
        range;

    // From 0 to 1.
    private readonly double[] knots;

    /// <summary>With these knots, which must rise.</summary>
    public NaturalSpline(double[] knots)
    {
        Knots = knots;
        (origin, range) = (knots[0], knots[^1] - knots[0]);
        this.knots = Array.ConvertAll(knots, knot => (knot - origin) / range);
    }

    public double[] Knots { get; }

    public int Width => knots.Length - 1;

    /// <summary>
    /// Knots at even quantiles from 5% to 95%; where ties merge those, at the same quantiles of the distinct values.
    /// There must be two distinct values. A shift or a rescaling of the values moves the knots with them.
    /// </summary>
    public static NaturalSpline For(double[] values, int mostColumns)
    {
        var sorted = values.AsSpan().ToArray();
        Array.Sort(sorted);
        double[] distinct = [.. sorted.Where((value, i) => i == 0 || value != sorted[i - 1])];
        var count = Math.Min(mostColumns + 1, distinct.Length);
        var knots = Quantiles(sorted, count);
        var isApart = knots.Skip(1).Zip(knots).All(pair => pair.First - pair.Second > 1e-6 * (knots[^1] - knots[0]));
        return new NaturalSpline(isApart ? knots : Quantiles(distinct, count));
    }

    /// <summary>The columns of the basis at the given values.</summary>
    public double[][] At(double[] values)
    {
        var columns = Matrices.Zeros(values.Length, Width);
        for (var i = 0; i < values.Length; i++)
        {
            var x = columns[0][i] = (values[i] - origin) / range;
            for (var k = 1; k < Width; k++)
                columns[k][i] = Bend(x, knots[k - 1]) - Bend(x, knots[^2]);
        }

        return columns;
    }

    private static double Bend(double x, double knot) => (Cube(x - knot) - Cube(x - 1)) / (1 - knot);

    private static double Cube(double x) => x > 0 ? x * x * x : 0;

    private static double[] Quantiles(double[] sorted, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(k => (0.05 + 0.9 * k / (count - 1)) * (sorted.Length - 1))
                .Select(place => double.Lerp(sorted[(int)place], sorted[(int)place + 1], place - (int)place)),
        ];
}

namespace KnockoffPipeline.Guesses;

/// <summary>How closely two columns lie on a straight line, in the rows that have both.</summary>
/// <param name="Freedom">The rows, less two for each line.</param>
/// <param name="Unexplained">The share of the second's sum of squares that lies off the line; NaN if it is constant.</param>
internal readonly record struct Pairing(int Freedom, double Unexplained)
{
    public static Pairing Of(double[] first, double[] second) => Within(new int[first.Length], first, second);

    /// <summary>With a line of its own for each run of equal units. Runs of under three rows, which any line fits, do not count.</summary>
    public static Pairing Within(int[] units, double[] first, double[] second)
    {
        var (freedom, residual, total) = (0, 0.0, 0.0);
        for (int start = 0, row = 0; start < units.Length; start = row)
        {
            var (count, x, y, xx, xy, yy, origin) = (0, 0.0, 0.0, 0.0, 0.0, 0.0, (First: 0.0, Second: 0.0));
            for (; row < units.Length && units[row] == units[start]; row++)
            {
                if (double.IsNaN(first[row] + second[row]))
                    continue;
                origin = count++ == 0 ? (first[row], second[row]) : origin;
                var (a, b) = (first[row] - origin.First, second[row] - origin.Second);
                (x, y, xx, xy, yy) = (x + a, y + b, xx + (a * a), xy + (a * b), yy + (b * b));
            }

            if (count < 3 || yy == 0)
                continue;
            (xx, xy, yy) = (xx - (x * x / count), xy - (x * y / count), yy - (y * y / count));
            (freedom, residual, total) = (freedom + count - 2, residual + yy - (xx > 0 ? xy * xy / xx : 0), total + yy);
        }

        return new Pairing(freedom, residual / total);
    }
}

namespace KnockoffPipeline.Guesses;

/// <summary>The number, the mean and the sum of squared deviations of some values.</summary>
internal readonly record struct Moments(double Count, double Mean, double Squares)
{
    /// <summary>Of each group's values, without the gaps.</summary>
    public static Moments[] ByGroup(Partition groups, double[] values)
    {
        var moments = new Moments[groups.Count];
        for (var row = 0; row < values.Length; row++)
        {
            if (groups.Codes[row] is >= 0 and var group && !double.IsNaN(values[row]))
                moments[group] = moments[group].With(values[row]);
        }

        return moments;
    }

    /// <summary>Of the means of each group's members.</summary>
    public static Moments[] ByGroup(int count, Moments[] members, Func<int, int> groupOf)
    {
        var moments = new Moments[count];
        for (var member = 0; member < members.Length; member++)
        {
            if (members[member].Count > 0 && groupOf(member) is >= 0 and var group)
                moments[group] = moments[group].With(members[member].Mean);
        }

        return moments;
    }

    /// <summary>Each value less its group's mean.</summary>
    public static double[] Centred(Partition groups, double[] values)
    {
        var (means, centred) = (ByGroup(groups, values), new double[values.Length]);
        for (var row = 0; row < values.Length; row++)
            centred[row] = groups.Codes[row] < 0 ? double.NaN : values[row] - means[groups.Codes[row]].Mean;
        return centred;
    }

    /// <summary>The sum of squares between groups.</summary>
    public static double Between(Moments[] groups)
    {
        var mean = groups.Sum(group => group.Count * group.Mean) / groups.Sum(group => group.Count);
        return groups.Sum(group => group.Count * (group.Mean - mean) * (group.Mean - mean));
    }

    /// <summary>The F test that the groups' means differ, as a normal score by Paulson's approximation; NaN without a test.</summary>
    public static double ScoreOfDifferences(Moments[] groups)
    {
        double filled = groups.Count(group => group.Count > 0);
        var (first, second) = (filled - 1, groups.Sum(group => group.Count) - filled);
        var root = Math.Cbrt(Math.Min(1e12, Between(groups) / first / (groups.Sum(group => group.Squares) / second)));
        var (a, b) = (2 / (9 * first), 2 / (9 * second));
        return (((1 - b) * root) - (1 - a)) / Math.Sqrt(a + (b * root * root));
    }

    /// <summary>A χ² as a normal score, by Wilson and Hilferty's approximation.</summary>
    public static double ScoreOfChiSquare(double value, double freedom) =>
        (Math.Cbrt(value / freedom) - 1 + (2 / (9 * freedom))) / Math.Sqrt(2 / (9 * freedom));

    public Moments With(double value)
    {
        var mean = Mean + ((value - Mean) / (Count + 1));
        return new Moments(Count + 1, mean, Squares + ((value - Mean) * (value - mean)));
    }
}

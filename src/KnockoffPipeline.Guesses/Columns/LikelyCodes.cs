namespace KnockoffPipeline.Guesses;

/// <summary>Finds values that may be codes for a gap, which the pipeline does not list.</summary>
internal static class LikelyCodes
{
    // No file has more kinds of gap than this at one end of a scale.
    private const int MostCodes = 6;

    public static List<string> In(TypedColumn typed, ColumnProfile profile)
    {
        if (typed.Column.Categories is { } labels)
            return [.. labels.Where(SuggestsMissing).Take(MostCodes)];
        return AtEnds(typed, profile).ConvertAll(NumberText.Format);
    }

    private static List<double> AtEnds(TypedColumn typed, ColumnProfile profile)
    {
        if (typed.Kind != ColumnKind.Numbers || !(IsLowCode(profile.Least) || IsHighCode(profile.Most)))
            return [];

        var (low, high) = (Run(typed.Column.Values, -1, IsLowCode), Run(typed.Column.Values, 1, IsHighCode));
        var (lows, highs) = (0, 0);
        for (var below = 0; below <= low.Count; below++)
        {
            for (var above = 0; above <= high.Count; above++)
            {
                if (below + above > lows + highs && StandOut(typed.Column.Values, low[..below], high[..above]))
                    (lows, highs) = (below, above);
            }
        }

        return [.. low[..lows].Concat(high[..highs]).Order()];
    }

    private static bool SuggestsMissing(string label) =>
        label is "?" or "--" or "Na" or "N.A." or "n.a." or ['#', .., '!' or '?']
        || label.Equals("missing", StringComparison.OrdinalIgnoreCase)
        || (NumberText.ValueOf(label) is <= -9 and var value && IsLowCode(value));

    private static bool IsLowCode(double value) => value < 0 && (IsHighCode(-value) || (value > -9 && double.IsInteger(value)));

    // 7 to 9, then 66, 77, 88 and 95 to 99, and the like with more digits; and the fill values of instruments and models.
    private static bool IsHighCode(double value)
    {
        if (value >= 1e20 || (float)value is 99.9f or 999.9f or 9999.9f or 99.99f or 999.99f)
            return true;
        if (value is < 7 or > 99_999_999 || !double.IsInteger(value))
            return false;
        var nines = Math.Pow(10, Math.Floor(Math.Log10(value)) + 1) - 1;
        return value >= nines - 4 || (value % (nines / 9) == 0 && value >= 6 * nines / 9);
    }

    // The most extreme values in one direction, for as long as each looks like a code.
    private static List<double> Run(double[] values, int direction, Func<double, bool> isCode)
    {
        var run = new List<double>();
        for (var bound = double.PositiveInfinity; run.Count < MostCodes; run.Add(direction * bound))
        {
            var next = double.NegativeInfinity;
            foreach (var value in values)
                next = direction * value < bound && direction * value > next ? direction * value : next;
            if (!isCode(direction * (bound = next)))
                break;
        }

        return run;
    }

    // Whether the codes, outermost first, lie further from the other values than these spread.
    private static bool StandOut(double[] values, List<double> low, List<double> high)
    {
        var (floor, ceiling) = (
            low.Count > 0 ? low[^1] : double.NegativeInfinity,
            high.Count > 0 ? high[^1] : double.PositiveInfinity
        );
        var (count, atTop, least, most) = (0, 0, double.PositiveInfinity, double.NegativeInfinity);
        foreach (var value in values)
        {
            if (value > floor && value < ceiling)
            {
                (count, atTop, least, most) = (
                    count + 1,
                    value > most ? 1 : atTop + (value == most ? 1 : 0),
                    Math.Min(least, value),
                    Math.Max(most, value)
                );
            }
        }

        if (count == 0 || least == most)
            return false;

        // A negative code among values that are never negative stands out however widely they spread. A short scale ends
        // abruptly, where a count thins out.
        var (spread, steps) = (most - least, ColumnKinds.DistinctNumbers(values, 30).Count - low.Count - high.Count);
        var isScale =
            most <= 11 && double.IsInteger(most) && steps == spread + 1 && atTop >= Math.Max(10, count / (most > 6 ? 50 : 20));

        // A scale from -3 to 3 may skip its zero too, but has as many answers on either side. Nothing that reaches 100 dips to -2.
        var isRare = 2.0 * values.Count(value => value <= floor) * steps < (double)count * low.Count;
        var skipsZero =
            (isScale && least == 1 && (most > -2 * low.FirstOrDefault() || isRare)) || most >= -50 * low.FirstOrDefault();
        var lowFits =
            low.Count == 0
            || ((low[0] <= -9 || least - floor >= 7 || skipsZero) && (least - floor > spread || (least >= 0 && count >= 20)));
        var highFits =
            high.Count == 0
            || (
                ceiling > 9
                    ? ceiling - most > spread && (isScale || high is not [< 99])
                    : high[0] >= 9 && isScale && ceiling - most >= 3
            );
        return lowFits && highFits;
    }
}

namespace KnockoffPipeline.Guesses;

/// <summary>The user's codes for a missing value, among numbers.</summary>
internal static class MissingNumbers
{
    /// <summary>Puts NaN in place of each code that is a number, and returns the codes that were there.</summary>
    public static List<string> Remove(double[] values, IReadOnlyList<string> codes)
    {
        var found = new List<string>();
        foreach (var code in codes)
        {
            if (NumberText.ValueOf(code.Trim()) is not { } number)
                continue;
            if ((values.AsSpan().Contains(number) ? number : InSinglePrecision(values, number)) is not { } value)
                continue;
            values.AsSpan().Replace(value, double.NaN);
            found.Add(code);
        }

        return found;
    }

    // Stored in single precision, -99.9 comes back as -99.90000153, or -99.900002 in print. A code that single
    // precision holds exactly never changes. Several values so close to the code are measurements.
    private static double? InSinglePrecision(double[] values, double code)
    {
        var single = (float)code;
        double? found = null;
        foreach (var value in single == code || !float.IsNormal(single) ? [] : values)
        {
            if ((float)value != single || value == found)
                continue;
            if (found is not null)
                return null;
            found = value;
        }

        return found;
    }
}

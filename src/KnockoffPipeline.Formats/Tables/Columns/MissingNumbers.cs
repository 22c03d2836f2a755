namespace KnockoffPipeline.Formats;

/// <summary>The user's codes for a missing value, among numbers.</summary>
internal static class MissingNumbers
{
    /// <summary>Puts NaN in place of each code that is a number, and returns those numbers.</summary>
    public static double[] Remove(double[] values, IReadOnlyList<string> codes)
    {
        if (codes.Count == 0)
            return [];
        double[] numbers = [.. codes.Select(code => NumberText.ValueOf(code.Trim())).OfType<double>()];
        foreach (var number in numbers)
            values.AsSpan().Replace(number, double.NaN);
        return numbers;
    }
}

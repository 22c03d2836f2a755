namespace KnockoffPipeline.Tests;

/// <summary>Comparisons of vectors and matrices, entry by entry.</summary>
internal static class Close
{
    public static void To(double[] expected, double[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (var i = 0; i < expected.Length; i++)
        {
            Assert.True(
                Math.Abs(expected[i] - actual[i]) <= tolerance,
                $"Entry {i} is {actual[i]}, not {expected[i]} within {tolerance}."
            );
        }
    }

    public static void To(double[][] expected, double[][] actual, double tolerance) =>
        To([.. expected.SelectMany(column => column)], [.. actual.SelectMany(column => column)], tolerance);
}

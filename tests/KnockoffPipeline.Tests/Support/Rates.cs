using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Simulated error rates against a target, with two standard errors of room.</summary>
internal static class Rates
{
    /// <summary>The runs of a study: few as a test, and as many as KNOCKOFF_RUNS says for the manual's figures.</summary>
    public static int Runs(int usual) =>
        int.TryParse(Environment.GetEnvironmentVariable("KNOCKOFF_RUNS"), out var given) ? given : usual;

    public static void AssertHolds(Estimate? rate, double target, Estimate? power, double leastPower)
    {
        Assert.InRange(rate!.Mean, 0, target + 2 * rate.Se!.Value);
        Assert.InRange(power!.Mean, leastPower, 1);
    }

    public static void AssertBreaks(Estimate? rate, double target) =>
        Assert.True(rate!.Mean > target + 2 * rate.Se, $"The wrong method has only {rate}.");
}

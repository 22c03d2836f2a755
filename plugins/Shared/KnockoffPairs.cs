using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Plugins;

/// <summary>
/// Hides which of each pair is the knockoff, by ordering the two by their values alone. Whatever is computed from
/// <see cref="First"/> and <see cref="Second"/> is then the same after a swap, so its W flips exactly, ties included.
/// </summary>
internal sealed class KnockoffPairs
{
    // 1 where the original is first, −1 where the knockoff is, 0 where the two are equal.
    private readonly int[] signs;

    public KnockoffPairs(Design design, double[][] knockoffs)
    {
        (First, Second, signs) = ([.. design.Columns], [.. knockoffs], new int[design.Variables.Count]);
        foreach (var (v, variable) in design.Variables.Index())
        {
            var end = variable.Start + variable.Width;
            for (var j = variable.Start; j < end && signs[v] == 0; j++)
                signs[v] = Math.Sign(First[j].AsSpan().SequenceCompareTo(Second[j]));
            for (var j = variable.Start; j < end && signs[v] < 0; j++)
                (First[j], Second[j]) = (Second[j], First[j]);
        }
    }

    /// <summary>p columns: for each variable, either its own or its knockoff's.</summary>
    public double[][] First { get; }

    /// <summary>The other p columns.</summary>
    public double[][] Second { get; }

    /// <summary>Turns scores of the first against the second into W.</summary>
    public double[] Restore(double[] scores) => [.. scores.Select((score, v) => signs[v] * score)];
}

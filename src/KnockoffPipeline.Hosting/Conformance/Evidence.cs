namespace KnockoffPipeline.Hosting.Conformance;

/// <summary>Test statistics that are about standard normal, with lighter tails, when a selector is fair.</summary>
internal static class Evidence
{
    /// <summary>Chance passes this about once in 150,000 tests, and a selector faces at most about a hundred.</summary>
    public const double Limit = 4.5;

    /// <summary>
    /// The rank-sum statistic of two samples, with its variance over permutations. Values within the tolerance count
    /// as tied, so that a solver's last digits are no evidence.
    /// </summary>
    public static double OfShift(double[] first, double[] second, double tolerance)
    {
        double[] all = [.. first, .. second];
        var ranks = Array.ConvertAll(all, a => (double)all.Sum(b => Math.Abs(a - b) > tolerance ? Math.Sign(a - b) : 0));
        var variance = ranks.Sum(rank => rank * rank) * first.Length * second.Length / (all.Length * (all.Length - 1.0));
        return variance > 0 ? Math.Abs(ranks[..first.Length].Sum()) / Math.Sqrt(variance) : 0;
    }

    /// <summary>
    /// The larger of the sign and signed-rank statistics. Given their sizes, the signs of null W are fair coins.
    /// Ranks stress the large ones, which decide a selection.
    /// </summary>
    public static double OfImbalance(IEnumerable<double> values)
    {
        var signs = values.Where(value => value != 0).OrderBy(Math.Abs).Select(Math.Sign).ToArray();
        double Weighted(Func<int, double> weight) =>
            Math.Abs(signs.Select((sign, rank) => sign * weight(rank)).Sum())
            / Math.Sqrt(signs.Select((_, rank) => weight(rank) * weight(rank)).Sum());
        return signs.Length == 0 ? 0 : Math.Max(Weighted(_ => 1), Weighted(rank => rank + 1));
    }
}

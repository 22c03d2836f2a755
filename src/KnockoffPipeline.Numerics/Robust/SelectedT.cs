namespace KnockoffPipeline.Numerics;

/// <summary>
/// Inference on θ from a t statistic z that is seen only outside (−below, above); all is in standard errors. A trial θ leaves
/// t = z − θ, and given the sum of squares (t² + ν)s², the angle φ = atan(t/√ν) has a known law whatever the true variance is
/// (Fithian, Sun and Taylor, 2014). Selection keeps φ to some arcs. Taking s as fixed would cover too seldom at a small ν.
/// </summary>
internal sealed class SelectedT(double z, double below, double above, double freedom)
{
    private const double Right = Math.PI / 2;
    private readonly double root = Math.Sqrt(freedom);

    /// <summary>The θ under which a selected statistic exceeds z with the given chance.</summary>
    public double Solve(double chance)
    {
        var (low, high) = (z - 1, z + 1);
        for (var reach = 1.0; reach < 1e12 && Exceeds(low) > chance; reach *= 2)
            (low, high) = (low - reach, low);
        for (var reach = 1.0; reach < 1e12 && Exceeds(high) < chance; reach *= 2)
            (low, high) = (high, high + reach);
        for (var step = 0; step < 36; step++)
            (low, high) = Exceeds((low + high) / 2) < chance ? ((low + high) / 2, high) : (low, (low + high) / 2);
        return (low + high) / 2;
    }

    private double Exceeds(double theta)
    {
        var (seen, c) = (Math.Atan((z - theta) / root), theta / Math.Sqrt((z - theta) * (z - theta) + freedom));
        var (all, beyond) = (0.0, 0.0);
        foreach (var (from, to) in Arcs(above, c).Concat(Arcs(below, -c).Select(arc => (-arc.To, -arc.From))))
            (all, beyond) = (all + Chance(from, to), beyond + Chance(Math.Max(from, seen), to));
        return all > 0 ? beyond / all : (theta < z ? 0 : 1);
    }

    // The statistic is √ν(sin φ + c)/cos φ, which exceeds a cutoff where sin(φ − a) > −c cos a, with tan a = cutoff/√ν.
    private (double From, double To)[] Arcs(double cutoff, double c)
    {
        var a = Math.Atan(cutoff / root);
        var first = Math.Asin(Math.Clamp(-c * Math.Cos(a), -1, 1));
        return [(a + first, a + Math.PI - first), (a + first - 2 * Math.PI, a - Math.PI - first)];
    }

    // From the nearer tail, so that small chances keep their digits.
    private double Chance(double from, double to)
    {
        double Above(double angle) => angle >= Right ? 0 : (angle <= -Right ? 1 : Tails.T(root * Math.Tan(angle), freedom));
        return from >= to ? 0 : (from + to > 0 ? Above(from) - Above(to) : Above(-to) - Above(-from));
    }
}

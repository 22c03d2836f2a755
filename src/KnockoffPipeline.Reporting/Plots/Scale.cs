namespace KnockoffPipeline.Reporting;

/// <summary>An axis. Without a title it is not drawn.</summary>
internal sealed record Scale(string? Title, double Least, double Greatest)
{
    private static readonly int[] RoundDigits = [1, 2, 5];

    /// <summary>Where the ticks are; null for even steps.</summary>
    public double[]? Ticks { get; init; }

    /// <summary>Whether ticks fall on whole numbers only.</summary>
    public bool Counts { get; init; }

    /// <summary>The text of a tick, for an axis that is drawn on another scale than it is read.</summary>
    public Func<double, string> Tick { get; init; } = Numbers.Short;

    /// <summary>From zero, or the least value below it, to the greatest, with room for the symbols.</summary>
    public static Scale Around(string? title, double least, double greatest)
    {
        (least, greatest) = (Math.Min(least, 0), Math.Max(greatest, 0));
        if (greatest == least)
            greatest = 1;
        var room = 0.04 * (greatest - least);
        return new Scale(title, least - room, greatest + room);
    }

    /// <summary>For rows 0 to count − 1, from the top down.</summary>
    public static Scale Rows(int count) => new(null, 0.4 - count, 0.6);

    /// <summary>The same axis for logarithms of ratios, with ticks at round ratios.</summary>
    public Scale AsRatios() =>
        this with
        {
            Tick = value => Numbers.Short(Math.Exp(value)),
            Ticks = [.. RoundRatios().Where(value => value >= Least && value <= Greatest)],
        };

    // Even steps in a narrow range; then 1, 2 and 5; then some of the powers of ten.
    private IEnumerable<double> RoundRatios()
    {
        const int MostTicks = 8;
        var (span, decade, places) = (Greatest - Least, Math.Log(10), Enumerable.Range(-MostTicks, 2 * MostTicks + 1));
        if (span > 3 * decade)
            return places.Select(place => place * decade * Math.Ceiling(span / decade / MostTicks));
        var round = places.SelectMany(place => RoundDigits.Select(digit => digit * Math.Pow(10, place)));
        if (span > 1.6)
            return round.Select(ratio => Math.Log(ratio));
        var step = round.First(size => size * MostTicks >= Math.Exp(Greatest) - Math.Exp(Least));
        return places.Select(place => Math.Log(1 + place * step));
    }
}

using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>How simulated data depart from the mixed model.</summary>
internal enum Departure
{
    None,

    /// <summary>Each grouping has slopes, which no pipeline names, on all that varies inside its units.</summary>
    Slopes,

    /// <summary>A grouping's effects go with the part of other groupings' predictors that is sorted into its units.</summary>
    Sorting,
}

/// <summary>
/// Responses on given crossed groupings. The rows and each grouping have six predictors, of which the first two have an effect.
/// A fifth of a predictor's variance is sorted by each grouping that has fewer units than its own.
/// </summary>
/// <param name="Groupings">The clusters first, each with the standard deviation of its intercept. That of the residuals is 1.</param>
internal sealed record Layout(params (Column Ids, double Sd)[] Groupings)
{
    private const int Predictors = 6;

    public Family Family { get; init; }

    public Departure Departure { get; init; }

    /// <summary>The two effects of the rows' predictors, and then of each grouping's.</summary>
    public double[] Effects { get; init; } = new double[Groupings.Length + 1];

    /// <summary>Under unnamed slopes, their standard deviation by each grouping for the predictors of each level.</summary>
    public Func<int, int, double> SlopeSd { get; init; } = (_, _) => 0;

    private int Rows => Groupings[0].Ids.Rows;

    /// <summary>Workers who are seen for five years. Some of them move once, to one of the ten nearest firms.</summary>
    public static Layout Workers(int workers, int firms, double movers)
    {
        var (rng, firm) = (new Rng(1), new double[5 * workers]);
        for (var worker = 0; worker < workers; worker++)
        {
            var first = worker < firms ? worker : rng.NextIndex(firms);
            var next = (first + firms + (rng.NextCoin() ? 1 : -1) * (1 + rng.NextIndex(5))) % firms;
            var leaves = rng.NextUniform() < movers ? 1 + rng.NextIndex(4) : 5;
            for (var year = 0; year < 5; year++)
                firm[5 * worker + year] = year < leaves ? first : next;
        }

        return new(
            (RefitCases.Clusters([.. firm.Select((_, row) => (double)(row / 5))], "worker"), 1),
            (RefitCases.Clusters(firm, "firm"), 0.7)
        );
    }

    public static Layout Trials(int subjects, int items)
    {
        Column Ids(string name, Func<int, int> id) =>
            RefitCases.Clusters([.. Enumerable.Range(0, subjects * items).Select(row => (double)id(row))], name);
        return new((Ids("subject", row => row / items), 1), (Ids("item", row => row % items), 0.5));
    }

    /// <summary>The level of a predictor, counting the rows' as 0, and whether it has an effect.</summary>
    public static (int Level, bool IsTrue) About(string name) => (name[1] - '0', name[3] < '2');

    public Table Draw(int replicate)
    {
        var rng = StreamKey.FromSeed(replicate).Open();
        double[] Noise(int level) =>
            level == 0
                ? rng.NormalMatrix(Rows, 1)[0]
                : Matrices.Pick(rng.NormalMatrix(Units(level).Count, 1)[0], Units(level).OfRow);
        var levels = Enumerable.Range(1, Groupings.Length).ToArray();
        var (intercepts, eta, predictors) = (Array.ConvertAll(levels, Noise), new double[Rows], new List<Column>());
        foreach (var g in levels)
            Vectors.AddScaled(eta, Groupings[g - 1].Sd, intercepts[g - 1]);
        foreach (var (level, k) in from level in levels.Prepend(0) from k in Enumerable.Range(0, Predictors) select (level, k))
        {
            var x = Noise(level);
            foreach (var g in levels.Where(g => level == 0 || Units(g).Count < Units(level).Count))
            {
                var sorted = Departure == Departure.Sorting && level > 0 && k >= 4 ? intercepts[g - 1] : Noise(g);
                Vectors.AddScaled(x, 0.5, level == 0 ? sorted : Matrices.Pick(sorted, FirstRows(level)));
            }

            Vectors.AddScaled(eta, k < 2 ? Effects[level] : 0, x);
            foreach (var g in levels.Where(g => Departure == Departure.Slopes && g != level))
                Vectors.AddScaled(eta, SlopeSd(level, g), ClusteredDesign.Times(Noise(g), x));
            predictors.Add(new($"x{level}_{k}", x));
        }

        return Respond(
            rng,
            eta,
            new(Groupings[0].Ids, null!, predictors, []) { Crossed = [.. Groupings.Skip(1).Select(one => one.Ids)] }
        );
    }

    public Clustering Units(int level) => Clusterings[level - 1];

    private Clustering[] Clusterings => field ??= Array.ConvertAll(Groupings, one => Columns.clustering(one.Ids));

    // For each row, the first of its unit.
    private int[] FirstRows(int level) =>
        Units(level).FirstRows() is var first ? Array.ConvertAll(Units(level).OfRow, unit => first[unit]) : [];

    private Table Respond(Rng rng, double[] eta, Table table)
    {
        double Logistic() => rng.NextUniform() is var u ? Math.Log(u / (1 - u)) : 0;
        var y = Array.ConvertAll(eta, value => Family switch
            {
                Family.Gaussian => value + rng.NextNormal(),
                Family.Binomial => value + Logistic() > 0 ? 1 : 0,
                Family.Ordinal => Math.Clamp(Math.Round((value + Logistic()) / 2), -1, 1),
                Family.Poisson => Outcomes.count(Math.Exp(value), rng.NextNormal()),
                Family.Cox => -Math.Log(1 - rng.NextUniform()) * Math.Exp(-value),
            });
        var died = Family == Family.Cox ? new Column("died", Array.ConvertAll(y, _ => rng.NextUniform() < 0.8 ? 1.0 : 0)) : null;
        return table with { Response = new("y", y), Family = Family, Event = died };
    }
}

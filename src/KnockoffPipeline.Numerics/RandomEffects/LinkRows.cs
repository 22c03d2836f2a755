using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>Rows at one linear predictor η.</summary>
/// <param name="Deviance">−2 times the log-likelihood ℓ; not finite if an ordinal model's intercepts do not fall.</param>
/// <param name="Scores">ℓ′.</param>
/// <param name="Weights">W = −ℓ″.</param>
/// <param name="Skews">W′.</param>
internal sealed record LinkState(double Deviance, double[] Scores, double[] Weights, double[] Skews);

/// <summary>
/// A logit or log model as rows that each have one linear predictor. As in <see cref="Cuts"/>, a row of an ordinal response is
/// a "yes" at the cut below it, a "no" at the cut above it, and a term in the gap between the two, which has no other columns.
/// </summary>
internal sealed class LinkRows
{
    private readonly bool isLogit;
    private readonly double[] response;
    private readonly double[] counts;

    /// <param name="kind">Logit or Poisson.</param>
    /// <param name="given">Ordered values, counts, or the successes among the trials.</param>
    /// <param name="trials">Null if each row is one.</param>
    public LinkRows(LikelihoodKind kind, double[] given, double[]? trials)
    {
        isLogit = kind == LikelihoodKind.Logit;
        var values = isLogit && trials is null ? given.Distinct().Order().ToArray() : [];
        var cuts = Math.Max(1, values.Length - 1);
        List<(int Source, int Cut, double Response)> rows = [],
            gaps = [];
        foreach (var (i, value) in given.Index())
        {
            var category = Array.BinarySearch(values, value);
            if (category < 0)
                rows.Add((i, 0, value / (trials?[i] ?? 1)));
            for (var cut = Math.Max(category - 1, 0); cut <= Math.Min(category, cuts - 1); cut++)
                rows.Add((i, cut, category - cut));
            if (category > 0 && category < cuts)
                gaps.Add((i, category - 1, 0));
        }

        Plain = rows.Count;
        rows.AddRange(gaps);
        (Sources, response) = ([.. rows.Select(row => row.Source)], [.. rows.Select(row => row.Response)]);
        counts = Array.ConvertAll(Sources, i => trials?[i] ?? 1);
        Intercepts = Matrices.Zeros(rows.Count, cuts);
        foreach (var (i, row) in rows.Index())
        {
            Intercepts[row.Cut][i] = 1;
            if (i >= Plain)
                Intercepts[row.Cut + 1][i] = -1;
        }
    }

    /// <summary>The row of the data that each comes from.</summary>
    public int[] Sources { get; }

    /// <summary>A column for each.</summary>
    public double[][] Intercepts { get; }

    // The rows before those of the gaps.
    private int Plain { get; }

    /// <summary>A column of the data, less a number, in these rows.</summary>
    public double[] Spread(double[] column, double centre = 0)
    {
        var spread = Matrices.Pick(column, Sources);
        Vectors.Shift(spread, -centre);
        spread.AsSpan(Plain).Clear();
        return spread;
    }

    public RandomTerm Spread(RandomTerm term) =>
        new(term.Units.OfRows(Sources), Array.ConvertAll(term.Columns, column => Spread(column)), term.Correlated);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LinkState At(double[] eta)
    {
        var (sum, scores, weights, skews) = (0.0, new double[eta.Length], new double[eta.Length], new double[eta.Length]);
        for (var i = 0; i < Plain; i++)
        {
            var link = Math.Clamp(eta[i], -RowState.LargestLink, RowState.LargestLink);
            var odds = Math.Exp(link);
            var rest = isLogit ? 1 / (1 + odds) : 1;
            scores[i] = counts[i] * (isLogit ? (response[i] - (1 - response[i]) * odds) * rest : response[i] - odds);
            weights[i] = counts[i] * odds * rest * rest;
            skews[i] = isLogit ? weights[i] * (2 * rest - 1) : weights[i];
            sum += counts[i] * (response[i] * link + (isLogit ? Math.Log(rest) : -odds));
        }

        for (var i = Plain; i < eta.Length; i++)
        {
            var slope = 1 / (Math.Exp(Math.Min(eta[i], RowState.LargestLink)) - 1);
            (scores[i], weights[i]) = (counts[i] * slope, counts[i] * slope * (1 + slope));
            sum += counts[i] * Math.Log(1 - Math.Exp(-eta[i]));
        }

        return new(-2 * sum, scores, weights, skews);
    }
}

using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>A column as an effect for each unit of each grouping, and what is left.</summary>
/// <param name="Effects">For each grouping, a value a unit.</param>
/// <param name="Residuals">A value a row.</param>
/// <param name="Converged">False if the solver reached its limit of steps.</param>
internal sealed record CrossedFit(double[][] Effects, double[] Residuals, bool Converged);

/// <summary>
/// Weighted least squares on the effects of crossed groupings, by alternating projections: the first grouping's means
/// are taken out exactly, and conjugate gradients on the others' effects speed up the alternation.
/// </summary>
internal sealed class CrossedEffects : IAbsorption
{
    private const double Tolerance = 1e-10;

    private readonly Clustering[] groupings;
    private readonly double[]? weights;
    private readonly int mostSteps;

    // Where each later grouping's effects start in one long vector, and the weight of each of those units.
    private readonly int[] offsets;
    private readonly double[] totals;

    public CrossedEffects(Clustering[] groupings, double[]? weights, int mostSteps = 10_000)
    {
        (this.groupings, this.weights, this.mostSteps) = (groupings, weights, mostSteps);
        offsets = new int[groupings.Length + 1];
        for (var g = 1; g < groupings.Length; g++)
            offsets[g + 1] = offsets[g] + groupings[g].Count;
        totals = new double[offsets[^1]];
        SumByUnit(Vectors.Filled(groupings[0].OfRow.Length, 1), totals);
        Dimension = groupings[0].Count + groupings.Skip(1).Sum(other => other.Count - Components(groupings[0], other).Count);
    }

    /// <summary>Exact for two groupings, and an upper bound for more.</summary>
    public int Dimension { get; }

    /// <summary>
    /// The sets of rows that are linked through units of either grouping. Effects can be compared only inside one set.
    /// </summary>
    public static Clustering Components(Clustering first, Clustering second)
    {
        int[] parent = [.. Enumerable.Range(0, first.Count + second.Count)];
        int Find(int unit)
        {
            while (parent[unit] != unit)
                unit = parent[unit] = parent[parent[unit]];
            return unit;
        }

        for (var i = 0; i < first.OfRow.Length; i++)
        {
            var (a, b) = (Find(first.OfRow[i]), Find(first.Count + second.OfRow[i]));
            parent[Math.Max(a, b)] = Math.Min(a, b);
        }

        var (codes, count) = (new int[first.Count], 0);
        for (var unit = 0; unit < codes.Length; unit++)
            codes[unit] = Find(unit) == unit ? count++ : codes[Find(unit)];
        return new Clustering(Array.ConvertAll(first.OfRow, unit => codes[unit]), count);
    }

    public bool Converged { get; private set; } = true;

    public void Apply(double[] column)
    {
        var fit = Fit(column);
        fit.Residuals.CopyTo(column, 0);
        if (!fit.Converged)
            Converged = false;
    }

    public CrossedFit Fit(double[] column)
    {
        var first = new Centring(groupings[0], weights);
        var rows = column.AsSpan().ToArray();
        first.Apply(rows);
        var least = Tolerance * Tolerance * Vectors.Dot(rows, rows) * (weights is null ? 1 : Vectors.Mean(weights));

        double[] effects = new double[totals.Length],
            gradient = new double[totals.Length],
            direction = new double[totals.Length],
            curved = new double[totals.Length];
        SumByUnit(rows, gradient);
        var size = Turn(gradient, direction, 0);
        for (var step = 0; size > least && step < mostSteps; step++)
        {
            Array.Clear(rows);
            AddEffects(rows, 1, direction);
            first.Apply(rows);
            SumByUnit(rows, curved);
            var curvature = Vectors.Dot(direction, curved);
            if (!(curvature > 0))
                break;
            Vectors.AddScaled(effects, size / curvature, direction);
            Vectors.AddScaled(gradient, -size / curvature, curved);
            size = Turn(gradient, direction, size);
        }

        column.CopyTo(rows, 0);
        AddEffects(rows, -1, effects);
        var means = groupings[0].Means(rows, weights);
        groupings[0].Subtract(rows, means);
        var later = Enumerable.Range(1, groupings.Length - 1).Select(g => effects[offsets[g]..offsets[g + 1]]);
        return new CrossedFit([means, .. later], rows, size <= 1e4 * least);
    }

    // The next conjugate direction, from the units' mean residuals. Returns the squares that those means explain.
    private double Turn(double[] gradient, double[] direction, double before)
    {
        var size = 0.0;
        for (var u = 0; u < totals.Length; u++)
            size += gradient[u] * gradient[u] / totals[u];
        var kept = before > 0 ? size / before : 0;
        for (var u = 0; u < totals.Length; u++)
            direction[u] = gradient[u] / totals[u] + kept * direction[u];
        return size;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumByUnit(double[] rows, double[] sums)
    {
        Array.Clear(sums);
        for (var g = 1; g < groupings.Length; g++)
        {
            var (ofRow, offset) = (groupings[g].OfRow, offsets[g]);
            for (var i = 0; i < rows.Length; i++)
                sums[offset + ofRow[i]] += weights is null ? rows[i] : weights[i] * rows[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEffects(double[] rows, double factor, double[] effects)
    {
        for (var g = 1; g < groupings.Length; g++)
        {
            var (ofRow, offset) = (groupings[g].OfRow, offsets[g]);
            for (var i = 0; i < rows.Length; i++)
                rows[i] += factor * effects[offset + ofRow[i]];
        }
    }
}

using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Weighted least squares on the effects of crossed groupings, by alternating projections: the largest grouping's means
/// are taken out exactly, and conjugate gradients on the others' effects speed up the alternation.
/// </summary>
internal sealed class CrossedEffects : IAbsorption
{
    private const double Tolerance = 1e-10;

    private readonly Clustering[] groupings;
    private readonly double[]? weights;
    private readonly int mostSteps;
    private readonly Centring first;

    // The rows of those of the first grouping's units that link others. The rest say nothing of the later effects.
    private readonly int[] linking;
    private readonly int[][] linkedUnits;
    private readonly double[] linkWeights;
    private readonly Centring linkCentring;

    // Where each later grouping's effects start in one long vector, and the weight of each of those units.
    private readonly int[] offsets;
    private readonly double[] totals;

    public CrossedEffects(Clustering[] groupings, double[]? weights, int mostSteps = 10_000)
    {
        this.groupings = groupings = [.. groupings.OrderByDescending(grouping => grouping.Count)];
        (this.weights, this.mostSteps, first) = (weights, mostSteps, new(groupings[0], weights));
        var owners = Array.ConvertAll(groupings[1..], other => other.Owners(groupings[0]));
        var links = Enumerable.Range(0, groupings[0].Count).Select(unit => Array.Exists(owners, of => of[unit] < 0)).ToArray();
        linking = Array.FindAll(groupings[0].Order, row => links[groupings[0].OfRow[row]]);
        linkedUnits = Array.ConvertAll(groupings, grouping => Array.ConvertAll(linking, row => grouping.OfRow[row]));
        linkWeights = weights is null ? Vectors.Filled(linking.Length, 1) : Matrices.Pick(weights, linking);
        var (numbers, count) = (new int[links.Length], 0);
        for (var unit = 0; unit < links.Length; unit++)
            numbers[unit] = links[unit] ? count++ : -1;
        linkCentring = new(new(Array.ConvertAll(linkedUnits[0], unit => numbers[unit]), count), linkWeights);

        offsets = new int[groupings.Length + 1];
        for (var g = 1; g < groupings.Length; g++)
            offsets[g + 1] = offsets[g] + groupings[g].Count;
        totals = new double[offsets[^1]];
        SumByUnit(Vectors.Filled(linking.Length, 1), totals);
        totals.AsSpan().Replace(0, 1);
        Dimension = groupings[0].Count + groupings.Skip(1).Sum(other => other.Count - Components(groupings[0], other));
    }

    /// <summary>Exact for two groupings, and an upper bound for more.</summary>
    public int Dimension { get; }

    public bool Converged { get; private set; } = true;

    public void Apply(double[] column)
    {
        first.Apply(column);
        var least = Tolerance * Tolerance * Vectors.Dot(column, column) * (weights is null ? 1 : Vectors.Mean(weights));
        double[] rows = Matrices.Pick(column, linking),
            effects = new double[totals.Length],
            gradient = new double[totals.Length],
            direction = new double[totals.Length],
            curved = new double[totals.Length];
        SumByUnit(rows, gradient);
        var size = IterativeCore.Turn(gradient, totals, direction, 0);
        for (var step = 0; size > least && step < mostSteps; step++)
        {
            Spread(direction, rows);
            SumByUnit(rows, curved);
            var curvature = Vectors.Dot(direction, curved);
            if (!(curvature > 0))
                break;
            Vectors.AddScaled(effects, size / curvature, direction);
            Vectors.AddScaled(gradient, -size / curvature, curved);
            size = IterativeCore.Turn(gradient, totals, direction, size);
        }

        Spread(effects, rows);
        for (var i = 0; i < rows.Length; i++)
            column[linking[i]] -= rows[i];
        if (size > 1e4 * least)
            Converged = false;
    }

    // The number of sets of rows that are linked through units of either grouping. Effects can be compared only inside one.
    private static int Components(Clustering first, Clustering second)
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

        return Enumerable.Range(0, first.Count).Count(unit => parent[unit] == unit);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumByUnit(double[] rows, double[] sums)
    {
        Array.Clear(sums);
        for (var g = 1; g < groupings.Length; g++)
        {
            var (ofRow, offset) = (linkedUnits[g], offsets[g]);
            for (var i = 0; i < rows.Length; i++)
                sums[offset + ofRow[i]] += linkWeights[i] * rows[i];
        }
    }

    // The later effects in the linking rows, less the first grouping's means.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread(double[] effects, double[] rows)
    {
        Array.Clear(rows);
        for (var g = 1; g < groupings.Length; g++)
        {
            var (ofRow, offset) = (linkedUnits[g], offsets[g]);
            for (var i = 0; i < rows.Length; i++)
                rows[i] += effects[offset + ofRow[i]];
        }

        linkCentring.Apply(rows);
    }
}

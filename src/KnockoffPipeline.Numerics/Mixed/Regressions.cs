namespace KnockoffPipeline.Numerics;

/// <summary>A grouping whose units are independent, among a regression's rows.</summary>
/// <param name="Name">The same in every regression that has these units.</param>
/// <param name="Units">In any order of the rows.</param>
/// <param name="Inflation">What its variance is multiplied by.</param>
internal sealed record IndependentUnits(string Name, Clustering Units, double Inflation);

/// <summary>One weighted least-squares regression.</summary>
/// <param name="Rows">At least one column, and y.</param>
/// <param name="Dimension">The rows, less any effects that were taken out of them.</param>
/// <param name="Independent">The robust variance is the sum of these groupings' sandwiches.</param>
internal sealed record OwnRegression(RowProblem Rows, int Dimension, IndependentUnits[] Independent)
{
    public int Width => Rows.Columns.Length - 1;

    public int Freedom => Dimension - Width;
}

/// <summary>Separate regressions on orthogonal parts of the data, with one sandwich over the units that they share.</summary>
internal static class Regressions
{
    /// <summary>The coefficients are each regression's in turn.</summary>
    /// <param name="all">The regressions.</param>
    /// <param name="areSampled">
    /// Whether the weights are sampling weights. Both variances are then the design's: the sandwich times G/(G − 1) for G units.
    /// </param>
    /// <param name="parallel">The threads.</param>
    public static ModelFit Fit(OwnRegression[] all, bool areSampled, ParallelOptions parallel)
    {
        var starts = new int[all.Length + 1];
        for (var r = 0; r < all.Length; r++)
        {
            starts[r + 1] = starts[r] + all[r].Width;
            if (ModelFit.Obstacle(all[r].Rows.Gram, all[r].Dimension) is { } obstacle)
                return obstacle with { Aliased = Array.ConvertAll(obstacle.Aliased, place => starts[r] + place) };
        }

        var solutions = Array.ConvertAll(all, one => new Solution(one.Rows.Gram, one.Rows.Shifts));
        var meat = Matrices.Zeros(starts[^1], starts[^1]);
        var groupings = all.SelectMany(
            (one, r) => one.Independent.Select(by => (by.Name, Rows: Scores(one, by, solutions[r], starts[r], areSampled)))
        );
        foreach (var parts in groupings.GroupBy(part => part.Name, part => part.Rows))
            Matrices.AddTo(meat, Sandwich.Meat([.. parts], starts[^1], parallel));

        double[] Each(Func<OwnRegression, double> value) => [.. all.SelectMany(one => Enumerable.Repeat(value(one), one.Width))];
        var robust = new Variances(
            Matrices.Congruence(meat, Matrices.BlockDiagonal(Array.ConvertAll(solutions, solution => solution.Directions))),
            Each(one => Math.Min(one.Freedom, one.Independent.Min(by => IsByRow(by) ? one.Freedom : by.Units.Count - 1)))
        );
        var model = Matrices.BlockDiagonal([.. solutions.Select((solution, r) => solution.Covariance(all[r].Freedom))]);
        var estimates = new Estimates(
            [.. solutions.SelectMany(solution => solution.Coefficients)],
            areSampled ? robust : new Variances(model, Each(one => one.Freedom)),
            robust,
            [.. all.SelectMany(one => Matrices.Diagonal(one.Rows.Gram)[..^1].Select(sum => Math.Sqrt(sum / (one.Rows.Rows - 1))))]
        );
        return new ModelFit(FitOutcome.Fitted, estimates)
        {
            ResidualVariance = all.Length == 1 ? solutions[0].ResidualSquares / all[0].Freedom : double.NaN,
        };
    }

    private static bool IsByRow(IndependentUnits by) => by.Units.Count == by.Units.OfRow.Length;

    // Where each row is a unit, the scale is HC1's.
    private static ScoreRows Scores(OwnRegression one, IndependentUnits by, Solution solution, int start, bool areSampled)
    {
        var rows = by.Units.IsSorted ? one.Rows : one.Rows.Reordered(by.Units.Order);
        var scale = by.Inflation * by.Units.Count / (IsByRow(by) && !areSampled ? one.Freedom : by.Units.Count - 1);
        var residual = Array.ConvertAll(solution.Residual, weight => weight * Math.Sqrt(scale));
        return new(rows.Columns, rows.Shifts, residual, [.. Enumerable.Range(start, one.Width)], by.Units.Starts)
        {
            Weights = rows.Weights,
        };
    }
}

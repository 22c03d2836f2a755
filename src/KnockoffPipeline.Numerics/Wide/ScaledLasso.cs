namespace KnockoffPipeline.Numerics;

/// <summary>
/// The lasso whose penalty is λ times the norm of its own residual (Sun and Zhang, 2012), by coordinate descent on the rows, so
/// that no Gram matrix is needed. Each group's columns must be orthonormal. Its callers' tests are valid for any fit that ignores
/// the column under test, so a descent that reaches its limit costs only a little power.
/// </summary>
internal sealed class ScaledLasso
{
    private const int MostSweeps = 300,
        MostRounds = 30,
        MostAdded = 32;

    // Below this share of the response's norm the penalty falls no further, or the fit could close in on an exact one.
    private const double LeastNorm = 0.03;

    private readonly double[][] columns;
    private readonly ColumnGroup[] groups;
    private readonly double lambda,
        floor;
    private readonly SortedDictionary<int, double[]> active = [];

    public ScaledLasso(double[][] columns, ColumnGroup[] groups, double[] response, double lambda)
    {
        (this.columns, this.groups, this.lambda, floor) = (columns, groups, lambda, LeastNorm * Vectors.Norm(response));
        Residual = [.. response];
        Solve(-1);
    }

    private ScaledLasso(ScaledLasso whole, int without)
    {
        (columns, groups, lambda, floor, Residual) = (
            whole.columns,
            whole.groups,
            whole.lambda,
            whole.floor,
            [.. whole.Residual]
        );
        foreach (var (group, coefficients) in whole.active)
        {
            if (group == without)
                Vectors.AddCombination(Residual, 1, Of(group), coefficients);
            else
                active[group] = [.. coefficients];
        }

        Solve(without);
    }

    public double[] Residual { get; }

    public bool Converged { get; private set; }

    /// <summary>The groups with a coefficient, rising.</summary>
    public int[] Support => [.. active.Keys];

    /// <summary>√(2 log p / d): about the largest correlation that chance gives one of p columns on d degrees of freedom.</summary>
    public static double Universal(int columns, int freedom) => Math.Sqrt(2 * Math.Log(Math.Max(2, columns)) / freedom);

    /// <summary>The fit on all groups but one.</summary>
    public ScaledLasso Without(int group) => new(this, group);

    private double[][] Of(int group) => columns[groups[group].Start..(groups[group].Start + groups[group].Width)];

    // A wider group is longer by chance, by about √width − 1 of the three or so standard deviations that λ stands for.
    private double Penalty(int group, double norm) => lambda * norm * (1 + (Math.Sqrt(groups[group].Width) - 1) / 3);

    private void Solve(int without)
    {
        for (var round = 0; round < MostRounds; round++)
        {
            var isSettled = Descend();
            var (norm, wanted) = (Math.Max(floor, Vectors.Norm(Residual)), new List<(double Excess, int Group)>());
            var products = Matrices.ApplyTransposed(columns, Residual);
            for (var g = 0; g < groups.Length; g++)
            {
                var size =
                    groups[g].Width == 1
                        ? Math.Abs(products[groups[g].Start])
                        : Vectors.Norm(products.AsSpan(groups[g].Start, groups[g].Width));
                if (size > 1.001 * lambda * norm && size > 1.001 * Penalty(g, norm) && g != without && !active.ContainsKey(g))
                    wanted.Add((size / Penalty(g, norm), g));
            }

            Converged = isSettled && wanted.Count == 0;
            if (wanted.Count == 0)
                return;
            foreach (var (_, group) in wanted.OrderByDescending(one => one.Excess).Take(MostAdded))
                active[group] = new double[groups[group].Width];
        }

        Descend();
    }

    private bool Descend()
    {
        var blocks = active
            .Select(one => (Group: one.Key, Columns: Of(one.Key), Now: one.Value, Next: new double[one.Value.Length]))
            .ToArray();
        var isMoving = blocks.Length > 0;
        for (var sweep = 0; isMoving && sweep < MostSweeps; sweep++)
        {
            var norm = Math.Max(floor, Vectors.Norm(Residual));
            isMoving = false;
            foreach (var (group, own, now, next) in blocks)
            {
                for (var k = 0; k < own.Length; k++)
                    next[k] = now[k] + Vectors.Dot(own[k], Residual);
                var kept = Math.Max(0, 1 - Penalty(group, norm) / Math.Max(1e-300, Vectors.Norm(next)));
                for (var k = 0; k < own.Length; k++)
                {
                    var change = kept * next[k] - now[k];
                    if (change != 0)
                        Vectors.AddScaled(Residual, -change, own[k]);
                    (now[k], isMoving) = (kept * next[k], isMoving || Math.Abs(change) > 1e-3 * lambda * norm);
                }
            }
        }

        foreach (var block in blocks.Where(block => !block.Now.AsSpan().ContainsAnyExcept(0)))
            active.Remove(block.Group);
        return !isMoving;
    }
}

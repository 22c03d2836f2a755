namespace KnockoffPipeline.Numerics;

/// <summary>Solutions at falling values of λ, joined by straight lines. The first is all zeros.</summary>
internal sealed class LassoPath(Lease? lease = null)
{
    public List<double> Lambdas { get; } = [];

    public List<double[]> Coefficients { get; } = [];

    public bool Converged { get; set; } = true;

    public void Add(double lambda, double[] coefficients)
    {
        Lambdas.Add(lambda);
        Coefficients.Add(lease?.Take(coefficients.Length) ?? new double[coefficients.Length]);
        coefficients.CopyTo(Coefficients[^1], 0);
    }

    /// <summary>The solution at λ; past either end of the path, the solution at that end.</summary>
    public double[] At(double lambda)
    {
        var knot = 0;
        var share = Locate(lambda, ref knot);
        var result = Coefficients[knot].AsSpan().ToArray();
        if (share > 0)
        {
            Vectors.Scale(result, 1 - share);
            Vectors.AddScaled(result, share, Coefficients[knot + 1]);
        }

        return result;
    }

    /// <summary>
    /// The residual sum of squares of some data at each λ of a falling grid. Between two knots it is a quadratic
    /// in λ, so the cost is one matrix-vector product a knot, however fine the grid.
    /// </summary>
    public double[] SquaredErrors(GramProblem data, double[] grid)
    {
        // With e the residuals at a knot: own = e'e, and joint = e'(the residuals at the knot before).
        var own = new double[Lambdas.Count];
        var joint = new double[Lambdas.Count];
        var gradient = new double[data.Size];
        for (var k = 0; k < own.Length; k++)
        {
            data.Gradient(Coefficients[k], gradient);
            var withResponse = data.ResponseSquares - Vectors.Dot(data.Products, Coefficients[k]);
            own[k] = withResponse - Vectors.Dot(gradient, Coefficients[k]);
            joint[k] = withResponse - Vectors.Dot(gradient, Coefficients[Math.Max(k - 1, 0)]);
        }

        var errors = new double[grid.Length];
        for (int i = 0, knot = 0; i < grid.Length; i++)
        {
            var t = Locate(grid[i], ref knot);
            errors[i] = t == 0 ? own[knot] : (1 - t) * ((1 - t) * own[knot] + 2 * t * joint[knot + 1]) + t * t * own[knot + 1];
        }

        return errors;
    }

    // Moves on to the last knot at or above λ, and returns how far λ is from there towards the next.
    private double Locate(double lambda, ref int knot)
    {
        while (knot + 1 < Lambdas.Count && Lambdas[knot + 1] >= lambda)
            knot++;
        return knot + 1 == Lambdas.Count || lambda >= Lambdas[knot]
            ? 0
            : (Lambdas[knot] - lambda) / (Lambdas[knot] - Lambdas[knot + 1]);
    }
}

using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The exact path of ½b'Gb − b'c + λ|b|₁. It is a straight line between the values of λ at which a column enters or
/// leaves the active set (Osborne, Presnell and Turlach, 2000), so each solution warm-starts the next in one step,
/// and correlated columns, such as a variable and its knockoff, do not slow it.
/// </summary>
internal sealed class LassoHomotopy
{
    private const double Parallel = 1e-11;
    private readonly GramProblem problem;
    private readonly ActiveSet active;
    private readonly double[] coefficients,
        gradient,
        direction,
        slope;

    // Columns that cannot enter: the active ones, and those that the active ones span.
    private readonly bool[] barred;
    private double lambda;

    private LassoHomotopy(GramProblem problem)
    {
        this.problem = problem;
        active = new ActiveSet(problem.Gram);
        (coefficients, direction, slope) = (new double[problem.Size], new double[problem.Size], new double[problem.Size]);
        gradient = problem.Products.AsSpan().ToArray();
        barred = new bool[problem.Size];
        lambda = problem.LargestLambda;
    }

    /// <summary>Every knot from the largest λ down to a positive floor.</summary>
    public static LassoPath Trace(GramProblem problem, double floor, Lease? lease = null)
    {
        var homotopy = new LassoHomotopy(problem);
        var path = new LassoPath(lease);
        path.Add(homotopy.lambda, homotopy.coefficients);
        for (var steps = 0; homotopy.lambda > floor && steps < 50 * problem.Size + 100; steps++)
        {
            if (homotopy.Step(floor))
                path.Add(homotopy.lambda, homotopy.coefficients);
        }

        // Exact ties can make the active set cycle. Coordinate descent is slower but has no such weakness.
        return homotopy.lambda <= floor && homotopy.IsOptimal()
            ? path
            : CoordinateDescent.Path(
                problem,
                LambdaGrid.Geometric(problem.LargestLambda, floor / problem.LargestLambda, 200),
                1,
                0
            );
    }

    // Lowers λ to the next knot; false if it did not move.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Step(double floor)
    {
        active.SolveForSigns(direction);
        Array.Clear(slope);
        Vectors.AddCombination(slope, 1, problem.Gram, direction);

        double room = lambda - floor,
            length = room;
        int changing = -1,
            sign = 0;
        for (var j = 0; j < barred.Length; j++)
        {
            if (barred[j])
                continue;
            // Gradient j meets +λ after (λ − g)/(1 − slope), and −λ after (λ + g)/(1 + slope).
            double up = 1 - slope[j],
                down = 1 + slope[j];
            if (lambda - gradient[j] < length * up && up > Parallel)
                (length, changing, sign) = (Math.Max(0, (lambda - gradient[j]) / up), j, 1);
            if (lambda + gradient[j] < length * down && down > Parallel)
                (length, changing, sign) = (Math.Max(0, (lambda + gradient[j]) / down), j, -1);
        }

        for (var place = 0; place < active.Count; place++)
        {
            var j = active.Columns[place];
            var shrinking = -direction[j] * active.Signs[place];
            if (Math.Abs(coefficients[j]) < length * shrinking)
                (length, changing, sign) = (Math.Abs(coefficients[j]) / shrinking, j, 0);
        }

        Vectors.AddScaled(coefficients, length, direction);
        Vectors.AddScaled(gradient, -length, slope);
        lambda = changing < 0 ? floor : lambda - length;
        if (sign != 0)
            Enter(changing, sign);
        else if (changing >= 0)
            Leave(changing);
        return length > 0;
    }

    private void Enter(int column, int sign)
    {
        barred[column] = true;
        active.AddIfIndependent(column, sign);
    }

    private void Leave(int column)
    {
        active.Remove(column);
        coefficients[column] = direction[column] = 0;
        Array.Clear(barred);
        for (var place = 0; place < active.Count; place++)
            barred[active.Columns[place]] = true;
    }

    private bool IsOptimal()
    {
        var exact = problem.Gradient(coefficients);
        var tolerance = 1e-7 * problem.LargestLambda;
        for (var j = 0; j < exact.Length; j++)
        {
            var violation =
                coefficients[j] == 0 ? Math.Abs(exact[j]) - lambda : Math.Abs(exact[j] - Math.CopySign(lambda, coefficients[j]));
            if (!(violation <= tolerance))
                return false;
        }

        return true;
    }
}

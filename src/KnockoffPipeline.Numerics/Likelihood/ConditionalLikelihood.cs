using System.Runtime.CompilerServices;
using static KnockoffPipeline.Numerics.ClusteredDesign;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The exact conditional likelihood of matched sets. A set's cases can be dealt out row by row: with r of them left, row i is
/// one with the chance q(i, r). The variance of Σxy is then a sum over the open states (i, r) of (chance of the state)·q(1 − q)·Δ²,
/// where Δ is what making the row a case adds to the expected sum. So the information is a Gram matrix with a row a state.
/// </summary>
internal sealed class ConditionalLikelihood : ILikelihood
{
    private readonly LikelihoodProblem problem;
    private readonly ParallelOptions parallel;
    private readonly int[] cases;
    private readonly double[]? setWeights;

    // A row a state: Δ for each column, and the state's variance.
    private readonly Curvature states;
    private readonly double[] residuals;
    private double[] eta = [];

    // One set's q, the log of the sum over the ways to deal r cases from row i on, and another function of the states.
    private readonly double[] chances,
        logWays,
        other;

    /// <summary>A set counts with the mean sampling weight of its cases.</summary>
    public ConditionalLikelihood(LikelihoodProblem problem, ClusteredDesign design, double[]? weights, ParallelOptions parallel)
    {
        (this.problem, Design, this.parallel) = (problem, design, parallel);
        cases = Array.ConvertAll(Sums(problem.Response, null, design.Starts), sum => (int)sum);
        var (starts, room) = (new int[design.Starts.Length], 0);
        for (var j = 0; j < cases.Length; j++)
        {
            starts[j + 1] = starts[j] + cases[j] * (Size(j) - cases[j]);
            room = Math.Max(room, (Size(j) + 1) * (cases[j] + 1));
        }

        states = new(new(Matrices.Zeros(starts[^1], design.Width), [], starts), new double[starts[^1]], []);
        (chances, logWays, other, residuals) = (new double[room], new double[room], new double[room], new double[design.Rows]);
        if (weights is null)
            return;
        setWeights = [.. Sums(problem.Response, weights, design.Starts).Select((sum, j) => sum / Math.Max(1, cases[j]))];
        Weights = states.Design.Spread(setWeights);
    }

    public ClusteredDesign Design { get; }

    public int Intercepts => 0;

    public double[]? Weights { get; }

    public double[] Start() => new double[Design.Width];

    public double Evaluate(double[] theta)
    {
        eta = Design.Apply(theta);
        if (problem.Offset is { } offset)
            Vectors.AddScaled(eta, 1, offset);
        var bySet = Sums(problem.Response, eta, Design.Starts);
        for (var j = 0; j < bySet.Length; j++)
            bySet[j] -= FindChances(j);
        return Vectors.Sum(Times(bySet, setWeights));
    }

    public (double[] Score, double[][] Information) Derivatives()
    {
        FindStates();
        return (Design.ApplyTransposed(residuals), states.Weighted(Weights).Total(parallel));
    }

    public UnitParts Parts(int[] unitStarts)
    {
        FindStates();
        var fourth = Array.ConvertAll(states.Diagonal, w => Math.Max(w * (1 - 6 * w), 0));
        return new(Design.ApplyTransposed(residuals, unitStarts), states, fourth);
    }

    private int Size(int set) => Design.Starts[set + 1] - Design.Starts[set];

    // Returns the log of the sum of exp(Σηy) over all ways to place the set's cases.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FindChances(int set)
    {
        var (n, m, first) = (Size(set), cases[set], Design.Starts[set]);
        for (var i = n; i >= 0; i--)
        {
            var (at, next) = (i * (m + 1), (i + 1) * (m + 1));
            (logWays[at], chances[at]) = (0, 0);
            for (var r = 1; r <= Math.Min(m, n - i); r++)
            {
                var (with, without) = (eta[first + i] + logWays[next + r - 1], r < n - i ? logWays[next + r] : double.MinValue);
                var odds = Math.Exp(-Math.Abs(with - without));
                logWays[at + r] = Math.Max(with, without) + Math.Log(1 + odds);
                chances[at + r] = (with >= without ? 1 : odds) / (1 + odds);
            }
        }

        return logWays[m];
    }

    // Fills the states and the weighted residuals. A state is open if a case and a control are both left.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindStates()
    {
        for (var set = 0; set < cases.Length; set++)
        {
            FindChances(set);
            var (n, m, first) = (Size(set), cases[set], Design.Starts[set]);
            int State(int i, int r) => states.Design.Starts[set] + (r - 1) * (n - m) + (i - (m - r));

            Array.Clear(other, 0, m + 1);
            other[m] = 1;
            for (var i = 0; i < n; i++)
            {
                var expected = 0.0;
                for (var r = Math.Max(1, m - i); r <= Math.Min(m, n - i); r++)
                {
                    var q = chances[i * (m + 1) + r];
                    var taken = other[r] * q;
                    if (r < n - i)
                        states.Diagonal[State(i, r)] = taken * (1 - q);
                    (other[r - 1], other[r], expected) = (other[r - 1] + taken, other[r] - taken, expected + taken);
                }

                residuals[first + i] = (setWeights?[set] ?? 1) * (problem.Response[first + i] - expected);
            }

            for (var k = 0; k < Design.RowColumns.Length; k++)
            {
                var (x, changes) = (Design.RowColumns[k], states.Design.RowColumns[k]);
                Array.Clear(other, 0, m + 1);
                for (var i = n - 1; i >= 0; i--)
                {
                    for (var r = Math.Min(m, n - i); r >= Math.Max(1, m - i); r--)
                    {
                        var change = x[first + i] + other[r - 1] - other[r];
                        other[r] += chances[i * (m + 1) + r] * change;
                        if (r < n - i)
                            changes[State(i, r)] = change;
                    }
                }
            }
        }
    }
}

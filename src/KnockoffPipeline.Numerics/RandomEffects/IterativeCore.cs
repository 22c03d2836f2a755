using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Conjugate gradients for the core S of an <see cref="EffectFactor"/>, which is never formed: it is the core's own entries
/// less ℓℓ' for each sparse column ℓ of the factor. Its diagonal is the preconditioner.
/// </summary>
internal sealed class IterativeCore
{
    private const double Tolerance = 1e-9;
    private const int MostSteps = 5000;

    private readonly EffectPattern pattern;
    private readonly double[] values;
    private readonly double[] diagonal;

    // The diagonal without the columns that link several effects of the core, and those columns' entries there.
    private readonly double[] alone;
    private readonly int[] linkStarts;
    private readonly int[] linkRows;
    private readonly double[] linkValues;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public IterativeCore(EffectPattern pattern, double[] values)
    {
        (this.pattern, this.values) = (pattern, values);
        var (starts, rows, sparse) = (pattern.Starts, pattern.Rows, pattern.Sparse);
        alone = Matrices.Pick(values, starts[sparse..^1]);
        diagonal = [.. alone];
        List<int> ends = [0],
            places = [];
        for (var j = 0; j < sparse; j++)
        {
            var isLink = rows[starts[j + 1] - 1] >= sparse && rows[starts[j + 1] - 2] >= sparse;
            for (var at = starts[j + 1] - 1; rows[at] >= sparse; at--)
            {
                diagonal[rows[at] - sparse] -= values[at] * values[at];
                if (isLink)
                    places.Add(at);
                else
                    alone[rows[at] - sparse] -= values[at] * values[at];
            }

            if (isLink)
                ends.Add(places.Count);
        }

        (linkStarts, linkRows) = ([.. ends], [.. places.ConvertAll(at => rows[at] - sparse)]);
        linkValues = Matrices.Pick(values, [.. places]);
    }

    public bool Converged { get; private set; } = true;

    /// <summary>Two vectors whose outer product has the mean S⁻¹, and is right on the diagonal if S is diagonal.</summary>
    public (double[] Left, double[] Right) Probe(Rng rng)
    {
        var signs = Array.ConvertAll(diagonal, entry => rng.NextCoin() ? Math.Sqrt(entry) : -Math.Sqrt(entry));
        return (Solve(signs), Array.ConvertAll(signs, sign => 1 / sign));
    }

    /// <summary>S⁻¹b. Safe from many threads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Solve(double[] b)
    {
        double[] x = new double[b.Length],
            residual = [.. b],
            direction = new double[b.Length],
            product = new double[b.Length];
        var size = Turn(residual, diagonal, direction, 0);
        var enough = Tolerance * Tolerance * size;
        for (var step = 0; size > enough && step < MostSteps; step++)
        {
            Multiply(direction, product);
            var length = size / Vectors.Dot(direction, product);
            Vectors.AddScaled(x, length, direction);
            Vectors.AddScaled(residual, -length, product);
            size = Turn(residual, diagonal, direction, size);
        }

        if (size > enough)
            Converged = false;
        return x;
    }

    /// <summary>Makes the next conjugate direction under a diagonal preconditioner, and returns the residual's size in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Turn(double[] residual, double[] diagonal, double[] direction, double before)
    {
        var size = 0.0;
        for (var u = 0; u < diagonal.Length; u++)
            size += residual[u] * residual[u] / diagonal[u];
        var kept = before > 0 ? size / before : 0;
        for (var u = 0; u < diagonal.Length; u++)
            direction[u] = residual[u] / diagonal[u] + kept * direction[u];
        return size;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(double[] x, double[] product)
    {
        var (starts, rows, sparse) = (pattern.Starts, pattern.Rows, pattern.Sparse);
        Vectors.ShiftAndMultiply(product, x, 0, alone);
        for (var j = 0; j < x.Length; j++)
        {
            for (var at = starts[sparse + j] + 1; at < starts[sparse + j + 1]; at++)
            {
                product[j] += values[at] * x[rows[at] - sparse];
                product[rows[at] - sparse] += values[at] * x[j];
            }
        }

        for (var link = 0; link + 1 < linkStarts.Length; link++)
        {
            var (first, end, sum) = (linkStarts[link], linkStarts[link + 1], 0.0);
            for (var at = first; at < end; at++)
                sum += linkValues[at] * x[linkRows[at]];
            for (var at = first; at < end; at++)
                product[linkRows[at]] -= linkValues[at] * sum;
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// While no coefficient changes its sign, the lasso's objective is a quadratic in those that are not zero. One solution
/// of that system does the work of dozens of sweeps over correlated columns.
/// </summary>
internal static unsafe class SupportStep
{
    // Beyond this, the system costs more than the sweeps that it saves.
    private const int MostColumns = 64;

    /// <summary>
    /// Goes towards the quadratic's minimum, up to the first coefficient that reaches zero, and updates the gradient.
    /// It does nothing if the columns in use are too many or nearly dependent, or if a group of several is in use.
    /// </summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Take(double[][] gram, ColumnGroup[] groups, double lambda, double[] b, double[] gradient)
    {
        Span<int> used = stackalloc int[MostColumns];
        var count = 0;
        foreach (var (start, width) in groups)
        {
            if (width == 1 ? b[start] == 0 : !b.AsSpan(start, width).ContainsAnyExcept(0))
                continue;
            if (width > 1 || count == MostColumns)
                return;
            used[count++] = start;
        }

        // Row i holds the upper triangle of the system from column i on, then its right side, then zeros.
        var lanes = Vector<double>.Count;
        var stride = (count + lanes) / lanes * lanes;
        var system = stackalloc double[(count * stride) + lanes];
        system = (double*)(((nint)system + (lanes * sizeof(double)) - 1) & -(lanes * sizeof(double)));
        for (var i = 0; i < count; i++)
        {
            var source = gram[used[i]];
            var row = system + (i * stride);
            Vector<double>.Zero.Store(row + stride - lanes);
            for (var j = i / lanes * lanes; j < count; j++)
                row[j] = source[used[j]];
            row[count] = gradient[used[i]] - Math.CopySign(lambda, b[used[i]]);
        }

        Span<double> step = stackalloc double[MostColumns];
        if (!TrySolve(system, count, stride, step))
            return;
        var (length, stopping) = (1.0, -1);
        for (var i = 0; i < count; i++)
        {
            if ((b[used[i]] + (length * step[i])) * b[used[i]] < 0)
                (length, stopping) = (-b[used[i]] / step[i], i);
        }

        for (var i = 0; i < count; i++)
        {
            var change = i == stopping ? -b[used[i]] : length * step[i];
            b[used[i]] += change;
            Vectors.AddScaled(gradient, -change, gram[used[i]]);
        }
    }

    // Gauss's elimination, which needs no pivoting on a positive definite matrix. Its diagonal is 1 at the start.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TrySolve(double* system, int count, int stride, Span<double> solution)
    {
        var lanes = Vector<double>.Count;
        for (var k = 0; k < count; k++)
        {
            var pivotRow = system + (k * stride);
            if (!(pivotRow[k] > 1e-6))
                return false;
            var inverse = solution[k] = 1 / pivotRow[k];
            for (var i = k + 1; i < count; i++)
            {
                var row = system + (i * stride);
                var factor = new Vector<double>(-pivotRow[i] * inverse);
                for (nint j = i & -lanes; j < stride; j += lanes)
                    Vector.MultiplyAddEstimate(factor, Vector.Load(pivotRow + j), Vector.Load(row + j)).Store(row + j);
            }
        }

        for (var k = count - 1; k >= 0; k--)
        {
            var value = solution[k] *= system[(k * stride) + count];
            for (var i = 0; i < k; i++)
                system[(i * stride) + count] -= value * system[(i * stride) + k];
        }

        return true;
    }
}

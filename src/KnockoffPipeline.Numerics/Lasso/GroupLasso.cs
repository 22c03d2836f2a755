using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>A run of adjacent columns.</summary>
internal readonly record struct ColumnGroup(int Start, int Width);

/// <summary>
/// Minimises ½b'Gb − b'c + λ Σ √width·‖b_group‖ (Yuan and Lin, 2006), where each group's own Gram matrix is the
/// identity. With groups of one column, that is the lasso.
/// </summary>
internal static class GroupLasso
{
    private const int SweepsPerRound = 16;
    private const int SweepsPerStep = 4;
    private const int LargeFrom = 400;

    /// <summary>Block coordinate descent in the order of the groups, in place from a warm start.</summary>
    /// <returns>Whether a sweep moved no coefficient by more than the tolerance.</returns>
    public static bool Solve(
        GramProblem problem,
        ColumnGroup[] groups,
        double lambda,
        double[] coefficients,
        double tolerance,
        int sweeps = 20_000
    )
    {
        var gradient = problem.Gradient(coefficients);
        if (problem.Size < LargeFrom)
            return Descend(problem.Gram, groups, lambda, coefficients, gradient, tolerance, ref sweeps);

        var mirrored = MirroredGram.Of(problem.Gram);

        // The first sweep brings in many columns that the second sends out again.
        Sweep(problem.Gram, mirrored, groups, lambda, coefficients, gradient);
        while (--sweeps > 0)
        {
            if (Sweep(problem.Gram, mirrored, groups, lambda, coefficients, gradient) <= tolerance)
                return true;
            using var set = new WorkingSet(problem.Gram, mirrored, groups, lambda, coefficients, gradient);
            var isSolved = Descend(set.Gram, set.Groups, lambda, set.Coefficients, set.Gradient, tolerance, ref sweeps);
            set.CopyTo(coefficients);
            if (mirrored is null)
                problem.Gradient(coefficients, gradient);
            else
                mirrored.Gradient(problem.Products, coefficients, gradient);
            if (isSolved && Violation(groups, lambda, coefficients, gradient) <= tolerance)
                return true;
        }

        return false;
    }

    private static bool Descend(
        double[][] gram,
        ColumnGroup[] groups,
        double lambda,
        double[] b,
        double[] gradient,
        double tolerance,
        ref int sweepsLeft
    )
    {
        double[]? before = null;
        for (var sweep = 1; sweepsLeft-- > 0; sweep++)
        {
            if (Sweep(gram, null, groups, lambda, b, gradient) <= tolerance)
                return true;
            if (sweep % SweepsPerStep == 0)
                SupportStep.Take(gram, groups, lambda, b, gradient);
            if (sweep % SweepsPerRound == SweepsPerRound - 2)
                before = b.AsSpan().ToArray();
            if (sweep % SweepsPerRound == 0)
                Extrapolate(gram, groups, lambda, before!, b, gradient);
        }

        return false;
    }

    // The most that a group at zero would move.
    private static double Violation(ColumnGroup[] groups, double lambda, double[] b, double[] gradient)
    {
        var worst = 0.0;
        foreach (var (start, width) in groups)
        {
            var (squares, isUsed) = (0.0, false);
            for (var j = start; j < start + width; j++)
                (squares, isUsed) = (squares + (gradient[j] * gradient[j]), isUsed | (b[j] != 0));
            worst = isUsed ? worst : double.MaxNative(worst, Math.Sqrt(squares) - (lambda * Math.Sqrt(width)));
        }

        return worst;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Sweep(
        double[][] gram,
        MirroredGram? mirrored,
        ColumnGroup[] groups,
        double lambda,
        double[] b,
        double[] gradient
    )
    {
        var worst = 0.0;
        foreach (var (start, width) in groups)
        {
            if (width == 1)
            {
                var pull = gradient[start] + b[start];
                var next = Math.Abs(pull) <= lambda ? 0 : pull - Math.CopySign(lambda, pull);
                if (next != b[start])
                    worst = double.MaxNative(worst, Move(gram, mirrored, start, next, b, gradient));
                continue;
            }

            var squares = 0.0;
            for (var j = start; j < start + width; j++)
                squares += (gradient[j] + b[j]) * (gradient[j] + b[j]);
            var kept = Math.Max(0, 1 - lambda * Math.Sqrt(width / squares));
            // The group's columns are orthogonal, so moving one leaves the others' gradients as they are.
            for (var j = start; j < start + width; j++)
            {
                if (kept > 0 || b[j] != 0)
                    worst = double.MaxNative(worst, Move(gram, mirrored, j, kept * (gradient[j] + b[j]), b, gradient));
            }
        }

        return worst;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Move(double[][] gram, MirroredGram? mirrored, int j, double next, double[] b, double[] gradient)
    {
        var change = b[j] - next;
        b[j] = next;
        if (mirrored is null)
            Vectors.AddScaled(gradient, change, gram[j]);
        else
            mirrored.AddColumn(gradient, change, j);
        return Math.Abs(change);
    }

    // Near-collinear columns make the descent creep along a valley. This follows the valley while the objective falls.
    private static void Extrapolate(
        double[][] gram,
        ColumnGroup[] groups,
        double lambda,
        double[] before,
        double[] b,
        double[] gradient
    )
    {
        var step = b.AsSpan().ToArray();
        Vectors.AddScaled(step, -1, before);
        var curved = Matrices.Apply(gram, step);
        while (true)
        {
            var trial = b.AsSpan().ToArray();
            Vectors.AddScaled(trial, 1, step);
            var gain = Vectors.Dot(step, gradient) - Vectors.Dot(step, curved) / 2;
            foreach (var (start, width) in groups)
            {
                gain -=
                    lambda * Math.Sqrt(width) * (Vectors.Norm(trial.AsSpan(start, width)) - Vectors.Norm(b.AsSpan(start, width)));
            }

            if (!(gain > 0))
                return;
            trial.CopyTo(b, 0);
            Vectors.AddScaled(gradient, -1, curved);
            Vectors.Scale(step, 2);
            Vectors.Scale(curved, 2);
        }
    }
}

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Finds the variance ratios λ ≥ 0 of least deviance. Each is searched over its whole range, since with unequal clusters there
/// can be more than one minimum, and Newton's steps on the logarithms then move them together.
/// </summary>
/// <param name="deviance">Of all the ratios.</param>
/// <param name="rows">The number of terms in the deviance, which sets its rounding error.</param>
internal sealed class RatioSearch(Func<double[], double> deviance, int rows)
{
    private const double LeastLog = -22;
    private const double GreatestLog = 44;
    private const double GridStep = 2;
    private const double LogTolerance = 1e-7;
    private const double Difference = 1e-3;
    private const int MostRounds = 50;
    private const int MostSteps = 20;

    /// <summary>Those that are not free stay at 0. It has not converged if it ran out of rounds, or a ratio out of its range.</summary>
    public (double[] Ratios, bool Converged) Minimise(int count, int[] free)
    {
        var ratios = new double[count];
        for (var round = 0; round < MostRounds; round++)
        {
            var before = round == 0 ? double.PositiveInfinity : deviance(ratios);
            foreach (var level in free)
                ratios[level] = Along(ratios, level);
            if (free.Length < 2 || before - deviance(ratios) <= 100 * Rounding(deviance(ratios)))
                return (ratios, ratios.Max() < Math.Exp(GreatestLog));
            for (var step = 0; step < MostSteps && Newton(ratios) is { } better; step++)
                ratios = better;
        }

        return (ratios, false);
    }

    private static double GoldenSection(Func<double, double> function, double low, double high)
    {
        var share = (Math.Sqrt(5) - 1) / 2;
        var (left, right) = (high - share * (high - low), low + share * (high - low));
        var (atLeft, atRight) = (function(left), function(right));
        while (high - low > LogTolerance)
        {
            if (atLeft <= atRight)
            {
                (high, right, atRight) = (right, left, atLeft);
                left = high - share * (high - low);
                atLeft = function(left);
            }
            else
            {
                (low, left, atLeft) = (left, right, atRight);
                right = low + share * (high - low);
                atRight = function(right);
            }
        }

        return (low + high) / 2;
    }

    private double Rounding(double value) => 1e-13 * (Math.Abs(value) + rows);

    private double Along(double[] ratios, int level)
    {
        double[] trial = [.. ratios];
        double At(double logRatio)
        {
            trial[level] = Math.Exp(logRatio);
            return deviance(trial);
        }

        var (best, least) = (LeastLog, double.PositiveInfinity);
        for (var logRatio = LeastLog; logRatio <= GreatestLog; logRatio += GridStep)
        {
            if (At(logRatio) is var found && found < least)
                (best, least) = (logRatio, found);
        }

        best = GoldenSection(At, best - GridStep, best + GridStep);
        var atZero = At(double.NegativeInfinity);
        return At(best) < atZero - Rounding(atZero) ? Math.Exp(best) : 0;
    }

    // One step in the ratios that are not zero, by central differences; null if none lowers the deviance.
    private double[]? Newton(double[] ratios)
    {
        int[] moving = [.. Enumerable.Range(0, ratios.Length).Where(level => ratios[level] > 0)];
        double At(int a, int b, double move)
        {
            double[] trial = [.. ratios];
            trial[moving[a]] *= Math.Exp(move);
            trial[moving[b]] *= a == b ? 1 : Math.Exp(move);
            return deviance(trial);
        }

        var (here, slopes, bends) = (deviance(ratios), new double[moving.Length], Matrices.Zeros(moving.Length, moving.Length));
        for (var a = 0; a < moving.Length; a++)
        {
            var (up, down) = (At(a, a, Difference), At(a, a, -Difference));
            (slopes[a], bends[a][a]) = ((up - down) / 2, up + down - 2 * here);
            for (var b = 0; b < a; b++)
            {
                bends[a][b] = bends[b][a] =
                    (At(a, b, Difference) + At(a, b, -Difference) - 2 * here - bends[a][a] - bends[b][b]) / 2;
            }
        }

        var step = new Cholesky(bends).Solve(slopes);
        for (var length = 1.0; length > 0.1; length /= 2)
        {
            double[] trial = [.. ratios];
            for (var a = 0; a < moving.Length; a++)
                trial[moving[a]] *= Math.Exp(-length * Math.Clamp(Difference * step[a], -GridStep, GridStep));
            if (deviance(trial) < here - Rounding(here))
                return trial;
        }

        return null;
    }
}

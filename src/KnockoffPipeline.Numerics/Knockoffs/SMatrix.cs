namespace KnockoffPipeline.Numerics;

/// <summary>
/// The diagonal S that sets how far knockoffs are from their variables: a variable's correlation with its knockoff is
/// 1 − s. Each solver takes a positive definite correlation matrix Σ and keeps S and 2Σ − S positive definite. One
/// that reaches its limit of steps calls <c>onLimit</c>, and its S is still valid.
/// </summary>
internal static class SMatrix
{
    // Solutions on the boundary are drawn back by this factor, so that the Gram matrix of [X, X̃] can be inverted.
    private const double Inside = 0.999;
    private const int MostSweeps = 50;

    /// <summary>Minimises tr S⁻¹ + tr (2Σ − S)⁻¹ (Spector and Janson, 2022).</summary>
    public static double[] MinimumVariance(double[][] correlation, Action onLimit, int sweeps = MostSweeps) =>
        Descend(correlation, onLimit, sweeps, (s, j, inverse) =>
        {
            var root = Vectors.Norm(inverse);
            return (1 - s * root) / (root + inverse[j]);
        });

    /// <summary>Maximises log det S + log det (2Σ − S).</summary>
    public static double[] MaximumEntropy(double[][] correlation, Action onLimit) =>
        Descend(correlation, onLimit, MostSweeps, (s, j, inverse) => (1 / inverse[j] - s) / 2);

    /// <summary>The largest common s, up to 1.</summary>
    public static double[] Equicorrelated(double[][] correlation) =>
        MakeFeasible(
            correlation,
            Vectors.Filled(correlation.Length, Inside * Math.Clamp(2 * Matrices.Eigen(correlation).Values[0], 1e-14, 1))
        );

    /// <summary>Maximises Σs with s ≤ 1, by Newton's method on a logarithmic barrier whose weight μ falls to 10⁻⁶.</summary>
    public static double[] Semidefinite(double[][] correlation, Action onLimit)
    {
        var s = Start(correlation);
        var decrement = 1.0;
        for (var mu = 1.0; mu > 5e-7; mu /= 10)
        {
            decrement = 1;
            for (var step = 0; step < 100 && decrement > 1e-2; step++)
                decrement = BarrierStep(correlation, s, mu);
        }

        if (decrement > 1e-2)
            onLimit();
        Vectors.Scale(s, Inside);
        return MakeFeasible(correlation, s);
    }

    /// <summary>The Cholesky factor of 2Σ − S, which has full rank if S is feasible.</summary>
    public static Cholesky Slack(double[][] correlation, double[] s)
    {
        var slack = Matrices.Copy(correlation);
        for (var j = 0; j < s.Length; j++)
        {
            Vectors.Scale(slack[j], 2);
            slack[j][j] -= s[j];
        }

        return new Cholesky(slack, 1e-15);
    }

    // Coordinate descent. "change" gives the best change of one s from its column of (2Σ − S)⁻¹, which then gets a
    // rank-one update, and is computed afresh now and then against rounding.
    private static double[] Descend(
        double[][] correlation,
        Action onLimit,
        int sweeps,
        Func<double, int, double[], double> change
    )
    {
        var s = Start(correlation);

        // A large inverse gets its updates in batches, so that it passes through the cache once for many, and in one triangle.
        var batch = s.Length < 200 ? 1 : 16;
        var (pending, factors, weights) = (Matrices.Zeros(s.Length, batch), new double[batch], new double[batch]);
        void Update(Span<double> target, int index, int count)
        {
            for (var k = 0; k < count; k++)
                weights[k] = factors[k] * pending[k][index];
            Vectors.AddCombination(target, 1, pending, weights.AsSpan(0, count));
        }

        double[][] inverse = [];
        var worst = 1.0;
        for (var sweep = 0; sweep < sweeps && worst > 1e-3; sweep++)
        {
            if (sweep % 10 == 0)
                inverse = Slack(correlation, MakeFeasible(correlation, s)).Inverse();
            worst = 0;
            for (var first = 0; first < s.Length; first += batch)
            {
                var count = Math.Min(batch, s.Length - first);
                for (var k = 0; k < count; k++)
                    inverse[first + k].CopyTo(pending[k], 0);
                for (var i = first + count; batch > 1 && i < s.Length; i++)
                {
                    for (var k = 0; k < count; k++)
                        pending[k][i] = inverse[i][first + k];
                }

                for (var k = 0; k < count; k++)
                {
                    var (j, column) = (first + k, pending[k]);
                    Update(column, j, k);
                    var delta = change(s[j], j, column);
                    factors[k] = 0;
                    if (!(s[j] + delta > 0 && delta * column[j] < 1))
                        continue;
                    s[j] += delta;
                    worst = Math.Max(worst, Math.Abs(delta) / s[j]);
                    factors[k] = delta / (1 - delta * column[j]);
                }

                for (var i = 0; i < s.Length; i++)
                    Update(inverse[i].AsSpan(0, batch > 1 ? Math.Min(s.Length, (i / batch + 1) * batch) : s.Length), i, count);
            }
        }

        if (worst > 1e-3)
            onLimit();
        return MakeFeasible(correlation, s);
    }

    // One damped step, which stays feasible because the barrier is self-concordant. Returns the Newton decrement.
    private static double BarrierStep(double[][] correlation, double[] s, double mu)
    {
        var hessian = Slack(correlation, s).Inverse();
        var gradient = new double[s.Length];
        for (var j = 0; j < s.Length; j++)
        {
            gradient[j] = 1 / mu - hessian[j][j] + 1 / s[j] - 1 / (1 - s[j]);
            Vectors.ShiftAndMultiply(hessian[j], hessian[j], 0, hessian[j]);
            hessian[j][j] += 1 / (s[j] * s[j]) + 1 / ((1 - s[j]) * (1 - s[j]));
        }

        var step = new Cholesky(hessian, 1e-15).Solve(gradient);
        var decrement = Math.Sqrt(Math.Max(0, Vectors.Dot(step, gradient)));
        Vectors.AddScaled(s, 1 / (1 + decrement), step);
        return decrement;
    }

    // Half of each variable's variance given the others.
    private static double[] Start(double[][] correlation) =>
        MakeFeasible(
            correlation,
            Array.ConvertAll(Matrices.Diagonal(new Cholesky(correlation, 1e-15).Inverse()), precision => 0.5 / precision)
        );

    private static double[] MakeFeasible(double[][] correlation, double[] s)
    {
        for (var halvings = 0; !Slack(correlation, s).IsFullRank; halvings++)
        {
            if (halvings == 60)
                throw new ArgumentException("The correlation matrix is not positive definite.", nameof(correlation));
            Vectors.Scale(s, 0.5);
        }

        return s;
    }
}

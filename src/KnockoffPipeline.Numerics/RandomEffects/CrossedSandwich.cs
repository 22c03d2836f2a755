using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>The effects of one grouping, which a fit has taken out of its columns and residuals.</summary>
/// <param name="Units">The unit of each row.</param>
/// <param name="Columns">The rows of ZΛ.</param>
/// <param name="Posterior">From a unit and two of its effects to their covariance given the data, over σ².</param>
/// <param name="Priors">The effects that each column, and last the response, was taken for; empty if they are fixed effects.</param>
internal sealed record TakenEffects(
    Clustering Units,
    double[][] Columns,
    Func<int, int, int, double> Posterior,
    ArraySegment<double>[] Priors
)
{
    /// <summary>What their variance is to be multiplied by, if maximum likelihood has made it too small.</summary>
    public double Inflation { get; init; } = 1;

    /// <summary>For each column, the degrees of freedom of that variance.</summary>
    public double[] Freedom { get; init; } = [];

    public static TakenEffects Fixed(Clustering units) =>
        new(units, [Vectors.Filled(units.OfRow.Length, 1)], (unit, _, _) => 1.0 / units.Sizes[unit], []);
}

/// <summary>What the units of one grouping say of the coefficients' covariance.</summary>
/// <param name="Observed">The sandwich of their rows, and of the effects that lie inside them.</param>
/// <param name="Share">The part of the model's covariance that comes from those.</param>
/// <param name="Lost">What the sandwich is expected to lack of that, since effects that cut across the units have taken it.</param>
internal sealed record Testimony(RobustCovariance Observed, double[][] Share, double[][] Lost)
{
    /// <summary>The sandwich to believe once it is seen to exceed the model.</summary>
    public Lazy<double[][]> Cautious { get; init; } = new(Observed.Matrix);
}

/// <summary>
/// Sandwiches for a fit with crossed effects. A mixed model is least squares on its rows and on one more row for each random
/// effect, which holds its prior (Henderson, 1950). A unit's influence is CR2's on its own rows of both kinds. The effects of
/// other groupings are thus out of its residuals, and add no noise to it.
/// </summary>
internal sealed class CrossedSandwich
{
    private readonly RowProblem rows;
    private readonly Func<int, double[]> partialled;
    private readonly TakenEffects[] effects;
    private readonly double variance;
    private readonly double[][] information;
    private readonly double[][] inverse;

    // The working model's covariance, and the part of it that comes from the rows of the data.
    private readonly double[][] working;
    private readonly double[][] ofRows;

    /// <param name="rows">X, and last the residuals.</param>
    /// <param name="partialled">Makes a column of those without the effects.</param>
    /// <param name="information">X'V⁻¹X.</param>
    /// <param name="variance">σ².</param>
    /// <param name="effects">All that were taken out.</param>
    private CrossedSandwich(
        RowProblem rows,
        Func<int, double[]> partialled,
        double[][] information,
        double variance,
        TakenEffects[] effects
    )
    {
        (this.rows, this.partialled, this.effects, this.variance) = (rows, partialled, effects, variance);
        (this.information, inverse) = (information, new Cholesky(information, 1e-15).Inverse());
        ofRows = Matrices.Copy(inverse);
        Array.ForEach(ofRows, column => Vectors.Scale(column, variance));
        (working, Widening) = (Matrices.Copy(ofRows), Vectors.Filled(Width, 1));
        foreach (var taken in effects)
        {
            var part = OfPriors(taken, _ => true);
            Add(ofRows, -1, part);
            Add(working, taken.Inflation - 1, part);
        }
    }

    /// <summary>The model's covariance, allowing for the freedom that the coefficients took from each variance.</summary>
    public double[][] Model => Matrices.ScaleBothSides(working, Widening);

    private double[] Widening { get; init; }

    private bool IsLinear { get; init; } = true;

    private int Width => information.Length;

    /// <summary>Of unweighted least squares on columns from which fixed effects of some groupings are taken out.</summary>
    public static CrossedSandwich Of(RowProblem rows, double variance, Clustering[] groupings)
    {
        var p = rows.Columns.Length - 1;
        var information = Matrices.Block(rows.Gram, 0, p);
        double[] toResiduals = [.. new Cholesky(information, 1e-15).Solve(rows.Gram[p][..p]).Select(b => -b), 1];
        double[] Column(int j) => j < p ? rows.Shifted(j) : rows.Combine(toResiduals);
        return new(rows, Column, information, variance, Array.ConvertAll(groupings, TakenEffects.Fixed));
    }

    public static CrossedSandwich Of(EffectFit fit)
    {
        var (state, rows, p) = (fit.State, fit.Rows(), fit.State.Width);
        var design = state.Factor.Design;
        double[] Column(int j) => j < p ? state.Partialled(rows.Shifted(j), j) : rows.Shifted(j);
        var unknown = new double[design.Size];
        foreach (var column in state.Unknown())
            Vectors.AddScaled(unknown, 1, ClusteredDesign.Times(column, column));
        var effects = design.Terms.Select((_, g) => Taken(fit, g, unknown));
        return new(rows, Column, Matrices.Block(state.Gram, 0, p), fit.Variance, [.. effects])
        {
            Widening = fit.Widening.Value,
            IsLinear = fit.IsRestricted,
        };
    }

    /// <summary>Satterthwaite's degrees of freedom for each coefficient's variance in <see cref="Model"/>.</summary>
    public double[] Freedom(double residualFreedom)
    {
        var spreads = Array.ConvertAll(Matrices.Diagonal(ofRows), part => part * part / residualFreedom);
        foreach (var taken in effects.Where(taken => taken.Priors.Length > 0))
        {
            var (k, noise) = (taken.Columns.Length, new double[Width]);
            for (var c = 0; c < k; c++)
            {
                var part = Matrices.Diagonal(OfPriors(taken, effect => effect % k == c));
                Vectors.AddScaled(noise, 1 / Math.Sqrt(taken.Freedom[c]), part);
            }

            Vectors.AddScaled(spreads, 1, ClusteredDesign.Times(noise, noise));
        }

        var totals = Matrices.Diagonal(inverse);
        return [.. spreads.Select((spread, j) => Math.Clamp(Math.Pow(variance * totals[j], 2) / spread, 1, residualFreedom))];
    }

    /// <summary>For blocks that cover the last coefficients. Its matrices are of those alone.</summary>
    public Testimony By(Clustering clusters, ColumnGroup[] blocks, ParallelOptions parallel)
    {
        var owners = Array.ConvertAll(effects, taken => clusters.Owners(taken.Units));
        var owned = Owned(owners);
        var all = new Clustering([.. clusters.OfRow, .. owned.Select(prior => prior.Cluster)], clusters.Count);
        var (columns, losses) = (new ColumnView[Width + 1], new double[Width]);
        var roots = rows.Weights is null ? null : Array.ConvertAll(rows.Weights, Math.Sqrt);
        for (var j = 0; j <= Width; j++)
        {
            parallel.CancellationToken.ThrowIfCancellationRequested();
            var column = partialled(j);
            var weighted = roots is null ? column : ClusteredDesign.Times(column, roots);
            if (j < Width)
            {
                var scores = roots is null ? column : ClusteredDesign.Times(weighted, roots);
                var lost = effects.Select((taken, g) => Loss(taken, owners[g], clusters, scores)).Sum();
                losses[j] = Math.Sqrt(Math.Clamp(lost / Math.Max(1e-300, Vectors.Dot(weighted, weighted)), 0, 1));
            }

            double[] longer = [.. weighted, .. Array.ConvertAll(owned, prior => effects[prior.Term].Priors[j][prior.Effect])];
            columns[j] = rows.Columns[^1].Beside(ColumnView.Of(all.Sort(longer)));
        }

        var problem = new RowProblem(
            columns,
            new double[Width + 1],
            null,
            Matrices.BlockDiagonal([
                information,
                [
                    [1],
                ],
            ])
        );
        var sorted = all.OfRows(all.Order);
        var observed = new Cr2(problem, sorted, blocks).Covariance(parallel, clusters.Count > 50 ? false : null);
        var (share, first) = (Matrices.Copy(working), Width - observed.Matrix.Length);
        foreach (var (g, taken) in effects.Index())
            Add(share, -taken.Inflation, OfPriors(taken, effect => owners[g][effect / taken.Columns.Length] < 0));
        double[][] Wanted(double[][] matrix) => Matrices.Block(Matrices.ScaleBothSides(matrix, Widening), first, Width - first);
        double[][] Twice(double[][] sandwich) =>
            Matrices.ScaleBothSides(sandwich, ClusteredDesign.Times(Widening, Widening)[first..]);
        var found = new Testimony(
            observed with
            {
                Matrix = Twice(observed.Matrix),
            },
            Wanted(share),
            Wanted(Matrices.ScaleBothSides(ofRows, losses))
        );

        // Where a link's model is wrong, the units that depart most from it also weigh most, and CR2 corrects too little.
        double[][] Jackknife() =>
            new Cr2(problem with { Weights = Vectors.Filled(problem.Rows, 1) }, sorted, blocks, areSampled: true)
                .Covariance(parallel)
                .Matrix;
        return IsLinear ? found : found with { Cautious = new(() => Twice(Jackknife())) };
    }

    // An effect's reliability b is the share of its variance that the data resolve, and B what is left of that without β.
    private static TakenEffects Taken(EffectFit fit, int g, double[] unknown)
    {
        var (factor, term, first) = (fit.State.Factor, fit.State.Factor.Design.Terms[g], fit.State.Factor.Design.Offsets[g]);
        var (k, freedom, inflation) = (term.Width, new double[term.Width], 1.0);
        for (var c = 0; c < k; c++)
        {
            var (squares, left) = (0.0, 0.0);
            for (var unit = first; unit < first + term.Size; unit += k)
            {
                var reliability = 1 - factor.Posterior(unit, c, c);
                (squares, left) = (squares + reliability * reliability, left + reliability * (reliability - unknown[unit + c]));
            }

            freedom[c] = Math.Max(Math.Max(left, squares / term.Units.Count), 1e-300);
            if (c == 0 && !fit.IsRestricted)
                inflation += Math.Max(0, squares / freedom[c] - 1) * Total(factor, first, term) / Math.Max(squares, 1e-300);
        }

        var priors = fit
            .State.Pulls[..fit.State.Width]
            .Append(fit.Modes)
            .Select(u => new ArraySegment<double>(u, first, term.Size));
        return new(term.Units, factor.Columns[g], (unit, a, b) => factor.Posterior(first + k * unit, a, b), [.. priors])
        {
            Inflation = inflation,
            Freedom = freedom,
        };
    }

    private static double Total(EffectFactor factor, int first, RandomTerm term) =>
        Enumerable.Range(0, term.Units.Count).Sum(unit => 1 - factor.Posterior(first + term.Width * unit, 0, 0));

    private static void Add(double[][] target, double factor, double[][] more)
    {
        for (var j = 0; j < target.Length; j++)
            Vectors.AddScaled(target[j], factor, more[j]);
    }

    // Σ r'A⁻¹ₖₖr over the clusters and the units k that cut across them, where r sums a column's scores in their common rows.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Loss(TakenEffects taken, int[] owners, Clustering clusters, double[] scores)
    {
        var (k, ofRow, loss) = (taken.Columns.Length, taken.Units.OfRow, 0.0);
        var sums = new double[owners.Contains(-1) ? k * owners.Length : 0];
        for (var j = 0; sums.Length > 0 && j < clusters.Count; j++)
        {
            var members = clusters.Order.AsSpan(clusters.Starts[j], clusters.Sizes[j]);
            foreach (var row in members)
            {
                for (var a = 0; a < k && owners[ofRow[row]] < 0; a++)
                    sums[k * ofRow[row] + a] += taken.Columns[a][row] * scores[row];
            }

            foreach (var row in members)
            {
                var own = sums.AsSpan(k * ofRow[row], k);
                for (var a = 0; a < k; a++)
                {
                    for (var b = a; b < k && own[a] != 0; b++)
                        loss += (a == b ? 1 : 2) * own[a] * own[b] * taken.Posterior(ofRow[row], a, b);
                    own[a] = 0;
                }
            }
        }

        return loss;
    }

    private (int Term, int Effect, int Cluster)[] Owned(int[][] owners) =>
        [
            .. from taken in effects.Index()
            from effect in Enumerable.Range(0, taken.Item.Priors.FirstOrDefault().Count)
            let cluster = owners[taken.Index][effect / taken.Item.Columns.Length]
            where cluster >= 0
            select (taken.Index, effect, cluster),
        ];

    // The part of the model's covariance that comes from some of a grouping's effects.
    private double[][] OfPriors(TakenEffects taken, Func<int, bool> counts)
    {
        if (taken.Priors.Length == 0)
            return Matrices.Zeros(Width, Width);
        double[] weights = [.. Enumerable.Range(0, taken.Priors[0].Count).Select(effect => counts(effect) ? variance : 0)];
        return Matrices.Congruence(CrossProducts.Gram([.. taken.Priors[..Width].Select(u => u.ToArray())], weights), inverse);
    }
}

using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>The properties on which the error bound rests, of the draws as selectors get them.</summary>
public class KnockoffTests
{
    private const string Pairs =
        "clusters: 600, size: 2, within: {count: 4, correlation: {rho: 0.5, decay: true}}, "
        + "between: {count: 3, correlation: {rho: 0.5, decay: true}}, categorical: {Z1: [0.85, 0.15], Z3: 3}, effects: {within: {X1: 0.3}, between: {Z2: 0.3}}";

    [Theory]
    [InlineData("gaussian", "")]
    [InlineData("gaussian", "s: maxent")]
    [InlineData("gaussian", "s: equi")]
    [InlineData("gaussian", "s: sdp")]
    [InlineData("fixed-x", "")]
    [InlineData("sparse-sequential", "")]
    [InlineData("sparse-sequential", "normal-scores: false")]
    public void Covariances_are_swap_invariant_at_both_levels(string generator, string options)
    {
        foreach (var level in new[] { Level.Within, Level.Between })
        {
            Assert.InRange(
                Asymmetry(Rows(level, $"{generator}, options: {{{options}}}", 40)),
                0,
                generator == "fixed-x" ? 1e-9 : 0.04
            );
        }
    }

    // A lasso at the one-standard-error penalty drops weak predictors, which no refit brings back.
    [Fact]
    public void Sequential_knockoffs_are_nearer_to_swap_invariance_with_the_refit_and_far_nearer_than_shuffled_rows()
    {
        foreach (var level in new[] { Level.Within, Level.Between })
        {
            var draws = Rows(level, "sequential", 10);
            var shuffled = draws.ConvertAll(draw => (draw.X, Array.ConvertAll(draw.X, column => column.Reverse().ToArray())));

            Assert.True(Asymmetry(shuffled) > 0.4);
            Assert.InRange(Asymmetry(draws), 0, Math.Min(0.2, Asymmetry(Rows(level, "sequential, options: {refit: false}", 10))));
        }
    }

    [Theory]
    [InlineData("sequential")]
    [InlineData("sparse-sequential")]
    public void Binary_knockoffs_keep_their_share_and_the_signs_of_correlations(string generator)
    {
        const int rare = 4,
            neighbour = 5;
        var draws = Rows(Level.Between, generator, 10);

        Assert.All(draws, draw => Assert.Equal([0, 1], draw.Knockoffs[rare].Distinct().Order()));
        Assert.All(draws, draw => Assert.InRange(draw.Knockoffs[^1].Zip(draw.Knockoffs[^2], (a, b) => a + b).Max(), 0, 1));
        Assert.Equal(draws[0].X[rare].Average(), draws.Average(draw => draw.Knockoffs[rare].Average()), 0.015);
        Assert.InRange(draws.Average(draw => Vectors.Correlation(draw.Knockoffs[rare], draw.X[neighbour])), 0.15, 0.45);
    }

    [Theory]
    [InlineData("lasso")]
    [InlineData("lasso-cv")]
    public void Swapping_a_variable_with_its_knockoff_flips_its_W_alone(string name)
    {
        var draw = (Draw.Rows)Generator(Level.Between, "gaussian", "lasso-cv", Stages.Simulate(Pairs))(0);
        var selector = Bundled.Get<ISelector>(name);
        double[] Score(double[][] x, double[][] knockoffs)
        {
            var (design, context) = (
                new Design(draw.design.Variables, x),
                new PluginContext(new OptionValues(selector.Info), Streams.forPlugin(new StreamKey(1)))
            );
            return selector is IMomentSelector moments
                ? moments.Score(MomentForm.ofRows(design, knockoffs, draw.response), context)
                : ((IRowSelector)selector).Score(design, knockoffs, draw.response, context);
        }

        var before = Score(draw.design.Columns, draw.knockoffs);
        var after = Score(
            [.. draw.design.Columns[..5], .. draw.knockoffs[5..]],
            [.. draw.knockoffs[..5], .. draw.design.Columns[5..]]
        );

        Assert.True(before[5] > 0.05);
        Close.To([.. before[..5], -before[5], -before[6]], after, 1e-5);
    }

    [Fact]
    public void The_rows_and_the_moments_of_fixed_X_agree_in_distribution()
    {
        // Few degrees of freedom, weights and a factor: a wrong scale of the noise would show here.
        var table = Stages.Simulate(
            "clusters: 16, size: {min: 1, max: 9}, between: {count: 4, correlation: {rho: 0.4}}, categorical: {Z4: 3}, effects: {between: {Z1: 1}}"
        );
        var (asRows, asMoments) = (
            Generator(Level.Between, "fixed-x", "lasso-cv", table),
            Generator(Level.Between, "fixed-x", "lasso", table)
        );
        var fromRows = Enumerable
            .Range(0, 3000)
            .Select(index => (Draw.Rows)asRows(index))
            .Select(draw => MomentForm.ofRows(draw.design, draw.knockoffs, draw.response))
            .ToList();
        var sampled = Enumerable.Range(0, 3000).Select(index => ((Draw.Sampled)asMoments(index)).moments).ToList();

        Assert.Equal(fromRows[0].ResponseSquares, sampled[0].ResponseSquares, 1e-8);
        Func<Moments, double>[] statistics =
        [
            moments => moments.ResidualVariance!.Value,
            moments => moments.Products[5],
            moments => moments.Products[6] - moments.Products[7],
            moments => Vectors.Norm(moments.Products.AsSpan(8)),
        ];
        Assert.All(statistics, statistic =>
            Assert.InRange(Distance([.. fromRows.Select(statistic)], [.. sampled.Select(statistic)]), 0, 1.95)
        );
        Assert.True(
            Distance([.. fromRows.Select(statistics[0])], [.. sampled.Select(moments => 1.15 * statistics[0](moments))]) > 1.95
        );
    }

    [Theory]
    [InlineData("fixed-x", "independent")]
    [InlineData("fixed-x", "robust")]
    [InlineData("gaussian", "independent")]
    [InlineData("sparse-sequential", "independent")]
    public void Null_signs_are_balanced_within_clusters_of_two(string generator, string errors)
    {
        var signs = Enumerable
            .Range(1, 250)
            .SelectMany(replicate =>
            {
                var table = Stages.Simulate(
                    "clusters: 150, size: 2, within: {count: 10, correlation: {rho: 0.4}}, effects: {within: {X1: 1, X2: 1}}",
                    replicate
                );
                var fitted = Stages.Fitted(
                    table,
                    Level.Within,
                    $"decompose: {{errors: {errors}}}, knockoffs: {{generator: {generator}, draws: 1}}"
                );
                return Select.run(Generate.run(Stages.Context(replicate, explain: false), fitted)).W[0][2..].Where(w => w != 0);
            })
            .ToList();

        Assert.Equal(0.5, signs.Average(w => w > 0 ? 1.0 : 0), 3 * 0.5 / Math.Sqrt(signs.Count));
        Assert.True(signs.Count > 600);
    }

    private static Func<int, Draw> Generator(Level level, string generator, string selector, Table table)
    {
        var fitted = Stages.Fitted(table, level, $"knockoffs: {{generator: {generator}}}, select: {{selector: {selector}}}");
        var draw = Generate.run(Stages.Context(), fitted).Supplies.Head.Value.Prepare.Invoke(null).Draw;
        return index => draw.Invoke(StreamKey.FromSeed(index));
    }

    private static List<(double[][] X, double[][] Knockoffs)> Rows(Level level, string generator, int draws) =>
        [
            .. Enumerable
                .Range(0, draws)
                .Select(Generator(level, generator, "lasso-cv", Stages.Simulate(Pairs)))
                .Cast<Draw.Rows>()
                .Select(draw => (draw.design.Columns, draw.knockoffs)),
        ];

    // The most that swapping changes a mean covariance, on the scale of correlations.
    private static double Asymmetry(List<(double[][] X, double[][] Knockoffs)> draws)
    {
        var scatters = draws.ConvertAll(draw => Designs.Scatter([.. draw.X, .. draw.Knockoffs]));
        var (p, own) = (draws[0].X.Length, scatters[0]);
        // The last two columns at the between level are the dummies of one factor, which are swapped together.
        static bool SameVariable(int i, int j) => i == j || (i >= 6 && j >= 6);
        double Gap(int i, int j, int a, int b) =>
            Math.Abs(scatters.Average(scatter => scatter[a][b]) - own[i][j]) / Math.Sqrt(own[i][i] * own[j][j]);
        return Enumerable
            .Range(0, p)
            .SelectMany(i =>
                Enumerable
                    .Range(0, p)
                    .Select(j => Math.Max(Gap(i, j, p + i, p + j), SameVariable(i, j) ? 0 : Gap(i, j, i, p + j)))
            )
            .Max();
    }

    // The two-sample Kolmogorov-Smirnov statistic for equal sizes, whose 99.9% point is 1.95.
    private static double Distance(double[] first, double[] second)
    {
        var lead = 0;
        var steps = first
            .Select(value => (value, step: 1))
            .Concat(second.Select(value => (value, step: -1)))
            .OrderBy(item => item.value);
        return steps.Max(item => Math.Abs(lead += item.step)) / Math.Sqrt(2.0 * first.Length);
    }
}

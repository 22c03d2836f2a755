using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;
using Microsoft.FSharp.Core;

namespace KnockoffPipeline.Tests;

public class BudgetTests
{
    private const string Mixed =
        "clusters: 80, within: {count: 8, correlation: {rho: 0.4}}, between: {count: 3}, categorical: {X3: 4}, "
        + "effects: {within: {X1: 0.15, X2: 0.1, X3: 0.1}, between: {Z1: 0.3}}";

    private static readonly IMomentSelector Lasso = Bundled.Get<IMomentSelector>("lasso");

    [Fact]
    public void A_budget_is_the_chance_that_plain_draws_select_a_null()
    {
        var table = Stages.Simulate(Mixed);
        var budgets = Select.run(Generate.run(Stages.Context(explain: false), Stages.Fitted(table, Level.Within))).Budgets.Value;
        var nulls = Nulls(table);
        var (problem, rng) = (nulls.Problem, new Rng(1));
        var s = SMatrix.MinimumVariance(problem.Gram, () => { });

        // A factor, and a single column.
        foreach (var place in new[] { 2, 5 })
        {
            var hits = Enumerable
                .Range(0, 6000)
                .Count(draw =>
                {
                    var products = problem.Products.ToArray();
                    foreach (var j in Fits.columnsOf(nulls.Variables[place]))
                        products[j] = nulls.Given(j).Item1 + nulls.Given(j).Item2 * rng.NextNormal();
                    var redrawn = new MomentForm.Canonical(
                        nulls.Variables,
                        new(problem.Gram, products),
                        Matrices.Identity(s.Length)
                    );
                    var w = Lasso.Score(
                        MomentForm.sampler(MomentForm.common(redrawn, s), Noise.Known, 1).Invoke(rng),
                        Calls.With(Lasso, draw)
                    );
                    // Zeros come last, with random signs.
                    return Thresholds.forPfer(
                        1,
                        rng,
                        Array.ConvertAll(w, value => value != 0 ? value : 1e-12 * rng.NextNormal())
                    )[place];
                });
            budgets.Sample([Tuple.Create(place, 4096)]);

            Assert.Equal(hits / 6000.0, budgets.Of(place, 4096).Mean, 0.015);
            Assert.InRange(hits, 200, 2000);
        }
    }

    [Theory]
    [InlineData("Portable")]
    [InlineData("Bits256")]
    [InlineData("Bits512")]
    public void A_batch_gets_the_W_of_its_draws_one_by_one(string width)
    {
        for (var seed = 1; seed <= 12; seed++)
        {
            var nulls = Nulls(Stages.Simulate(Mixed.Replace("X1: 0.15", $"X1: {Math.Pow(3, seed) / 100}"), seed));
            using var lease = new Lease();
            var batch = nulls.For(nulls.Variables[seed % 8], StreamKey.FromSeed(seed))(seed, lease);

            var together = BatchLasso.Contrasts(batch.Draws, lease, Enum.Parse<SimdWidth>(width));

            var alone = Enumerable
                .Range(0, DrawBatch.Size)
                .Select(k => Lasso.Score(batch.Single.Invoke(k), Calls.With(Lasso, k)));
            Close.To(Matrices.Transpose([.. alone]), together!, 0.01);
        }
    }

    [Fact]
    public void Swapping_a_column_with_its_knockoff_turns_its_W_alone()
    {
        var nulls = Nulls(Stages.Simulate(Mixed));
        using var lease = new Lease();
        var draws = nulls.For(nulls.Variables[0], StreamKey.FromSeed(1))(0, lease).Draws;
        double[][] Scores() => BatchLasso.Contrasts(draws, lease, Simd.Widest)!;
        var expected = Scores();
        Vectors.Scale(expected[1], -1);

        (draws.Originals[1], draws.Knockoffs[1]) = (draws.Knockoffs[1], draws.Originals[1]);

        Assert.Contains(expected[1], w => w != 0);
        Close.To(expected, Scores(), 0);
    }

    [Theory]
    [InlineData(0.4, true)]
    [InlineData(0.9995, false)]
    public void Budgets_are_the_same_whether_or_not_draws_are_scored_together(double rho, bool areQuick)
    {
        var nulls = Nulls(Stages.Simulate(Mixed.Replace("{rho: 0.4}", $"[{{rho: 0.4}}, {{among: X1-X2, rho: {rho}}}]")));
        var score = FuncConvert.FromFunc((StreamKey _, Moments moments) => Lasso.Score(moments, Calls.With(Lasso, 1)));
        var places = Enumerable.Range(0, 8).ToArray();
        Budgets Sampled(ISelector selector)
        {
            var budgets = new Budgets(Stages.Context(), "within", nulls, selector, score);
            budgets.Sample([.. places.Select(place => Tuple.Create(place, 512))]);
            return budgets;
        }

        // Only whether it scores batches matters of the selector.
        var (together, alone) = (Sampled(Lasso), Sampled(Bundled.Get<ISelector>("lasso-entry")));

        Assert.Equal((areQuick, false), (together.AreQuick(0, 512), alone.AreQuick(0, 512)));
        Close.To(
            Array.ConvertAll(places, place => alone.Of(place, 512).Mean),
            Array.ConvertAll(places, place => together.Of(place, 512).Mean),
            areQuick ? 0.003 : 0
        );
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    public void A_null_draw_leaves_the_residual_variance_at_one(int place)
    {
        var nulls = Nulls(Stages.Simulate(Mixed));
        using var lease = new Lease();

        var drawn = nulls.For(nulls.Variables[place], StreamKey.FromSeed(1))(3, lease).Single.Invoke(7);

        var explained = Vectors.Dot(drawn.Products, new Cholesky(drawn.Gram).Solve(drawn.Products));
        Assert.Equal(drawn.DegreesOfFreedom - drawn.Products.Length, drawn.ResponseSquares - explained, 1e-6);
    }

    private static NullDraws Nulls(Table table) =>
        Generate.run(Stages.Context(), Stages.Fitted(table, Level.Within)).Supplies.Head.Value.Prepare.Invoke(null).Nulls.Value;
}

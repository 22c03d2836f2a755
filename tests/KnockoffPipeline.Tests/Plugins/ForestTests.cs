using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Core;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

public sealed class ForestTests
{
    private static readonly IRowSelector Forest = Bundled.Get<IRowSelector>("forest");

    [Fact]
    public void It_finds_a_U_shaped_effect_that_the_lasso_misses()
    {
        var lasso = Bundled.Get<IMomentSelector>("lasso");
        int byForest = 0,
            byLasso = 0;
        for (var seed = 0; seed < 20; seed++)
        {
            var random = new Rng((ulong)seed);
            var (design, knockoffs) = (Calls.Numeric(random.NormalMatrix(400, 15)), random.NormalMatrix(400, 15));
            var response = new Response(Array.ConvertAll(design.Columns[0], x => 0.5 * x * x + random.NextNormal()));
            byForest += Leads(Forest.Score(design, knockoffs, response, Calls.With(Forest, seed)), 0) ? 1 : 0;
            byLasso += Leads(lasso.Score(MomentForm.ofRows(design, knockoffs, response), Calls.With(lasso, seed)), 0) ? 1 : 0;
        }

        Assert.InRange(byForest, 19, 20);
        Assert.InRange(byLasso, 0, 10);
    }

    [Fact]
    public void A_swap_flips_W_exactly_even_when_nearly_every_split_is_tied()
    {
        var random = new Rng(1);
        double[][] Coins() =>
            Array.ConvertAll(random.NormalMatrix(40, 6), column => Array.ConvertAll(column, z => z > 0 ? 1.0 : 0.0));
        double[][] x = Coins(),
            knockoffs = Coins();
        knockoffs[5] = x[5];
        var response = new Response([.. x[0].Zip(x[5], (a, b) => 2 * a + b)]);
        var w = Forest.Score(Calls.Numeric(x), knockoffs, response, Calls.With(Forest, 1, ("leaf", 1)));
        var swapped = Forest.Score(
            Calls.Numeric([.. knockoffs[..3], .. x[3..]]),
            [.. x[..3], .. knockoffs[3..]],
            response,
            Calls.With(Forest, 1, ("leaf", 1))
        );
        Assert.Equal([-w[0], -w[1], -w[2], w[3], w[4], 0], swapped);
        Assert.True(Leads(w, 0));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_rows_with_weight_decide(int heavy)
    {
        var random = new Rng(2);
        var x = random.NormalMatrix(400, 4);
        var response = new Response([.. Enumerable.Range(0, 400).Select(i => x[i % 2][i])])
        {
            Weights = [.. Enumerable.Range(0, 400).Select(i => i % 2 == heavy ? 1.98 : 0.02)],
        };
        var w = Forest.Score(Calls.Numeric(x), random.NormalMatrix(400, 4), response, Calls.With(Forest, 2));
        Assert.True(w[heavy] > 10 * Math.Abs(w[1 - heavy]));
    }

    [Fact]
    public void One_split_on_a_step_is_credited_with_all_of_the_variance()
    {
        var x = Enumerable.Range(0, 2000).Select(i => i % 100 == 0 ? -1.0 : 0.0).ToArray();
        var w = Forest.Score(
            Calls.Numeric([x]),
            new Rng(3).NormalMatrix(2000, 1),
            new Response(x),
            Calls.With(Forest, 3, ("depth", 1), ("leaf", 1))
        );
        Assert.Equal(1, w[0], 0.1);
    }

    private static bool Leads(double[] w, int variable) => w[variable] > 0 && w[variable] == w.Max(Math.Abs);
}

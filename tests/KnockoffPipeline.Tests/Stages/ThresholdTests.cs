using KnockoffPipeline.Core;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

public class ThresholdTests
{
    private static readonly double[] W = [5, -4, 0, 3, 6, -1, 0.5];

    [Theory]
    [InlineData(1, new[] { 0, 4 })]
    [InlineData(2, new[] { 0, 3, 4 })]
    [InlineData(9, new[] { 0, 3, 4, 6 })]
    public void The_walk_stops_at_the_v_th_negative_and_never_takes_a_zero(double v, int[] expected) =>
        Assert.Equal(expected, Indices(Thresholds.forPfer(v, new Rng(1), W)));

    [Fact]
    public void Ties_and_fractions_are_settled_at_random()
    {
        var rng = new Rng(2);
        double Share(double v, double[] w, int j) =>
            Enumerable.Range(0, 4000).Average(_ => Thresholds.forPfer(v, rng, w)[j] ? 1.0 : 0);

        Assert.Equal(0.5, Share(1, [2, -2], 0), 0.03);
        Assert.Equal(0.25, Share(1.25, W, 3), 0.03);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1)]
    [InlineData(2.5)]
    public void With_fair_signs_one_draw_makes_v_false_selections(double v)
    {
        var rng = new Rng(3);

        var mean = rng.NormalMatrix(40, 20_000).Average(w => Indices(Thresholds.forPfer(v, rng, w)).Length);

        Assert.Equal(v, mean, 0.05);
    }

    [Theory]
    [InlineData(31)]
    [InlineData(1001)]
    public void A_majority_of_an_odd_number_of_draws_costs_nothing(int draws)
    {
        var rule = Thresholds.frequencyRule(2, 0.5, draws);

        Assert.Equal((draws + 1) / 2, rule.Needed);
        Assert.Equal(2, rule.PerDraw, 1e-12);
    }

    [Fact]
    public void A_target_below_1_raises_the_threshold_just_enough()
    {
        var rule = Thresholds.frequencyRule(0.1, 0.5, 1001);

        Assert.Equal(1, rule.PerDraw);
        Assert.InRange(0.1, Thresholds.inflation(1001, rule.Needed), Thresholds.inflation(1001, rule.Needed - 1));
        Assert.Equal(0.95, rule.Needed / 1001.0, 0.002);
    }

    [Fact]
    public void A_target_that_no_threshold_reaches_lowers_v() =>
        Assert.Equal(0.2, Thresholds.frequencyRule(0.2, 0.5, 1).PerDraw, 1e-12);

    [Fact]
    public void Knockoff_plus_needs_one_over_alpha_discoveries()
    {
        Assert.Empty(Indices(Thresholds.forFdr(0.25, [9, 8, 7, -1])));
        Assert.Equal([0, 1, 2, 3], Indices(Thresholds.forFdr(0.25, [9, 8, 7, 6, -2, 1])));
    }

    [Fact]
    public void Null_e_values_add_up_to_at_most_p_on_average()
    {
        var rng = new Rng(4);
        double[] strong = [.. Enumerable.Range(100, 15).Select(size => (double)size)];

        var sum = rng.NormalMatrix(25, 20_000).Average(nulls => Thresholds.eValues(0.2, [.. nulls, .. strong])[..25].Sum());

        Assert.InRange(sum, 30, 40 * 1.03);
    }

    [Fact]
    public void Ten_strong_effects_are_enough_for_an_FDR_of_a_tenth()
    {
        var e = Thresholds.eValues(0.1, [.. Enumerable.Range(10, 10).Select(size => (double)size), -3, 2, -1, -0.5]);

        Assert.Equal(10, e.Count(value => value >= Thresholds.eValueCutOff(0.1, e).Value));
    }

    private static int[] Indices(bool[] selected) => [.. Enumerable.Range(0, selected.Length).Where(j => selected[j])];
}

using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>Estimates given all candidates, and their intervals given selection.</summary>
public class EffectTests
{
    private const string Mixed =
        "clusters: 80, within: {count: 8, correlation: {rho: 0.4}}, between: {count: 3}, categorical: {X3: 4}, "
        + "effects: {within: {X1: 0.15, X2: 0.1, X3: 0.15}, between: {Z1: 0.3}}";

    [Theory]
    [InlineData(0, 8)]
    [InlineData(1.5, 8)]
    [InlineData(4, 8)]
    [InlineData(0, 300)]
    [InlineData(2, 300)]
    public void Among_selected_t_statistics_the_interval_covers_and_the_median_is_unbiased(double theta, double freedom)
    {
        var (rng, column) = (new Rng(28), new Coded("x", "x", null, null));
        var cutoffs = new Cutoffs(2.9, 2.3, 0.7, freedom);

        var effects = Enumerable
            .Range(0, int.MaxValue)
            .Select(_ => (B: theta + rng.NextNormal(), Se: Math.Sqrt(rng.NextChiSquare(freedom) / freedom)))
            .Where(seen => seen.B > cutoffs.Above * seen.Se || seen.B < -cutoffs.Below * seen.Se)
            .Take(1500)
            .Select(seen => Effects.make(column, seen.B, seen.Se, cutoffs))
            .ToList();

        double Share(Func<EffectSize, bool> holds) => effects.Average(effect => holds(effect) ? 1.0 : 0);
        Assert.Equal(0.95, Share(effect => effect.Low <= theta && theta <= effect.High), 0.017);
        Assert.Equal(0.5, Share(effect => effect.Corrected > theta), 0.04);
        Assert.Equal(
            theta > 3,
            Share(effect => Math.Abs(effect.Estimate - theta) <= Tails.Reach(freedom) * effect.Se) > 0.9 && theta > 2
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("aggregate: {rule: t-test}")]
    [InlineData("select: {control: {fdr: 0.3}}")]
    public void Just_the_selected_have_intervals_and_each_lies_beyond_its_cutoff(string stages)
    {
        var all = Enumerable
            .Range(1, 15)
            .SelectMany(number => Stages.Select(Stages.Simulate(Mixed, number), stages))
            .SelectMany(level => level.Variables)
            .ToList();

        Assert.Contains(all, variable => variable is { Selected: true, Estimate: null, Contrasts.Count: 3 });
        Assert.All(all, variable => Assert.All(variable.Effects, effect =>
            {
                Assert.Equal(variable.Selected, effect.Low < effect.Corrected && effect.Corrected < effect.High);
                var z = effect.Estimate / effect.Se;
                Assert.True(effect.Cutoffs is null || z >= effect.Cutoffs.Above - 1e-6 || z <= 1e-6 - effect.Cutoffs.Below);
            }));
    }

    [Fact]
    public void The_interval_leaves_out_zero_just_when_the_selection_is_firm_and_a_strong_effects_is_the_usual_one()
    {
        const string scenario = "clusters: 150, within: {count: 40}, effects: {within: {X1: 1, X2-X9: 0.11}}";
        var selected = Enumerable
            .Range(1, 6)
            .SelectMany(number => Stages.Select(Stages.Simulate(scenario, number), "decompose: {means: false}")[0].Variables)
            .Where(variable => variable.Selected)
            .ToList();

        var uncapped = selected.FindAll(own => Math.Min(own.Cutoffs!.Below, own.Cutoffs.Above) > 1.43);
        Assert.InRange(uncapped.Count(own => own.AdjustedP > 0.05), 5, uncapped.Count - 5);
        Assert.All(uncapped, own => Assert.Equal(own.AdjustedP <= 0.05, own.Low * own.High > 0));
        Assert.All(selected.Where(own => own.Name == "X1"), own =>
        {
            Assert.Equal(own.Estimate!.Value, own.Corrected!.Value, 1e-6);
            Assert.InRange((own.High - own.Low)!.Value / (2 * Tails.Reach(own.Cutoffs!.Freedom) * own.Se!.Value), 0.999, 1.04);
        });
    }

    [Theory]
    [InlineData("aggregate: {rule: frequency}, knockoffs: {draws: 11}")]
    [InlineData("knockoffs: {generator: gaussian, draws: 1}")]
    public void A_rule_by_draws_has_the_same_estimates_and_no_interval(string stages)
    {
        var table = Stages.Simulate(Mixed);

        var (drawn, tested) = (Stages.Select(table, stages)[0].Variables, Stages.Select(table)[0].Variables);

        Close.To(
            [.. tested.SelectMany(own => own.Effects).Select(own => own.Estimate)],
            [.. drawn.SelectMany(own => own.Effects).Select(own => own.Estimate)],
            1e-9
        );
        Assert.All(drawn.SelectMany(own => own.Effects), effect => Assert.Null(effect.Low));
    }

    [Fact]
    public void An_effect_of_two_numbers_is_for_one_unit_and_a_refit_without_its_confounders_is_named()
    {
        var table = Stages.Simulate("clusters: 300, size: 1, between: {count: 3}, effects: {between: {Z1: 1}}");
        var (z, noise) = (table.Predictors[0].Values, table.Predictors[1].Values);
        var dose = new Column("dose", [.. z.Select((value, row) => value + noise[row] > 0 ? 15.0 : 5)]);
        var copy = table.Predictors[0].Map((value, row) => value + 0.002 * table.Predictors[2].Values[row]) with
        {
            Name = "copy",
        };
        table = table with
        {
            Predictors = [table.Predictors[0], copy, dose],
            Response = table.Response.Map((y, row) => y + 0.1 * dose.Values[row]),
        };

        var run = new Hosting.Analysis(
            Bundled.Catalog,
            Stages.Settings("select: {control: {pfer: 0.05}}"),
            new(table, null, [], [])
        ).Run(new(1));

        var found = run.Levels[0].Variables[2];
        Assert.Equal(0.1, found.Estimate!.Value, 3 * found.Se!.Value);
        Assert.Null(found.Effects[0].Contrast);
        Assert.Contains(run.Refit!.Notes, note => note.Contains("differs much from the estimate given all candidates for dose"));
    }
}

using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

public class CalibratedRuleTests
{
    private const string Mixed =
        "clusters: 80, within: {count: 8, correlation: {rho: 0.4}}, between: {count: 3}, categorical: {X3: 4}, "
        + "effects: {within: {X1: 0.15, X2: 0.1, X3: 0.1}, between: {Z1: 0.3}}";

    [Theory]
    [InlineData("auto", true)]
    [InlineData("independent", false)]
    public void Null_adjusted_p_values_keep_their_bound_under_a_shared_slope(string errors, bool holds)
    {
        const string scenario =
            "clusters: 50, size: 12, within: {count: 8}, effects: {within: {X1: 0.3}}, errors: {shared-slope-sd: 0.3}";
        var stages =
            $"decompose: {{means: false, errors: {errors}}}, knockoffs: {{draws: 1}}, select: {{control: {{pfer: 0.001}}}}";

        var runs = Enumerable
            .Range(1, 300)
            .Select(replicate => Stages.Select(Stages.Simulate(scenario, replicate), stages)[0].Variables.Skip(1).ToList())
            .ToList();

        Assert.All([0.05, 0.25, 1], bound =>
        {
            var count = StudySummary.estimate([
                .. runs.Select(nulls => (double)nulls.Count(variable => variable.AdjustedP <= bound)),
            ]);
            Assert.Equal(holds, count.Mean <= bound + 2 * count.Se);
        });
    }

    [Fact]
    public void Effects_that_work_against_each_other_are_found_nearly_as_often_as_by_the_t_test()
    {
        const string scenario =
            "clusters: 100, within: {count: 6, correlation: {rho: 0.3}}, effects: {within: {X1: 0.13, X2: -0.13}}";

        var rows = Stages.Rates(scenario, 600, "within", "decompose: {means: false}", "aggregate: {rule: t-test}");

        Assert.InRange(rows[1].Tpr!.Mean, 0.6, 0.9);
        Assert.InRange(rows[0].Tpr!.Mean, rows[1].Tpr!.Mean - 0.03, 1);
    }

    [Theory]
    [InlineData("", "", 1, 1.05)]
    [InlineData("slope-sd: 1", "", 1.15, 1.25)]
    [InlineData("slope-sd: 1", "crossed: {item: {units: 60}},", 1.1, 1.2)]
    public void Dependence_in_clusters_costs_at_most_a_quarter(string errors, string design, double least, double most)
    {
        var table = Stages.Simulate(
            $"clusters: 60, size: {{min: 8, max: 30}}, {design} within: {{count: 6}}, errors: {{{errors}}}"
        );

        Assert.InRange(Stages.Fitted(table, Level.Within).First.Fit.Value.Excess.Average(), least, most);
    }

    [Fact]
    public void What_AIC_would_drop_is_not_selected_at_a_PFER_of_1()
    {
        static List<VariableResult> Weak(string stages) =>
            [
                .. Enumerable
                    .Range(1, 60)
                    .SelectMany(number =>
                        Stages.Select(Stages.Simulate("clusters: 40, within: {count: 2}", number), stages)[0].Variables
                    )
                    .Where(variable => variable.PValue > 0.157),
            ];

        Assert.All(Weak("knockoffs: {draws: 1}"), variable => Assert.True(variable is { Selected: false, AdjustedP: > 1 }));
        Assert.Contains(Weak("aggregate: {rule: t-test}"), variable => variable.Selected);
    }

    [Fact]
    public void The_order_of_the_columns_changes_no_adjusted_p_value()
    {
        var table = Stages.Simulate(Mixed);
        static double[] Sorted(LevelResult[] levels) =>
            [
                .. levels
                    .SelectMany(level => level.Variables.OrderBy(variable => variable.Name, StringComparer.Ordinal))
                    .Select(variable => Math.Log(variable.AdjustedP!.Value)),
            ];

        Close.To(
            Sorted(Stages.Select(table)),
            Sorted(Stages.Select(table with { Predictors = [.. table.Predictors.Reverse()] })),
            1e-3
        );
    }

    [Theory]
    [InlineData("pfer: TARGET")]
    [InlineData("fdr: TARGET")]
    [InlineData("kfwer: {k: 2, alpha: TARGET}")]
    public void The_t_test_selects_a_variable_from_its_adjusted_p_value_on(string control)
    {
        var table = Stages.Simulate(Mixed);
        VariableResult At(double target) =>
            Stages
                .Select(
                    table,
                    $"aggregate: {{rule: t-test}}, select: {{control: {{{control.Replace("TARGET", $"{target:R}")}}}}}"
                )[0]
                .Variables[0];

        var least = At(0.5).AdjustedP!.Value;

        Assert.Equal((false, true), (At(0.999 * least).Selected, At(1.001 * least).Selected));
    }

    [Fact]
    public void The_adjustment_for_the_FDR_is_that_of_Benjamini_and_Hochberg() =>
        // R: p.adjust(c(0.04, 0.001, 0.03, 0.5, 0.9), "BH")
        Close.To(
            [0.2 / 3, 0.005, 0.2 / 3, 0.625, 0.9],
            PValues.adjust(new Control(ControlKind.Fdr, 0.1), [0.2, 0.005, 0.15, 2.5, 4.5]),
            1e-12
        );

    [Theory]
    [InlineData("", "Calibrated")]
    [InlineData("knockoffs: {draws: 11}, decompose: {errors: independent}", "Calibrated")]
    [InlineData("select: {selector: lasso-entry}, aggregate: {rule: calibrated}", "Calibrated")]
    [InlineData("select: {selector: lasso}", "Frequency")]
    [InlineData("aggregate: {threshold: 0.6}", "Frequency")]
    [InlineData("knockoffs: {generator: fixed-x}, select: {control: {fdr: 0.2}}", "EValues")]
    public void Auto_is_calibrated_unless_a_method_is_named(string stages, string rule)
    {
        var level = Stages.Select(Stages.Simulate("within: {count: 3}, effects: {within: {X1: 1}}"), stages)[0];

        Assert.Equal(rule, $"{level.Method!.Rule}");
        Assert.True(level.Variables[0] is { Frequency: > 0.5, W: not null });
        Assert.Equal(rule == "Calibrated", level.Variables[0].AdjustedP is not null);
    }

    [Theory]
    [InlineData("select: {control: {pfer: 0.0004}}", "at most 0.0004 (PFER ≤ 0.0004)")]
    [InlineData("select: {control: {fdr: 0.1}}", "no proof")]
    [InlineData("select: {control: {pfer: 8}}", "With only 8 variables the target bounds nothing")]
    [InlineData("select: {control: {pfer: 5}}, aggregate: {rule: frequency}", "without that, no bound is known")]
    public void A_guarantee_is_neither_vacuous_nor_rounded_away(string stages, string expected) =>
        Assert.Contains(expected, Stages.Select(Stages.Simulate(Mixed), stages)[0].Guarantee);

    [Fact]
    public void E_values_say_why_just_enough_effects_are_lost()
    {
        var table = Stages.Simulate("clusters: 400, within: {count: 20}, effects: {within: {X1-X10: 0.13}}");

        var within = Stages.Select(table, "select: {control: {fdr: 0.1}}, aggregate: {rule: e-values}")[0];

        Assert.Contains("passed the threshold in most draws, but e-values ask more", within.WhyEmpty);
        Assert.True(Stages.Select(table, "select: {control: {fdr: 0.1}}")[0].Selected().Length >= 10);
    }

    [Fact]
    public void Only_a_direction_that_stands_out_of_the_noise_is_kept()
    {
        var (rng, model) = (new Rng(1), Matrices.Identity(10));
        var noise = rng.NormalMatrix(200, 10);
        Assert.Null(Spikes.Keep(CrossProducts.Gram(noise), model, 200));

        var shared = rng.NormalMatrix(200, 1)[0];
        Array.ForEach(noise, column => Vectors.AddScaled(column, 1, shared));
        var values = Matrices.Eigen(Spikes.Keep(CrossProducts.Gram(noise), model, 200)!).Values;

        Assert.Equal(values[0], values[8], 1e-8);
        Assert.InRange(values[9] / values[0], 8, 14);
    }

    [Fact]
    public void Two_seeds_seldom_disagree_and_only_on_borderline_variables()
    {
        var differences = Enumerable
            .Range(1, 100)
            .SelectMany(replicate =>
            {
                var table = Stages.Simulate(Mixed, replicate);
                IEnumerable<VariableResult> With(long seed) =>
                    Stages.Select(table, seed: seed).SelectMany(level => level.Variables);
                return With(1).Zip(With(2)).Where(pair => pair.First.Selected != pair.Second.Selected);
            })
            .ToList();

        Assert.InRange(differences.Count, 0, 10);
        Assert.All(differences, pair => Assert.True(pair.First.Borderline || pair.Second.Borderline));
    }

    // In each of these data sets, one seed's first samples of a budget have almost no hits.
    [Theory]
    [InlineData(79)]
    [InlineData(100)]
    [InlineData(187)]
    [InlineData(367)]
    [InlineData(372)]
    public void Unlucky_first_samples_do_not_settle_a_verdict(int replicate)
    {
        using var file = Hosting.StudyFile.Open(Repository.PathOf("pipelines/robustness-study.yaml"), []);
        var table = Study.data(file.Settings with { Seed = 1 }, file.Settings.Scenarios[0], replicate).Table;

        var (one, other) = (Stages.Select(table, seed: 1)[1], Stages.Select(table, seed: 2)[1]);

        Assert.All(one.Variables.Zip(other.Variables).Where(pair => !pair.First.Borderline), pair =>
            Assert.Equal(pair.First.Selected, pair.Second.Selected)
        );
    }
}

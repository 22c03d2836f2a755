using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Each design that cannot be analysed as it stands is explained in words.</summary>
public class DegenerateDesignTests
{
    private static readonly Table Plain = Stages.Simulate(
        "clusters: 50, within: {count: 3}, between: {count: 2}, effects: {within: {X1: 1}, between: {Z1: 1}}"
    );
    private static readonly double[] X1 = Plain.Predictors[0].Values,
        X2 = Plain.Predictors[1].Values;

    [Fact]
    public void A_column_with_no_variation_at_a_level_is_left_out_there()
    {
        var levels = Stages.Select(Plain.WithPredictors(Made("constant", _ => 0.1), Made("wave", row => row % 5)));

        Assert.Contains(levels[0].Variables, variable => variable.Name == "wave");
        Assert.Equal(
            [new("constant", "has the same value in every row"), new("wave", "has the same mean in every cluster")],
            levels[1].LeftOut
        );
    }

    [Fact]
    public void Of_exact_aliases_the_first_is_kept_and_the_rest_are_named()
    {
        var within = Stages.Select(Plain.WithPredictors(Made("sum", row => X1[row] - 3 * X2[row] + 7)))[0];

        Assert.Equal([new("sum", "is determined exactly by 'X1' and 'X2'")], within.LeftOut);
        Assert.Contains("X1", within.Selected());
    }

    [Fact]
    public void The_small_difference_of_two_large_columns_is_an_alias()
    {
        for (var seed = 1UL; seed <= 20; seed++)
        {
            var noise = new Numerics.Rng(seed).NormalMatrix(X1.Length, 2);
            var (net, fee) = (Made("net", row => 1e4 * noise[0][row]), Made("fee", row => noise[1][row]));
            var gross = Made("gross", row => net.Values[row] + fee.Values[row]);

            var within = Stages.Select(Plain.WithPredictors(net, gross, fee), "knockoffs: {draws: 3}")[0];

            Assert.Equal([new("fee", "is determined exactly by 'net' and 'gross'")], within.LeftOut);
        }
    }

    [Fact]
    public void A_predictor_that_the_adjustment_determines_is_named()
    {
        var table = Plain.WithPredictors(Made("age", row => row / 5 + row % 5)) with
        {
            Adjust = [Made("year", row => row % 5) with { Categories = ["a", "b", "c", "d", "e"] }],
        };

        Assert.Equal([new("age", "is determined exactly by the adjustment columns")], Stages.Select(table)[0].LeftOut);
    }

    [Fact]
    public void With_more_columns_than_clusters_only_copies_are_aliases_and_a_rule_by_draws_falls_back()
    {
        var table = Stages.Simulate("clusters: 14, between: {count: 20}");

        var between = Stages.Select(
            table.WithPredictors(table.Predictors[3] with { Name = "copy" }),
            "knockoffs: {draws: 3}, aggregate: {rule: frequency}"
        )[1];

        Assert.Equal([new("copy", "is determined exactly by 'Z4'")], between.LeftOut);
        Assert.Equal(("sparse-sequential", "lasso-cv"), (between.Method!.Generator, between.Method.Selector));
        Assert.Contains("14 clusters leave 13 degrees of freedom", between.Method.Reason);
        Assert.Contains("approximately", between.Guarantee);
        Assert.Contains(
            "generator: auto",
            Assert.Throws<InputException>(() => Stages.Select(table, "knockoffs: {generator: fixed-x}")).Message
        );
    }

    [Fact]
    public void With_hundreds_of_columns_a_rule_by_draws_falls_back_on_the_quick_generator()
    {
        var pooled = Stages.Select(
            Stages.Simulate("clusters: 150, size: 1, between: {count: 250}, effects: {between: {Z1-Z3: 2}}"),
            "knockoffs: {draws: 3}, aggregate: {rule: frequency}"
        )[0];

        Assert.Equal("gaussian", pooled.Method!.Generator);
        Assert.Equal(["Z1", "Z2", "Z3"], pooled.Selected().Take(3));
    }

    [Fact]
    public void Near_collinear_sets_are_named() =>
        AssertWarns(
            Plain.WithPredictors(Made("twin", row => X2[row] + 0.01 * Math.Sin(row * row))),
            "within level, 'X2' and 'twin' are nearly collinear"
        );

    [Fact]
    public void A_perfect_fit_selects_nothing_and_names_the_culprit() =>
        AssertEmpty(Plain.WithPredictors(Made("leak", row => 2 * Plain.Response.Values[row])), 0, "exact function of 'leak'");

    [Fact]
    public void An_empty_level_says_so() =>
        AssertEmpty(Plain with { Predictors = [.. Plain.Predictors.Skip(3)] }, 0, "No predictor varies within clusters");

    [Fact]
    public void A_response_with_no_variation_at_a_level_says_so()
    {
        AssertEmpty(Plain with { Response = Made("y", row => Math.Sin(row / 5)) }, 0, "does not vary within clusters");
        AssertEmpty(Plain with { Response = Made("y", row => row % 5) }, 1, "same mean in every cluster");
    }

    [Fact]
    public void Clusters_of_one_row_and_a_single_cluster_say_so()
    {
        AssertEmpty(
            Plain with
            {
                Cluster = Made("id", row => row) with { Categories = [.. X1.Select((_, row) => $"{row}")] },
            },
            0,
            "Every cluster has a single row"
        );
        AssertEmpty(Plain with { Cluster = Made("id", _ => 0) with { Categories = ["all"] } }, 1, "only one cluster");
    }

    [Fact]
    public void A_predictor_that_varies_in_very_few_clusters_is_not_judged()
    {
        var within = Stages.Select(Plain.WithPredictors(Made("rare", row => row is 3 or 8 ? 1 : 0)))[0];

        Assert.StartsWith("varies in only 2 clusters", Assert.Single(within.LeftOut).Reason);
        Assert.Equal(["X1", "X2", "X3"], within.Variables.Select(variable => variable.Name));
    }

    [Theory]
    [InlineData("")]
    [InlineData("knockoffs: {generator: gaussian, draws: 5}, select: {selector: lasso}")]
    [InlineData("knockoffs: {generator: sequential, draws: 5}")]
    [InlineData("knockoffs: {generator: sparse-sequential, draws: 5}")]
    public void Categories_of_one_row_or_one_cluster_break_nothing(string stages)
    {
        string[] labels = ["a", "b", "c"];
        var table = Plain.WithPredictors(
            Made("job", row => row == 7 ? 0 : 1 + row * row % 7 % 2) with
            {
                Categories = labels,
            },
            Made("region", row => row < 5 ? 2 : row / 5 % 2) with
            {
                Categories = labels,
            },
            Made("single", row => row >= 245 ? 1 : 0)
        );

        var levels = Stages.Select(table, stages);

        Assert.Contains("X1", levels[0].Selected());
        Assert.Contains("Z1", levels[1].Selected());
        Assert.DoesNotContain(levels.SelectMany(level => level.Warnings), warning => warning.Contains("converge"));
    }

    [Fact]
    public void Few_clusters_are_warned_of() =>
        AssertWarns(Stages.Simulate("clusters: 8, size: 30, within: {count: 3}"), "only 8 clusters");

    [Fact]
    public void Dependence_is_warned_of_only_where_it_is_there_and_ignored()
    {
        const string panel = "clusters: 100, size: 15, within: {count: 5, serial: 0.8}";
        static bool Warns(string scenario, string stages) =>
            Stages.Select(Stages.Simulate(scenario), stages)[0].Warnings.Any(warning => warning.Contains("depend on each other"));

        Assert.True(Warns(panel + ", errors: {serial: 0.8}", "decompose: {errors: independent}"));
        Assert.False(Warns(panel + ", errors: {serial: 0.8}", ""));
        Assert.False(Warns(panel, "decompose: {errors: independent}"));
    }

    [Fact]
    public void A_bound_that_any_selection_meets_is_warned_of() =>
        AssertWarns(Plain with { Predictors = [Plain.Predictors[0]] }, "no protection with only 1 variable");

    [Fact]
    public void Too_few_effects_for_e_values_point_to_the_rule_that_finds_them()
    {
        const string fdr = "select: {control: {fdr: 0.1}}";

        var within = Stages.Select(Plain, $"{fdr}, aggregate: {{rule: e-values}}")[0];

        Assert.Contains("at least 10 variables", within.WhyEmpty);
        Assert.Contains("'rule: calibrated'", within.WhyEmpty);
        Assert.NotEmpty(Stages.Select(Plain, fdr)[0].Selected());
    }

    [Fact]
    public void Borderline_marks_what_is_within_Monte_Carlo_error_of_the_threshold()
    {
        var variables = Enumerable
            .Range(1, 10)
            .SelectMany(replicate =>
                Stages.Select(
                    Stages.Simulate("within: {count: 6}", replicate),
                    "knockoffs: {draws: 101}, aggregate: {rule: frequency}"
                )
            )
            .SelectMany(level => level.Variables)
            .ToList();

        Assert.Contains(variables, variable => variable.Borderline);
        Assert.All(variables.Where(variable => variable.Borderline), variable => Assert.InRange(variable.Frequency, 0.39, 0.61));
        Assert.All(variables.Where(variable => !variable.Borderline), variable =>
            Assert.NotInRange(variable.Frequency, 0.42, 0.59)
        );
    }

    private static Column Made(string name, Func<int, double> value) => new(name, [.. X1.Select((_, row) => value(row))]);

    private static void AssertWarns(Table table, string expected) =>
        Assert.Contains(Stages.Select(table).SelectMany(level => level.Warnings), warning => warning.Contains(expected));

    private static void AssertEmpty(Table table, int level, string why)
    {
        var result = Stages.Select(table)[level];
        Assert.Empty(result.Selected());
        Assert.Contains(why, result.WhyEmpty);
    }
}

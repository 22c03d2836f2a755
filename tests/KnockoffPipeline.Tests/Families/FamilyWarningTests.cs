using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>What a likelihood cannot do is said in words, and selects nothing by mistake.</summary>
public class FamilyWarningTests
{
    private const string Design =
        "clusters: 60, size: 6, within: {count: 3}, between: {count: 1}, effects: {within: {X1: 1}, between: {Z1: 1}}";

    [Theory]
    [InlineData("binomial", "the logistic model holds")]
    [InlineData("poisson", "the log-linear model holds")]
    [InlineData("ordinal", "the odds are proportional")]
    [InlineData("cox", "the hazards are proportional, censoring says nothing of the risk")]
    public void Plain_data_give_the_effects_with_the_familys_guarantee_and_no_warning(string family, string assumption)
    {
        var levels = Select(Simulate(family));

        Assert.Contains("X1", levels[0].Selected());
        Assert.Contains("Z1", levels[1].Selected());
        Assert.All(levels, level => Assert.Contains(assumption, level.Guarantee));
        Assert.Empty(levels.SelectMany(level => level.Warnings));
    }

    [Theory]
    [InlineData("binomial")]
    [InlineData("poisson")]
    [InlineData("ordinal")]
    [InlineData("cox")]
    public void A_rare_category_without_events_is_stabilised_and_is_no_firm_selection(string family)
    {
        var table = Simulate(family);
        var outcome = (table.Event ?? table.Response).Values;
        int[] rows = [.. Enumerable.Range(0, 360).Where(row => outcome[row] == 0).DistinctBy(row => row / 6).Take(6)];

        var levels = Select(table.WithPredictors(Made("rare", row => rows.Contains(row) ? 1 : 0)));

        Assert.Contains(levels.SelectMany(level => level.Warnings), Says("the estimates for 'rare' would be infinite"));
        Assert.InRange(levels[0].Variables.Single(variable => variable.Name == "rare").AdjustedP!.Value, 0.05, double.MaxValue);
        Assert.Contains("X1", levels[0].Selected());
    }

    [Fact]
    public void Columns_that_separate_the_response_together_are_named_and_stay_finite()
    {
        var table = Simulate("binomial");
        table = table with
        {
            Response = Made("y", row => table.Predictors[0].Values[row] > table.Predictors[1].Values[row] ? 1 : 0),
        };

        var within = Select(table)[0];

        Assert.Contains(within.Warnings, Says("the estimates for 'X1' and 'X2' would be infinite"));
        Assert.Equal(
            ["X1", "X2"],
            within.Variables.Where(variable => variable.AdjustedP <= 0.05).Select(variable => variable.Name)
        );
        Assert.All(Stages.Fitted(table, Level.Within).First.Fit.Value.Estimates, b => Assert.InRange(b, -10, 10));
    }

    [Theory]
    [InlineData("binomial", "3 rows with the rarer response")]
    [InlineData("poisson", "3 rows with a count above 0")]
    [InlineData("ordinal", "3 rows outside the commonest category")]
    [InlineData("cox", "3 events")]
    public void Fewer_events_than_columns_select_nothing(string family, string events)
    {
        var levels = Select(WithEvents(Simulate(family), 3));

        Assert.All(levels, level =>
            Assert.Contains($"too few events to fit the model: {events} for the model's 7 columns", level.WhyEmpty)
        );
    }

    [Fact]
    public void Few_events_a_column_get_a_warning() =>
        Assert.Contains(Select(WithEvents(Simulate("binomial"), 20))[0].Warnings, Says("events are few: 20 rows"));

    [Fact]
    public void A_fit_that_does_not_converge_selects_nothing()
    {
        var table = Simulate("poisson");

        var levels = Select(table with { Response = table.Response.Map((count, row) => row == 6 ? 1e100 : count) });

        Assert.All(levels, level => Assert.Contains("did not converge", level.WhyEmpty));
    }

    [Fact]
    public void A_column_that_no_row_at_risk_varies_in_is_not_judged()
    {
        var table = Simulate("cox");
        table = table.WithPredictors(Made("early", row => row % 25 == 0 ? 1 : 0)) with
        {
            Cluster = null,
            Response = table.Response.Map((time, row) => row % 25 == 0 ? 0.5 : 1 + time),
            Event = table.Event!.Map((mark, row) => row % 25 == 0 ? 0 : mark),
        };

        var pooled = Select(table)[0];

        Assert.Contains("cannot tell all of 'early'", Assert.Single(pooled.Warnings));
        Assert.DoesNotContain("early", pooled.Selected());
        Assert.Contains("X1", pooled.Selected());
    }

    [Fact]
    public void Events_are_judged_even_if_all_times_are_equal()
    {
        var table = Simulate("binomial");

        var levels = Select(table with { Family = Family.Cox, Event = table.Response, Response = Made("time", _ => 5) });

        Assert.Contains("X1", levels[0].Selected());
    }

    [Fact]
    public void A_response_of_the_clusters_is_judged_between_them_without_a_random_intercept()
    {
        var table = Simulate("binomial");

        var levels = Select(table with { Response = Made("y", row => table.Response.Values[row - row % 6]) });

        Assert.Equal("The response does not vary within clusters.", levels[0].WhyEmpty);
        Assert.Contains(levels[1].Warnings, Says("no random intercept for 'cluster': its variance has no finite estimate"));
    }

    [Fact]
    public void Weights_that_differ_inside_clusters_make_the_effects_marginal() =>
        Assert.Contains(
            Select(Simulate("binomial") with { RowWeights = Made("w", row => 1 + row % 2) })[0].Warnings,
            Says("no random intercept for 'cluster', which sampling weights")
        );

    [Theory]
    [InlineData(20, "30 clusters are few for 23 columns")]
    [InlineData(40, "there is too little data")]
    public void Too_many_columns_for_one_regression_between_leave_the_within_level_its_power(int columns, string message)
    {
        var levels = Stages.Select(
            Stages.Simulate(
                $"clusters: 30, size: 20, within: {{count: 3}}, between: {{count: {columns}}}, effects: {{within: {{X1: 1}}}}, response: binomial"
            ),
            "aggregate: {rule: t-test}"
        );

        Assert.Contains("X1", levels[0].Selected());
        Assert.Contains(levels[1].Warnings, Says(message));
    }

    private static Predicate<string> Says(string words) => warning => warning.Contains(words, StringComparison.Ordinal);

    private static Table Simulate(string family) => Stages.Simulate($"{Design}, response: {family}");

    private static LevelResult[] Select(Table table) => Stages.Select(table, "knockoffs: {draws: 3}");

    private static Column Made(string name, Func<int, double> value) => new(name, [.. Enumerable.Range(0, 360).Select(value)]);

    private static Table WithEvents(Table table, int count)
    {
        var marks = Made("marks", row => row % 17 == 0 && row < 17 * count ? 1 : 0);
        return table.Event is null ? table with { Response = marks } : table with { Event = marks };
    }
}

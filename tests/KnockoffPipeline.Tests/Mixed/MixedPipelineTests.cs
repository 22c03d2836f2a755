using System.Text.Json.Nodes;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.MixedCases;

namespace KnockoffPipeline.Tests;

/// <summary>Crossed groupings and slopes from the table to what the reader is told.</summary>
public class MixedPipelineTests
{
    [Fact]
    public void The_factors_of_items_are_judged_for_yes_and_no()
    {
        var load = RoleTests.Settings("cluster: subject, crossed: item, response: correct, family: binomial");

        var run = Run(Loading.FromText(Loading.Case("items-absorb-the-factors"), load).Table);

        var rare = run.Levels.Single(level => level.Name.Name == "item").Variables.Single(variable => variable.Name == "rare");
        Assert.Equal((true, Direction.Negative), (rare.AdjustedP < 1e-3, rare.Direction));
        Assert.Contains("for each subject and each item, by maximum likelihood with Laplace", ReportTests.TextOf(run));
    }

    [Fact]
    public void A_grouping_that_is_constant_in_the_clusters_has_its_own_level()
    {
        var levels = Run(Named("constant")).Levels;

        Assert.Equal(
            "s",
            Assert.Single(levels.Single(level => level.Name.Name == "next_school").Variables, own => !own.IsMean).Name
        );
        Assert.DoesNotContain(levels.SelectMany(level => level.Warnings), warning => warning.Contains("'s'"));
    }

    [Fact]
    public void A_singular_fit_is_said_and_still_answers()
    {
        var run = Run(Named("singular"));

        Assert.Contains("z", run.Levels[1].Selected());
        Assert.False(run.Levels[1].InDoubt);
        Assert.Contains(run.Warnings, warning => warning.Contains("the fit is singular"));
        Assert.Contains(run.Refit!.Notes, note => note.Contains("The fit is singular"));
    }

    [Fact]
    public void The_results_give_the_variance_components_and_the_formula()
    {
        using var scratch = new Scratch();
        var run = Run(Named("slopes"));

        Formats.ModelFrame.Write(run.Refit, scratch.PathOf("refit.kframe"));

        var formula = (string)JsonNode.Parse(File.ReadLines(scratch.PathOf("refit.kframe")).ElementAt(1))!["formula"]!;
        Assert.EndsWith("(1 + x | pupil) + (1 + x + t | rater) + (1 | school)", formula);
        Assert.Equal([1, 2, 0], run.Refit!.Groupings.Select(grouping => grouping.Slopes.Count));
        Assert.Matches(
            @"The slope of t has a standard deviation of [\d.]+ between units of rater, and a correlation of",
            ReportTests.TextOf(run)
        );
    }

    [Theory]
    [InlineData(Family.Cox)]
    [InlineData(Family.Gaussian)]
    internal void Slopes_that_no_model_can_fit_are_left_to_the_robust_variances(Family family)
    {
        var table = Named("slopes") with { Family = family, Response = Read("y").Map((y, _) => Math.Exp(-y / 4)) };
        table =
            family == Family.Cox
                ? table with
                {
                    Event = Read("t"),
                    Predictors = [Read("x")],
                    Slopes = [table.Slopes[0]],
                }
                : table with
                {
                    RowWeights = Read("trials"),
                };

        var run = Run(table);

        Assert.Contains("x", run.Levels[0].Selected());
        Assert.Contains(run.Warnings, warning => warning.Contains("no random slopes for 'pupil'"));
        Assert.Empty(run.Refit!.Groupings);
    }

    [Fact]
    public void A_response_that_is_constant_in_the_clusters_keeps_the_crossed_intercept()
    {
        var refit = Run(Named("constant") with { Response = Read("z") }).Refit!;

        Assert.Equal(["home", "next_school"], refit.Groupings.Select(grouping => grouping.Name));
        Assert.Equal(new("pupil", NoIntercept.Unbounded), Assert.Single(refit.Fit!.Dropped));
    }

    [Fact]
    public void A_contextual_effect_of_a_crossed_grouping_has_both_levels_variance()
    {
        (double Estimate, double Variance) Of(string level, string stages) =>
            Stages.Fitted(Named("crossed"), new(level), $"aggregate: {{rule: t-test}}, {stages}").First.Fit.Value is var fit
                ? (fit.Estimates[0], fit.Covariance.Value[0][0])
                : default;

        var (within, mean, contextual) = (Of("within", ""), Of("rater", ""), Of("rater", "decompose: {means: contextual}"));

        Assert.Equal(mean.Estimate - within.Estimate, contextual.Estimate, 1e-8);
        Assert.Equal(mean.Variance + within.Variance, contextual.Variance, 1e-8);
    }

    private static RunResult Run(Table table) =>
        new Analysis(Bundled.Catalog, Stages.Settings("knockoffs: {draws: 9}"), new LoadedTable(table, null, [], [])).Run(
            new Execution(1)
        );
}

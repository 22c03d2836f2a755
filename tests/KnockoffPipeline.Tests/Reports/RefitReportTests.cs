using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using KnockoffPipeline.Reporting;
using static KnockoffPipeline.Tests.ReportTests;

namespace KnockoffPipeline.Tests;

public class RefitReportTests
{
    private static readonly RunResult Run = SampleResults.Run(SampleResults.PlainNames);
    private static readonly RefitTerm Dose = new(
        "dose",
        Level.Within,
        TermRole.Selected,
        null,
        Math.Log(2),
        0.2,
        0.2,
        Math.Log(1.25),
        Math.Log(3.2),
        1
    )
    {
        Variable = "dose",
    };

    [Theory]
    [InlineData(
        Family.Binomial,
        RefitModel.RandomIntercept,
        "Odds ratio",
        "odds ratios are cluster-specific",
        "odds that state is “dead”"
    )]
    [InlineData(Family.Cox, RefitModel.Marginal, "Hazard ratio", "hazard ratios are marginal", "hazard that state is “dead”")]
    [InlineData(Family.Poisson, RefitModel.Marginal, "Rate ratio", "rate ratios are marginal", "expected count of age")]
    internal void A_family_gets_its_ratios_on_a_log_axis(
        Family family,
        RefitModel model,
        string ratio,
        string scope,
        string outcome
    )
    {
        var data = Run.Data with { Family = family, Event = new("state", "dead", 40) };

        var text = TextOf(Run with { Data = data, Refit = new(model, [Dose], null, null, []) });

        string[] expected = [$"{ratio} for one unit (log scale)", scope, $"The factor on the {outcome}", "2.001.25 to 3.20"];
        Assert.All(expected, words => Assert.Contains(words, text));
    }

    [Theory]
    [InlineData(0.97, 1.02, "0.97 0.98 0.99 1 1.01 1.02")]
    [InlineData(0.3, 6, "0.5 1 2 5")]
    [InlineData(0.002, 200, "0.01 0.1 1 10 100")]
    public void A_log_axis_has_round_ticks(double least, double greatest, string expected)
    {
        var scale = Scale.Around("", Math.Log(least), Math.Log(greatest)).AsRatios();

        Assert.Equal(expected, string.Join(' ', scale.Ticks!.Select(scale.Tick)));
    }

    [Fact]
    public void A_reversed_sign_and_a_prior_are_marked_beside_their_term()
    {
        var text = TextOf(With(refit => refit with { Terms = [Dose with { SignDiffers = true, Stabilised = true }] }));

        Assert.Contains("the sign is reversed for dose.", text);
        Assert.Contains("the selection has the other sign; stabilised by a prior", text);
        Assert.DoesNotContain("reversed", TextOf(Run));
    }

    [Fact]
    public void A_response_of_two_numbers_is_called_a_probability()
    {
        var text = TextOf(With(refit => refit with { LinearProbability = true }));

        Assert.Contains("were refitted in a linear probability model", text);
        Assert.Contains("The change in the chance of the higher value of age", text);
    }

    [Fact]
    public void Each_grouping_has_its_standard_deviation()
    {
        var refit = new RefitResult(RefitModel.RandomIntercept, [Dose], 1, 2, [])
        {
            Groupings = [new("school", 2), new("class", 1)],
            RobustBy = ["school"],
        };

        var text = TextOf(SampleResults.Nested() with { Refit = refit });

        Assert.Contains("2.00 between units of school, 1.00 between units of class and 2.00 within the latter", text);
        Assert.Contains("or the units that hold them, is 0.56", text);
        Assert.Contains("any dependence within a unit of school", text);
    }

    [Fact]
    public void Curves_and_derived_effects_are_stored_and_drawn_with_names_as_text()
    {
        const string Name = "<b>x^{2}</b>";
        var run = With(refit =>
            refit with
            {
                Curves = [new(Name, Level.Within, 1, [new(0, 1, 0.5, 1.5), new(1, 0, 0, 0), new(2, 2, 1, 3)])],
                Modified = [Dose with { At = $"{Name} = 3 (low)" }],
                Contextual = [Dose with { Level = Level.Between }],
            }
        );
        using var scratch = new Scratch();

        var files = RunReport.Render(RunJson.Read(scratch.Write("result.json", RunJson.Write(run)))).ToDictionary();

        Assert.Contains("<polygon", files["plots/within-curve-1.svg"]);
        Assert.Contains("&lt;b&gt;x^{2}&lt;/b&gt;", files["plots/within-curve-1.svg"]);
        Assert.Contains("dose, where &lt;b&gt;", files["plots/within-modified.svg"]);
        Assert.Contains("plots/between-contextual.svg", files.Keys);
        Assert.DoesNotContain(Name, files["report.html"]);
    }

    [Theory]
    [InlineData(Direction.Negative, 0.78, 0.48, "is smaller")]
    [InlineData(Direction.Positive, 0.48, 0.78, "is larger")]
    [InlineData(Direction.Negative, -0.48, -0.78, "is more negative")]
    [InlineData(Direction.Positive, -0.78, -0.48, "is less negative")]
    [InlineData(Direction.Negative, 0.78, -0.48, "shifts downwards")]
    internal void A_product_is_worded_by_the_effect_that_it_changes(Direction direction, double low, double high, string verb)
    {
        var level = RefitCases.Within("dose:z");
        var product = level.Variables[0] with { Kind = TermKind.Product, Members = ["dose", "z"], Direction = direction };
        RefitTerm At(double estimate) => Dose with { Variable = "dose:z", Estimate = estimate };

        var run = With(refit => refit with { Modified = [At(low), At(high)] });

        Assert.Contains($"{verb} with higher z.", TextOf(run with { Levels = [Run.Levels[0] with { Variables = [product] }] }));
    }

    private static RunResult With(Func<RefitResult, RefitResult> change) => Run with { Refit = change(Run.Refit!) };
}

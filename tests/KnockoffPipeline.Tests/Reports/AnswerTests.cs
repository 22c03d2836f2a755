using System.Xml.Linq;
using KnockoffPipeline.Cli;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Tests;

/// <summary>What the report says of adjusted p-values, designs, families and terms.</summary>
public class AnswerTests
{
    private const string Doubt = "It may not hold, because the clusters are nested in 'ward'.";
    private static readonly RunResult Run = SampleResults.Nested();

    [Theory]
    [InlineData(0.05, 1, "0.050")]
    [InlineData(0.0501, 1, "0.051")]
    [InlineData(0.0999, 1, "0.10")]
    [InlineData(1, 1, "1.0")]
    [InlineData(1.001, 0.05, "> 1")]
    [InlineData(1.5, 2, "1.5")]
    [InlineData(2.5, 2, "> 2")]
    [InlineData(0.00031, 0.0004, "0.00031")]
    [InlineData(0, 1, "< 0.0001")]
    [InlineData(0.00002, 0.00003, "0.000020")]
    public void An_adjusted_p_value_is_never_rounded_across_a_threshold_or_away(double p, double target, string text) =>
        Assert.Equal(text, Evidence.PText(p, new Control(ControlKind.Pfer, target)));

    [Fact]
    public void A_studys_small_rates_are_not_rounded_away() =>
        Assert.Equal("0.00040 (0.00020)", StudyWording.WithError(new Estimate(0.0004, 0.0002), 2));

    [Theory]
    [InlineData(
        "in 160 clusters (class) in 40 units of school in 4 units of region, crossed with 30 units of rater; logistic model, 412 events"
    )]
    [InlineData("5 of 6 variables were selected (4 firm, 1 tentative).")]
    [InlineData("the chance that passed is “yes” rises with hours (Hours of homework).")]
    [InlineData("It varies with age (as a curve) and income (the group of wage and rent).")]
    [InlineData("The effect of hours (Hours of homework) shifts upwards with higher size.")]
    [InlineData("Tentatively, the chance that passed is “yes” falls with sleep.")]
    [InlineData("beyond the effect of a row's own value, the chance that passed is “yes” rises with the mean of hours")]
    [InlineData("Tentatively, comparing the averages of units of school that share their region, other things equal,")]
    [InlineData("A selected mean has a contextual effect")]
    public void The_answer_says_what_each_kind_of_selection_means(string sentence) =>
        Assert.Contains(sentence, ReportTests.TextOf(Run).Split("Method: ")[0]);

    [Theory]
    [InlineData("conditional calibration [")]
    [InlineData("Luo, Y., Fithian, W. and Lei, L.")]
    [InlineData("one logistic model of all levels' candidates, fitted with a normal random intercept for each class")]
    [InlineData("The event, that passed is “yes”, occurred in 412 rows.")]
    [InlineData("The 4 units of region had no level of their own.")]
    [InlineData("an effect for each of 6 periods")]
    [InlineData("serial correlation, estimated at 0.42")]
    [InlineData("Rows had the sampling weights w, and clusters cw.")]
    [InlineData("judged as one: income (wage, rent).")]
    [InlineData("Between clusters (class), a mean was judged by its contextual effect")]
    [InlineData("Between units of rater, variances were cluster-robust by rater, from a one-step jackknife.")]
    public void The_methods_paragraph_describes_the_design(string sentence) => Assert.Contains(sentence, Methods(Run));

    [Fact]
    public void Each_family_names_what_a_direction_raises()
    {
        var data = Run.Data with { Event = null };
        DataSummary[] families =
        [
            data with
            {
                Family = Family.Poisson,
                Exposure = "years",
            },
            data with
            {
                Family = Family.Ordinal,
            },
            data with
            {
                Family = Family.Cox,
                Event = new("died", "1", 9),
            },
        ];

        Assert.Equal(
            [
                "the rate of passed per unit of years",
                "the chance of a higher passed (towards “yes”)",
                "the hazard that died is “1”",
            ],
            families.Select(data => FamilyWording.Of(data).Outcome)
        );
    }

    [Fact]
    public void Only_a_result_with_a_rule_is_said_to_have_CR2_variances()
    {
        var stored = Methods(RunJson.Read(StoredReleaseTests.Stored("runs/robust/result.json")));
        var linear = Methods(With(level => level with { Fit = new FitRecord(Fitting.LeastSquares, Correction.Cr2) }));

        Assert.Equal((true, false, false), (stored.Contains("jackknife"), stored.Contains("CR2"), stored.Contains("p-value")));
        Assert.Equal((false, true, true), (linear.Contains("jackknife"), linear.Contains("CR2"), linear.Contains("Pustejovsky")));
    }

    [Fact]
    public void The_t_test_has_no_draws_and_no_knockoffs()
    {
        var run = With(level =>
            level with
            {
                Method = level.Method! with { Generator = null, Selector = "t-test", Draws = 0, Rule = Rule.TTest },
                Variables = [.. level.Variables.Select(variable => variable with { W = null, KnockoffCorrelation = null })],
            }
        );

        var text = ReportTests.TextOf(run) + ResultTables.Format(run, int.MaxValue);

        Assert.Contains("applied Bonferroni's correction", text);
        Assert.Contains("Adjusted p-value", text);
        Assert.All(["draw", "requency", "by knockoffs", "Knockoff quality", "bounds no error"], word =>
            Assert.DoesNotContain(word, text)
        );
    }

    [Fact]
    public void A_doubt_stands_beside_the_answer_of_its_level_and_in_the_methods()
    {
        var run = With(level =>
            level.Name == Level.Between ? level with { InDoubt = true, GuaranteeParts = [.. level.GuaranteeParts, Doubt] } : level
        );

        foreach (var text in new[] { ReportTests.TextOf(run).Split("\nMethods\n")[0], ResultTables.Format(run, int.MaxValue) })
        {
            var around = text.Split(Doubt);
            Assert.Equal(2, around.Length);
            Assert.Contains("Between clusters", around[0]);
            Assert.DoesNotContain("Between units of school", around[0]);
        }

        Assert.Contains($"Between clusters (class), i{Doubt[1..]}", Methods(run));
    }

    [Fact]
    public void Plots_of_any_levels_have_safe_names_that_differ_in_any_case()
    {
        var names = RunReport.Render(SampleResults.Nested("../A", "../a")).Skip(1).Select(file => file.Name).ToList();

        Assert.Contains("plots/level-3-a-selection.svg", names);
        Assert.All(names, name => Assert.Matches(@"^plots/[a-z0-9-]+\.svg$", name));
        Assert.Equal(names, names.Distinct());
    }

    [Fact]
    public void Firm_tentative_and_other_marks_lie_in_their_parts_of_the_plot()
    {
        var svg = RunReport.Render(Run).Single(file => file.Name == "plots/within-selection.svg").Text;
        var shapes = XDocument.Parse(svg).Root!.Elements().ToList();
        static double X(XElement shape) =>
            double.Parse((shape.Attribute("cx") ?? shape.Attribute("points"))!.Value.Split(',')[0], null);
        var lines = shapes.Where(shape => shape.Attribute("stroke-dasharray") is not null).Select(X).ToList();

        var marks = shapes.Where(shape => shape.Name.LocalName is "circle" or "polygon").Take(6);

        Assert.Equal(
            ["circle 2", "circle 2", "circle 2", "circle 2", "polygon 1", "circle 0"],
            marks.Select(mark => $"{mark.Name.LocalName} {lines.Count(line => line < X(mark))}")
        );
    }

    private static RunResult With(Func<LevelResult, LevelResult> change) => Run with { Levels = [.. Run.Levels.Select(change)] };

    private static string Methods(RunResult run) => ReportTests.TextOf(run).Split("\nMethods\n")[1].Split("To reproduce")[0];
}

using System.Text.RegularExpressions;
using System.Xml.Linq;
using KnockoffPipeline.Model;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Tests;

public partial class ReportTests
{
    private static readonly RunResult Run = SampleResults.Run(SampleResults.PlainNames);

    [Fact]
    public void The_answer_comes_first_and_the_means_to_reproduce_it_last()
    {
        var text = TextOf(Run);
        string[] landmarks =
        [
            "3 of 5 variables were selected",
            "age varies in only 3 clusters.",
            "the sample guarantee of the within level.",
            "may still have an effect",
            "not that it differs from the within effect",
            "Selection frequency",
            "W over the draws",
            "Its intervals are optimistic",
            "lies between clusters, is 0.20",
            "dropping 20 of 1,500 rows",
            "it numbers the rows",
            "Correlation with its knockoff",
            "We selected predictors of age",
            "The source of the selector.",
            "lasso 0.1.0",
            Run.Provenance.DataSha256!,
            "predictors: [age, dose",
        ];

        var places = landmarks.Select(landmark => text.IndexOf(landmark, StringComparison.Ordinal)).ToList();

        Assert.DoesNotContain(-1, places);
        Assert.Equal(places.Order(), places);
    }

    [Fact]
    public void The_answer_gives_each_direction()
    {
        var variables = Run.Levels[0]
            .Variables.Zip(
                [Direction.Positive, Direction.Negative, Direction.Positive, null, (Direction?)Direction.Positive],
                (variable, direction) => variable with { Direction = direction }
            );

        Assert.Contains(
            "age rises with age. It falls with dose. It varies with smoker.",
            TextOf(With(level => level with { Variables = [.. variables] }))
        );
    }

    [Fact]
    public void An_empty_selection_says_why()
    {
        var run = With(level =>
            level with
            {
                WhyEmpty = "No draw chose anything.",
                Variables = [.. level.Variables.Select(v => v with { Selected = false })],
            }
        );

        Assert.Contains("No draw chose anything.", TextOf(run));
        Assert.DoesNotContain("rises with", TextOf(run));
    }

    [Theory]
    [InlineData("pfer", "at least 50% of all draws", "e-values")]
    [InlineData("kfwer", "at most 0.1 for the probability of 2 or more false selections", "(PFER)")]
    [InlineData("fdr", "selected by e-values averaged over all draws", "Derandomizing knockoffs")]
    [InlineData("fdr-once", "applied the knockoff+ threshold", "e-values")]
    [InlineData("direct", "uses no knockoffs and bounds no error rate", "Barber")]
    [InlineData("imputed", "pooled by Rubin's rules", "linear probability")]
    public void The_methods_paragraph_describes_what_ran(string variant, string present, string absent)
    {
        var fdr = new Control(ControlKind.Fdr, 0.1);
        var run = variant switch
        {
            "kfwer" => With(level => level with { Control = new(ControlKind.Kfwer, 0.1, 2) }),
            "fdr" => With(level => level with { Control = fdr, Threshold = null, EValueThreshold = 5 }),
            "fdr-once" => With(level =>
                level with
                {
                    Control = fdr,
                    Threshold = null,
                    Method = level.Method! with { Draws = 1 },
                }
            ),
            "direct" => With(level => level with { Threshold = null, Method = level.Method! with { Generator = null } }),
            "imputed" => Run with { Data = Run.Data with { Imputations = 5 } },
            _ => Run,
        };

        var methods = TextOf(run).Split("\nMethods\n")[1];

        Assert.Contains(present, methods);
        Assert.DoesNotContain(absent, methods);
    }

    [Fact]
    public void The_methods_paragraph_keeps_every_condition_of_a_guarantee() =>
        Assert.Contains(
            "At each level, at most 0.5. If linear. Within clusters, if within. Between clusters, if between.",
            TextOf(With(level => level with { GuaranteeParts = ["At most 0.5.", $"If {level.Name}.", "If linear."] }))
                .Split("\nMethods\n")[1]
        );

    [Fact]
    public void A_source_is_listed_once_whatever_its_style()
    {
        var references = new References();
        string?[] sources =
        [
            References.Knockoffs,
            References.Rubin,
            "Barber RF, Candès EJ (2015) Controlling the False Discovery Rate via Knockoffs. Ann Stat.",
            null,
        ];

        Assert.Equal([" [1]", " [2]", " [1]", ""], sources.Select(references.Cite));
    }

    [Fact]
    public void Every_plot_is_a_well_formed_file_and_is_in_the_page()
    {
        var names = SampleResults.HostileNames.Append("half a pair \ud800").ToArray();
        foreach (
            var files in new[]
            {
                RunReport.Render(SampleResults.Run(names)).ToList(),
                [.. RunReport.Render(SampleResults.Nested(names[0], names[2]))],
                [.. StudyReport.Render(SampleResults.Study(names[..1], names))],
            }
        )
        {
            Assert.True(files.Count > 3);
            foreach (var (_, svg) in files.Skip(1))
            {
                Assert.DoesNotContain(XDocument.Parse(svg).Descendants(), element => element.Name.LocalName is "script" or "img");
                Assert.Contains(svg.TrimEnd(), files[0].Text);
            }
        }
    }

    [Fact]
    public void Among_500_variables_every_selected_one_is_named_in_a_plot()
    {
        var run = SampleResults.Run(SampleResults.Numbered(500));

        var plots = string.Concat(
            RunReport.Render(run).Where(file => file.Name.Contains("within-selection")).Select(file => file.Text)
        );

        Assert.All(run.Levels[0].Variables.Where(variable => variable.Selected), variable =>
            Assert.Contains($">{variable.Name}<", plots)
        );
    }

    [Fact]
    public void A_mark_lies_level_with_its_name_and_on_its_side_of_the_threshold()
    {
        var shapes = XDocument
            .Parse(RunReport.Render(Run).Single(file => file.Name == "plots/within-selection.svg").Text)
            .Root!.Elements()
            .ToList();
        var threshold = double.Parse(
            shapes.Single(shape => shape.Attribute("stroke-dasharray") is not null).Attribute("points")!.Value.Split(',')[0],
            null
        );

        var marks = shapes.Where(shape => shape.Name.LocalName == "circle").Take(4);

        Assert.Equal([true, true, true, false], marks.Select(mark => (double)mark.Attribute("cx")! > threshold));
        Assert.All(marks.Take(3).Zip(shapes.Where(shape => shape.Name.LocalName == "text")), pair =>
            Assert.InRange((double)pair.Second.Attribute("y")! - (double)pair.First.Attribute("cy")!, 3, 5)
        );
    }

    [Fact]
    public void Effects_in_very_different_units_are_plotted_by_standard_deviation()
    {
        var income = new RefitTerm("income", Level.Within, TermRole.Selected, null, 2.5e-5, 4e-6, 4e-6, 1.7e-5, 3.3e-5, 20_000);

        var text = TextOf(Run with { Refit = Run.Refit! with { Terms = [.. Run.Refit.Terms, income] } });

        Assert.Contains("Effect of one standard deviation", text);
        Assert.Contains("0.0000170 to 0.0000330", text);
        Assert.DoesNotContain("Effect of one standard deviation", TextOf(Run));
    }

    [Fact]
    public void A_study_has_a_figure_for_each_rate_that_its_methods_aim_at()
    {
        var files = StudyReport.Render(SampleResults.Study(["only"], SampleResults.Numbered(8))).ToDictionary();

        Assert.Equal(
            ["report.html", "plots/scenario-1-pfer.svg", "plots/scenario-1-fdr.svg", "plots/scenario-1-kfwer.svg"],
            files.Keys
        );
        Assert.Equal(["marker_1", "marker_7"], SampleResults.Numbered(8).Where(files["plots/scenario-1-fdr.svg"].Contains));
        Assert.Contains("Of 28 error rates with a target, 1 is more than two standard errors above it", files["report.html"]);
    }

    private static RunResult With(Func<LevelResult, LevelResult> change) => Run with { Levels = [.. Run.Levels.Select(change)] };

    internal static string TextOf(RunResult run) => Tags().Replace(RunReport.Render(run).First().Text, "");

    [GeneratedRegex("<[^>]*>")]
    private static partial Regex Tags();
}

using KnockoffPipeline.Cli;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

public class ResultTableTests
{
    [Fact]
    public void Columns_line_up_by_the_cells_that_letters_take()
    {
        var table = new TextTable("Name", "N") { RightAligned = [1] };
        table.Add("年齢層", "7");
        table.Add("e\u0301", "10");

        Assert.Equal("Name     N\n------  --\n年齢層   7\ne\u0301       10\n", table.ToString());
    }

    [Fact]
    public void A_level_shows_its_variables_by_rank_and_then_its_sentences()
    {
        var run = SampleResults.Run(SampleResults.PlainNames);
        var template = run.Levels[0].Variables[0];
        var level = run.Levels[0] with
        {
            Variables =
            [
                template with
                {
                    Name = "close",
                    Selected = false,
                    Frequency = 500 / 1001.0,
                    Borderline = true,
                    Direction = null,
                },
                template with
                {
                    Name = "union",
                    Selected = true,
                    Frequency = 1,
                    Direction = Direction.Positive,
                    Contrast = "yes vs no",
                },
            ],
        };

        Assert.Equal(
            """
            Within clusters: 1 of 2 selected

            Variable  Direction             Frequency  Selected
            --------  --------------------  ---------  --------------
            union     positive (yes vs no)      1.000  yes
            close                               0.499  no, borderline

            Left out visits: it does not vary at this level.

            Borderline: within Monte Carlo error of the threshold, so another seed may
              decide otherwise.
            Method: fixed-x knockoffs with lasso, 1,001 draws, robust errors, target PFER ≤
              1, frequency threshold 0.5.
            Guarantee: The sample guarantee of the within level.

            """,
            ResultTables.Format(run with { Levels = [level] }, 80)
        );
    }

    [Fact]
    public void Adjusted_p_values_lead_and_what_the_levels_share_is_said_once()
    {
        var text = ResultTables.Format(SampleResults.Nested(), int.MaxValue);

        Assert.StartsWith(
            """
            Within clusters (class): 5 of 6 selected (4 firm, 1 tentative)

            Variable    Direction  Adjusted p  Selected   Stands for
            ----------  ---------  ----------  ---------  -----------------------------------------
            hours       positive     < 0.0001  firm       Hours of homework
            age                        0.0040  firm       as a curve
            income                      0.020  firm       the group of wage and rent
            hours:size  positive        0.030  firm       the product of Hours of homework and size
            sleep       negative         0.40  tentative
            height      positive          > 1  no

            """,
            text
        );
        Assert.Contains("\nBetween units of school: 1 of 1 selected (tentative)\n", text);
        Assert.Contains("\nA positive direction raises the chance that passed is “yes”.\n", text);
        Assert.All([SampleResults.Promise[1..], "Method", "A firm finding"], once => Assert.Equal(2, text.Split(once).Length));
    }

    [Fact]
    public void Of_many_variables_the_selected_the_borderline_and_five_more_are_shown()
    {
        var run = SampleResults.Run(SampleResults.Numbered(100));
        var level = run.Levels[0];

        var lines = ResultTables.Format(run with { Levels = [level] }, 100).Split('\n');

        Assert.Equal(
            level.Variables.Count(variable => variable.Selected),
            lines.Count(line => line.EndsWith("  yes", StringComparison.Ordinal))
        );
        Assert.Equal(5, lines.Count(line => line.Contains("  no")));
        Assert.Contains("... and 84 more, not selected, in selection.csv", lines);
    }

    [Fact]
    public void A_level_that_was_not_analysed_says_why()
    {
        var run = SampleResults.Run(SampleResults.PlainNames);
        var level = new LevelResult
        {
            Name = Level.Between,
            Variables = [],
            Rows = 1,
            Control = run.Levels[0].Control,
            WhyEmpty = "There is one cluster.",
        };

        Assert.Equal("Between clusters\n\nThere is one cluster.\n", ResultTables.Format(run with { Levels = [level] }, 80));
    }

    [Fact]
    public void Names_are_whole_and_cannot_steer_the_terminal()
    {
        string[] names = [.. SampleResults.HostileNames, .. SampleResults.LongNames];

        foreach (
            var text in new[]
            {
                ResultTables.Format(SampleResults.Run(names), 80)
                    + ResultTables.Format(SampleResults.Nested(names[6], names[7]), 80),
                ResultTables.Format(SampleResults.Study(names[6..8], names), 80),
            }
        )
        {
            Assert.All([.. SampleResults.HostileNames[..6], .. SampleResults.LongNames], (string name) =>
                Assert.Contains($"\n{name}  ", text)
            );
            Assert.DoesNotContain(text, letter => letter == '\u202e' || (char.IsControl(letter) && letter != '\n'));
        }
    }

    [Fact]
    public void A_study_shows_failures_kfwer_and_rates_above_their_targets()
    {
        var lines = ResultTables.Format(SampleResults.Study(["null"], SampleResults.Numbered(8)), int.MaxValue).Split('\n');

        Assert.Matches("^marker_3 +pooled +PFER ≤ 1, above ", Assert.Single(lines, line => line.Contains(", above")));
        Assert.Contains(lines, line => line.Contains("2-FWER ≤ 0.1") && line.Contains("0.050 (0.020)"));
        Assert.Contains("2 replicates of marker_2 failed in null (within): The fit did not converge.", lines);
    }
}

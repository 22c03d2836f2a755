using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Products, groups, curves and contextual effects.</summary>
public class TermTests
{
    private const string Trial =
        "clusters: 100, size: 6, within: {count: 4}, between: {count: 2}, binary: X1, categorical: {X3: 3}, "
        + "effects: {within: {X1-X4: 1, \"X1:X2\": 1, \"X1:Z1\": 0.8}, between: {X1-X4: 1, Z1-Z2: 1}}, errors: {slope-sd: {X1: 0.7}}";

    private const string Copies =
        "clusters: 100, within: {count: 5}, copies: {of: X1, are: X2, rho: 0.999}, effects: {within: {X1: 0.3}}";

    [Fact]
    public void Modifiers_keep_the_PFER_under_a_random_treatment_effect_where_independent_errors_do_not()
    {
        const string terms = "terms: {modifiers-of: X1}";

        var rates = Stages.Rates(
            Trial.Replace("size: 6", "size: 20").Replace("between: {count: 2}", "between: {count: 8}"),
            100,
            "within",
            terms,
            $"{terms}, decompose: {{errors: independent}}"
        );

        Rates.AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, 0.95);
        Rates.AssertBreaks(rates[1].Pfer, 1);
    }

    [Fact]
    public void Each_product_is_judged_where_it_varies()
    {
        var levels = Stages.Select(Stages.Simulate(Trial), "terms: {interactions: [[X1, X3], [X1, Z1], [Z1, Z2]]}");

        Assert.Equal(
            ["X1:X3 X1:Z1", "X1:X3 X1:Z1 Z1:Z2"],
            levels.Select(level =>
                string.Join(
                    ' ',
                    level.Variables.Where(variable => variable.Kind == TermKind.Product).Select(variable => variable.Name)
                )
            )
        );
        Assert.Contains("X1:Z1", levels[0].Selected());
    }

    [Theory]
    [InlineData("terms: {modifiers-of: X1}")]
    [InlineData("terms: {interactions: [[X2, X4], [X2, Z1], [Z1, Z2]], curves: [X2, Z2], groups: {both: [X1, X4]}}")]
    [InlineData("decompose: {means: contextual}")]
    public void Shifting_and_rescaling_columns_changes_no_p_value_and_no_selection(string stages)
    {
        var table = Stages.Simulate(Trial);
        var moved = table with
        {
            Predictors =
            [
                .. table.Predictors.Select(
                    (column, j) =>
                        column.Categories is null ? column.Map((value, _) => (value + 300) * Math.Pow(-10, j - 2)) : column
                ),
            ],
        };

        var (before, after) = (Stages.Select(table, stages), Stages.Select(moved, stages));

        static double[] Logs(LevelResult[] levels) =>
            [.. levels.SelectMany(level => level.Variables).Select(variable => Math.Log(variable.PValue!.Value))];
        Close.To(Logs(before), Logs(after), 1e-5);
        Assert.Equal(before.Select(level => level.Selected()), after.Select(level => level.Selected()));
    }

    [Fact]
    public void The_line_in_the_warning_finds_the_effect_behind_near_copies()
    {
        var table = Stages.Simulate(Copies);
        var alone = Stages.Select(table, "select: {control: {pfer: 0.05}}")[0];

        var pasted = Stages.Select(
            table,
            Assert.Single(alone.Warnings).Split("this line: ")[1] + ", select: {control: {pfer: 0.05}}"
        )[0];

        Assert.Empty(alone.Selected());
        Assert.Equal(["X1+X2"], pasted.Selected());
        Assert.Equal(["X1", "X2"], Stages.Select(table, "terms: {groups: auto}")[0].Variables[0].Members);
    }

    [Fact]
    public void A_curve_finds_the_U_shape_that_a_line_misses()
    {
        var rates = Stages.Rates(
            "clusters: 100, within: {count: 5}, effects: {squared: {X1: 0.3}}",
            30,
            "within",
            "terms: {curves: [X1, X2]}",
            ""
        );

        Rates.AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, 0.9);
        Assert.InRange(rates[1].Tpr!.Mean, 0, 0.5);
    }

    [Fact]
    public void A_mean_whose_effect_equals_that_within_is_not_contextual()
    {
        var table = Stages.Simulate(
            "clusters: 200, within: {count: 4}, effects: {within: {X1-X4: 1}, contextual: {X1: -0.6, X2-X4: 0}}"
        );
        LevelResult Between(string means) =>
            Stages.Select(table, $"decompose: {{means: {means}}}, select: {{control: {{pfer: 0.01}}}}")[1];

        Assert.Equal(["X1", "X2", "X3", "X4"], Between("true").Selected());
        Assert.Equal(["X1"], Between("contextual").Selected());
        Assert.Equal(Direction.Negative, Between("contextual").Variables[0].Direction);
    }
}

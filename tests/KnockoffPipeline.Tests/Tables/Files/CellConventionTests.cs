using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class CellConventionTests
{
    private static readonly string[] Countries = ["AO", "BW", "MZ", "ZA", "ZM"];

    [Theory]
    [InlineData("..")]
    [InlineData("…")]
    [InlineData(":")]
    [InlineData(": c")]
    [InlineData("x")]
    [InlineData("(D)")]
    [InlineData("[z]")]
    [InlineData(".a")]
    [InlineData("n.a.")]
    [InlineData("#DIV/0!")]
    [InlineData("Err:502")]
    [InlineData("#NAME?")]
    [InlineData("#WERT!")]
    public void A_mark_for_a_gap_is_missing_and_said_once(string mark)
    {
        var loaded = FromText($"id,y,a,b\n1,1,{mark},2.5\n1,2,1.5,{mark}\n2,3,2,4\n2,5,3,1\n");
        Assert.EndsWith("a [] NaN 1.5 2 3\nb [] 2.5 NaN 4 1", Dump(loaded));
        Assert.Single(loaded.Warnings, warning => warning.Contains($"In 'a', 'b', cells with '{mark}' are read as missing"));
    }

    [Fact]
    public void Among_labels_only_signs_are_gaps_and_the_pipeline_can_keep_them()
    {
        var text = With(["w", "x", "..", "w", "x", "w"]);
        Assert.Equal(["w", "x"], Predictor(text).Categories);
        Assert.Equal(["..", "w", "x"], Predictor(text, Usual with { NotMissing = [".."] }).Categories);
        Assert.Contains("'X' is not a number", Refusal(With([1, 2, "X", 1, 2, 2])));
    }

    [Fact]
    public void A_dash_is_asked_about_once_for_all_columns()
    {
        var message = Refusal("id,y,a,b\n1,1,-,2.5\n1,2,1.5,-\n2,3,2,4\n2,5,3,1\n");
        Assert.DoesNotContain('\n', message);
        Assert.Contains(
            "line 2, column 'a': '-' is not a number, and could mean zero or a gap (2 such cells, here and in 'b')",
            message
        );
    }

    [Fact]
    public void Open_dates_are_asked_about_once_for_all_columns()
    {
        var message = Refusal("id,y,a,b\n1,1,01/02/2020,03/04/2020\n2,2,02/03/2020,05/04/2020\n");
        Assert.DoesNotContain('\n', message);
        Assert.Contains("no other date settles it, here or in 'b'", message);
    }

    [Theory]
    [InlineData("1.234,5 p")]
    [InlineData("1234,5 bep")]
    [InlineData("1234,5 (e)")]
    [InlineData("1234,5[r]")]
    [InlineData("1234,5E")]
    [InlineData("1234,5**")]
    public void A_flag_after_a_measurement_is_dropped_and_said(string cell)
    {
        var loaded = FromText(With(["0,5", cell, ":", "2.000 e", "3", "3"], delimiter: ';'));
        Assert.Equal([0.5, 1234.5, double.NaN, 2000, 3, 3], loaded.Table.Predictors[0].Values);
        Assert.Single(loaded.Warnings, warning => warning.Contains($"such as '{cell}', are read without it"));
    }

    [Theory]
    [InlineData("12 kg")]
    [InlineData("12 m")]
    [InlineData("12 sec")]
    [InlineData("12k")]
    [InlineData("65-")]
    [InlineData("#####")]
    public void A_unit_is_no_flag(string cell) => Assert.Contains($"'{cell}' is not a number", Refusal(With([0.5, cell, 2, 3])));

    [Theory]
    [InlineData("-99.9", "-99.90000153", true)]
    [InlineData("-99.9", "-99.900002", true)]
    [InlineData("1e20", "1.00000002e+20", true)]
    [InlineData("-99.9", "-99.9001", false)]
    [InlineData("999", "999.00001", false)]
    public void A_missing_code_is_found_after_single_precision(string code, string cell, bool missing) =>
        Assert.Equal(missing, double.IsNaN(Predictor(With([0.5, cell, 2, 3]), Usual with { MissingCodes = [code] }).Values[1]));

    [Fact]
    public void A_minus_may_follow_decimals_and_digits_may_be_wide() =>
        Assert.Equal([-1.25, 17.5, 2, 3], Predictor(With(["1.25-", "１７．５", 2, 3])).Values);

    [Fact]
    public void A_few_numbers_among_repeated_codes_are_labels_but_a_slip_is_not()
    {
        string[] orders = ["01", "23", "46", "7p"];
        var loaded = FromText(With(Enumerable.Range(0, 16).Select(row => orders[row % 4])));
        Assert.Equal(orders, loaded.Table.Predictors[0].Categories);
        Assert.Single(loaded.Warnings, warning => warning.Contains("labels such as '7p'"));
        Assert.Contains("'1O' is not a number", Refusal(With([10, 20, 10, 20, "1O", 30, 30, 10])));
    }

    [Theory]
    [InlineData(',', "\"1,2\" 2 \"2,3\" 1 \"1,3\" 3", "1|1,2|1,3|2|2,3|3", "are read as lists of ticked boxes")]
    [InlineData(';', "1,2 2 1,2,10 1 2,10 10", "1|1,2|2|2,10|10|1,2,10", "are read as lists of ticked boxes")]
    [InlineData(';', "1,2 2 2,3 1 1,3 3", "", "could be lists of ticked boxes")]
    [InlineData(';', "1,5 2 2,5 1 4,5 5", "", null)]
    [InlineData(';', "1,2 2 2,1 1 1,3 3", "", null)]
    public void Lists_of_ticked_boxes_are_not_read_as_decimals_in_silence(
        char delimiter,
        string cells,
        string labels,
        string? said
    )
    {
        var loaded = FromText(With(cells.Split(' '), delimiter: delimiter));
        Assert.Equal(labels, string.Join('|', loaded.Table.Predictors[0].Categories ?? []));
        Assert.Equal(said is not null, loaded.Warnings.Any(warning => warning.Contains(said ?? "ticked")));
    }

    [Fact]
    public void NA_among_country_codes_is_a_cluster_unless_the_pipeline_says_otherwise()
    {
        var loaded = WithIds([.. Countries, "NA"]);
        Assert.Contains("NA", loaded.Table.Cluster!.Categories!);
        Assert.Single(loaded.Warnings, warning => warning.Contains("'NA' is read as an id"));
        Assert.Equal(Countries, WithIds([.. Countries, "NA"], Usual with { MissingCodes = ["NA"] }).Table.Cluster!.Categories);
        Assert.Equal(Countries, WithIds([.. Countries, "NA", "NA"]).Table.Cluster!.Categories);
    }

    [Theory]
    [InlineData("ada bo cy dee eve null", "'null' counts as missing, in as many rows as a cluster has")]
    [InlineData("1 2 3 4 5 -99", "the rows with '-99' count as one cluster")]
    [InlineData("1 2 3 4 5 unknown", "the rows with 'unknown' count as one cluster")]
    public void An_id_that_may_be_a_gap_gets_a_warning(string ids, string expected) =>
        Assert.Single(WithIds(ids.Split(' ')).Warnings, warning => warning.Contains(expected));

    private static LoadedTable WithIds(string[] ids, LoadSettings? load = null) =>
        FromText("id,y,x\n" + string.Concat(ids.Select((id, index) => $"{id},{index},0.5\n{id},1.5,{index}\n")), load);
}

using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class ColumnTypeTests
{
    private static readonly string[] Measurements = [.. Enumerable.Range(0, 900).Select(row => $"{row}.5")];

    [Fact]
    public void The_type_comes_from_all_rows()
    {
        var column = Predictor(With(Enumerable.Repeat("1", 500).Append("2.5")));
        Assert.Null(column.Categories);
        Assert.Equal(2.5, column.Values[^1]);
    }

    [Theory]
    [InlineData("oops", "'oops' is not a number")]
    [InlineData("<5", "'<5' is not a number")]
    [InlineData("-Inf", "'-Inf' is infinite")]
    [InlineData("1e999", "'1e999' is not a number")]
    public void A_stray_word_among_numbers_is_an_error(string word, string expected) =>
        Assert.Contains($"data.csv, line 902, column 'x': {expected}", Refusal(With(Measurements.Append(word))));

    [Fact]
    public void A_word_is_stray_however_often_it_comes_and_however_few_the_numbers()
    {
        Assert.Contains(
            "'refused' is not a number (2,000 such cells)",
            Refusal(With(Measurements.Concat(Enumerable.Repeat("refused", 2000))))
        );
        Assert.Contains("'l' is not a number", Refusal(With(["0", "1", "l", "0", "1"])));
    }

    [Fact]
    public void Counts_with_an_open_end_are_a_factor_unless_declared_numeric()
    {
        var text = With(["\"3+\"", "\"0\"", "\"10\"", "\"2\"", "0"]);
        Assert.Equal(["0", "2", "10", "3+"], Predictor(text).Categories!);
        Assert.Equal([3, 0, 2, 1, 0], Predictor(text).Values);
        Assert.Contains("'3+' is not a number", Refusal(text, Usual with { Numeric = Names("x") }));
    }

    [Fact]
    public void Numbers_among_labels_keep_their_spelling() =>
        Assert.Equal(["01", "1.10", "a", "b"], Predictor(With(["1.10", "01", "a", "b", "a", "b"])).Categories!);

    [Fact]
    public void Quoted_numbers_are_numbers_unless_listed()
    {
        var text = With(["\"1983\"", "\"982\"", "\"1983\""]);
        Assert.Equal([1983, 982, 1983], Predictor(text).Values);
        Assert.Equal(["982", "1983"], Predictor(text, Usual with { Categorical = Names("x") }).Categories!);
    }

    [Theory]
    [InlineData("no", "yes")]
    [InlineData("N", "Y")]
    [InlineData("FALSE", "TRUE")]
    [InlineData("nein", "ja")]
    [InlineData("control", "case")]
    [InlineData("unemployed", "employed")]
    [InlineData("Not married", "Married")]
    [InlineData("female", "Male")]
    public void Of_two_labels_the_negative_is_first(string first, string second)
    {
        Assert.Equal([first, second], Predictor(With([first, second])).Categories!);
        Assert.Equal([first, second], Predictor(With([second, first])).Categories!);
    }

    [Fact]
    public void Row_order_changes_nothing_but_the_order_of_rows()
    {
        var lines = File.ReadAllLines(Repository.PathOf("pipelines/data/males.csv"));
        var load = new LoadSettings { Cluster = new("nr"), Response = new("wage") };
        var forwards = FromText(string.Join('\n', lines), load);
        var backwards = FromText(string.Join('\n', lines.Skip(1).Reverse().Prepend(lines[0])), load);
        foreach (var column in backwards.Table.Predictors.Append(backwards.Table.Cluster!).Append(backwards.Table.Response))
            Array.Reverse(column.Values);
        Assert.Equal((4360, 545), (forwards.Table.Response.Values.Length, forwards.Table.Cluster!.Categories!.Count));
        Assert.Equal(Dump(forwards), Dump(backwards));
        Assert.Equal(forwards.Warnings, backwards.Warnings);
    }

    [Fact]
    public void Letter_case_is_merged_aloud_unless_it_is_to_match()
    {
        const string text = "id,y,x\nab,1,yes\nAB,2,YES\nab,3,yes\nc,4,no\n";
        var merged = FromText(text);
        Assert.Equal("id [ab|c] 0 0 0 1\ny [] 1 2 3 4\nx [no|yes] 1 1 1 0", Dump(merged));
        Assert.Contains(merged.Warnings, warning => warning.Contains("count as one cluster, such as 'AB', 'ab'"));
        Assert.Equal(["AB", "ab", "c"], FromText(text, Usual with { MatchCase = true }).Table.Cluster!.Categories!);
    }

    [Fact]
    public void Cluster_ids_are_text()
    {
        var loaded = FromText("id,y,x\n7,1,1\n007,2,0\n1e3,3,1\n1000,4,0\n12345678901234567890,5,1\n12345678901234567891,6,0\n");
        Assert.Equal(6, loaded.Table.Cluster!.Categories!.Count);
        Assert.Contains(loaded.Warnings, warning => warning.Contains("'007' and '7' count as different clusters"));
    }

    [Fact]
    public void Missing_codes_apply_everywhere_or_by_column()
    {
        const string text = "id,y,x,z\n1,1,-99.0,yes\n1,2,5,-99\n2,9,Refused,no\n2,-99,9,no\n";
        var load = Usual with { MissingCodes = ["-99"], ColumnMissingCodes = [(new("x"), ["9", "refused"])] };
        Assert.Equal("id [1|2] 0 0 1 1\ny [] 1 2 9 NaN\nx [] NaN 5 NaN NaN\nz [no|yes] 1 NaN 0 0", Dump(FromText(text, load)));
    }

    [Fact]
    public void NA_can_be_a_label()
    {
        var text = With(Enumerable.Range(0, 30).Select(row => new[] { "NA", "ZA", "BW", "AO", "ZM", "ZW" }[row % 6]));
        Assert.Contains(FromText(text).Warnings, warning => warning.Contains("not-missing: [NA]"));
        Assert.Contains("NA", Predictor(text, Usual with { NotMissing = ["NA"] }).Categories!);
    }

    [Theory]
    [InlineData("1970-01-02", "2024-01-31T12:00:00")]
    [InlineData("02/01/1970", "31/01/2024 12:00")]
    [InlineData("1/2/1970", "1/31/2024 12:00 PM")]
    [InlineData("02jan1970", "2024-01-31T14:00:00+02:00")]
    public void Dates_become_days(string first, string second)
    {
        var loaded = FromText(With([first, second, "NA"]));
        Assert.Equal([1, 19753.5, double.NaN], loaded.Table.Predictors[0].Values);
        Assert.Contains(loaded.Warnings, warning => warning.Contains("days since 1970-01-01"));
    }

    [Fact]
    public void Doubtful_dates_are_refused()
    {
        Assert.Contains(
            "line 3, column 'x': '01/02/2024' could have the day or the month first",
            Refusal(With(["01/01/2024", "01/02/2024"]))
        );
        Assert.Contains("line 4, column 'x': 'soon' is not a date", Refusal(With(["2024-01-01", "2024-01-02", "soon"])));
    }

    [Theory]
    [InlineData("5 5 NA", "column 'y': the response is '5' in every row")]
    [InlineData("a b c", "the response has 3 categories: 'a', 'b', 'c'")]
    [InlineData("NA . NA", "every value is missing")]
    [InlineData("1 2 1e200", "beyond the limit")]
    public void A_response_that_cannot_be_analysed_is_refused(string cells, string expected) =>
        Assert.Contains(
            expected,
            Refusal("id,x,y\n" + string.Concat(cells.Split(' ').Select((cell, row) => $"1,{row % 2},{cell}\n")))
        );

    [Fact]
    public void All_problems_with_names_come_at_once_and_before_the_body()
    {
        using var scratch = new Scratch();
        var problems = new Problems();
        problems.Add("p.yaml, line 1", "unknown key");
        var load = Usual with
        {
            File = scratch.Write("data.csv", "id,y,exper,x\nragged\n1,2,3,4\n"),
            Predictors = [new("expre", "p.yaml, line 5"), new("y", "p.yaml, line 6"), new("x"), new("X", "p.yaml, line 8")],
        };
        Assert.Equal(
            [
                "p.yaml, line 1: unknown key",
                "p.yaml, line 5: there is no column 'expre' in data.csv. Did you mean 'exper'?",
                "p.yaml, line 6: 'y' is under both 'response' and 'predictors'. A column can have one role only.",
                "p.yaml, line 8: 'X' is listed twice under 'predictors'.",
            ],
            Refusal(() => TableLoader.Load(load, problems, 1, CancellationToken.None)).Split('\n')
        );
    }

    [Fact]
    public void Names_match_loosely_where_that_is_safe_and_unused_columns_do_no_harm()
    {
        const string text = " ID ,Y,Net  Pay,ab,AB,junk,junk\n1,1,5,1,2,1,Inf\n1,2,6,3,4,oops,2\n";
        var loaded = FromText(text, Usual with { Predictors = Names("net pay", "AB"), Categorical = Names("junk") });
        Assert.Equal("ID [1] 0 0\nY [] 1 2\nNet Pay [] 5 6\nAB [] 2 4", Dump(loaded));
        Assert.Contains("could be any of 'ab', 'AB'", Refusal(text, Usual with { Predictors = Names("Ab") }));
    }

    [Fact]
    public void Limits_on_categories_and_memory_hold()
    {
        var text = With(Enumerable.Range(0, 3 * DataLimits.Categories + 3).Select(row => $"c{row / 3}"));
        Assert.Contains("1,001 categories, and the limit is 1,000", Refusal(text, Usual with { Predictors = Names("x") }));
        Assert.Contains(
            "MB of memory",
            Assert.Throws<InputException>(() => new Room { Memory = 1 << 30 }.Reserve("data.csv", 900_000_000, 40_000)).Message
        );
    }
}

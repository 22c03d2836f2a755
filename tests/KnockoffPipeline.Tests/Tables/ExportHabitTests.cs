using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>What real exports do to a table: codes for gaps, values written once, rounded ids and a column for each period.</summary>
public class ExportHabitTests
{
    private const string Wide = "id,z,y_2019,y_2021,x_2019,x_2021,k_2021\na,5,1,2,no,yes,7\nb,6,3,4,no,no,8\n";

    [Theory]
    [InlineData(11, "77,88,99", true)]
    [InlineData(62, "998,999", true)]
    [InlineData(2, "9", true)]
    [InlineData(5, "8,9", true)]
    [InlineData(40, "-9,-8,-1", true)]
    [InlineData(8, "8,9", false)]
    [InlineData(95, "97,99", false)]
    [InlineData(6, "-1", false)]
    public void Every_likely_code_of_a_column_is_offered(int values, string extra, bool areCodes)
    {
        var (data, codes) = (new MadeUp(600), extra.Split(','));
        data.With("id", row => row / 3)
            .With("y", data.Noise())
            .With("x", row => row % 41 < codes.Length ? codes[row % 41] : $"{row * 13 % values}");

        var (text, _, loaded) = data.Init();

        Assert.Equal(areCodes, text.Contains($"# missing-codes: {{x: [\"{string.Join("\", \"", codes)}\"]}}"));
        Assert.Equal(areCodes ? 1 : 0, loaded.Warnings.Count);
    }

    [Theory]
    [InlineData(1, -2, true)]
    [InlineData(1, 98, true)]
    [InlineData(0, -1, false)]
    public void A_lone_code_beside_a_short_scale_is_pointed_out(int first, int code, bool isCode)
    {
        var data = new MadeUp(300);
        data.With("id", row => row / 3).With("y", data.Noise()).With("x", row => row % 41 == 0 ? code : first + (row * 7 % 5));

        Assert.Equal(isCode, data.Load().Warnings.Any(warning => warning.Contains("code for a missing value")));
    }

    [Fact]
    public void Init_writes_only_ASCII_and_a_code_that_matches_nothing_is_warned_of()
    {
        var data = new MadeUp(90);
        data.With("id", row => row / 3)
            .With("y", data.Noise())
            .With("größe 😀", row => new[] { "sim", "nao", "não sabe" }[row * row % 7 % 3]);

        var (text, _, loaded) = data.Init("cluster: id, missing-codes: [não sabe], categorical: größe 😀");

        Assert.True(System.Text.Ascii.IsValid(text));
        Assert.Equal(2, loaded.Table.Predictors[0].Categories!.Count);
        Assert.Empty(loaded.Warnings);
        Assert.Contains(
            "no cell matches 'n├úo sabe'",
            Assert.Single(data.Load("cluster: id, missing-codes: [n├úo sabe]").Warnings)
        );
    }

    [Fact]
    public void What_init_excludes_reaches_the_run_in_one_warning()
    {
        var data = new MadeUp(90);
        data.With("id", row => row / 3).With("y", data.Noise()).With("x", data.Noise());
        data.With("n", row => row + 1)
            .With("note", row => $"seen by {row}")
            .With("rare", row => row % 7 == 0 ? $"{row % 5}.5" : "");

        var loaded = data.Init().Loaded;

        Assert.Equal(["n", "note", "rare"], loaded.SetAside.Select(column => column.Name));
        Assert.Matches(
            "'n' .it numbers the rows.*'note' .*free text.*'rare' .most of its values are missing",
            Assert.Single(loaded.Warnings)
        );
        Assert.StartsWith("These columns are set aside", Assert.Single(data.Load().Warnings));
    }

    [Fact]
    public void Ids_and_values_that_are_written_once_hold_for_the_rows_below()
    {
        string Text(bool once)
        {
            var data = new MadeUp(60);
            var z = data.Noise(3);
            object First(int row, object value) => once && row % 3 > 0 ? "" : value;
            return data.With("id", row => First(row, row / 3))
                .With("y", data.Noise())
                .With("z", row => First(row, z(row)))
                .With("x", row => row % 6 < 2 ? $"{row}.5" : "")
                .Text;
        }

        var loaded = FromText(Text(once: true));

        Assert.Equal(Dump(FromText(Text(once: false))), Dump(loaded));
        Assert.Equal(2, loaded.Warnings.Count);
    }

    [Theory]
    [InlineData("1.2345{0}E+15", true)]
    [InlineData("12345678901234{0}000", true)]
    [InlineData("12345678901234500{0}", false)]
    [InlineData("{0}e+05", false)]
    public void Rounded_ids_put_the_guarantee_in_doubt(string format, bool isRounded)
    {
        var data = new MadeUp(27);
        data.With("id", row => string.Format(null, format, 1 + (row / 3))).With("y", data.Noise()).With("x", data.Noise());

        Assert.Equal(isRounded ? 1 : 0, data.Load().Doubts.Count);
    }

    [Theory]
    [InlineData("[y, x]")]
    [InlineData("{y: [y_2019, y_2021], x: [x_2019, x_2021]}")]
    public void A_wide_table_becomes_the_long_one(string wide)
    {
        var loaded = FromText(Wide, RoleTests.Settings($"wide: {wide}, cluster: id, time: year, predictors: [z, x]"));

        Assert.Equal(Dump(FromText("id,y,z,x\na,1,5,no\na,2,5,yes\nb,3,6,no\nb,4,6,no\n")), Dump(loaded));
        Assert.Equal([2019, 2021, 2019, 2021], loaded.Table.Time!.Values);
    }

    [Fact]
    public void A_period_that_a_variable_lacks_is_a_gap() =>
        Assert.Equal(
            [double.NaN, 7, double.NaN, 8],
            Predictor(Wide, RoleTests.Settings("wide: [y, k], cluster: row, time: t, predictors: k")).Values
        );

    [Fact]
    public void A_wide_table_is_recognised()
    {
        var data = new MadeUp(40);
        foreach (var name in new[] { "w1_y", "w2_y", "w3_y", "w1_x", "w2_x", "w3_x", "z1", "z2" })
            data.With(name, data.Noise());

        var table = data.Init("match-case: false").Loaded.Table;

        Assert.Equal(["z1", "z2", "x"], table.Predictors.Select(column => column.Name));
        Assert.Equal((120, 40), (table.Response.Values.Length, table.Cluster!.Categories!.Count));
        Assert.Contains("set 'wide: [\"y\", x]'", Refusal(() => data.Load("match-case: false")));
        Assert.Contains("looks wide", Assert.Single(data.Load("response: w3_y").Warnings));
    }

    [Theory]
    [InlineData("y (2010)", "y (2012)", 2010, 2012)]
    [InlineData("y_bl", "y_6m", 0, 6)]
    [InlineData("2010", "2012", 2010, 2012)]
    [InlineData("X2010", "X2012", 2010, 2012)]
    [InlineData("2010 [YR2010]", "2012 [YR2012]", 2010, 2012)]
    public void Periods_are_read_from_many_kinds_of_header(string first, string second, double start, double end)
    {
        var table = FromText(
            $"id,z,{first},{second}\na,5,1,2\nb,6,3,4\n",
            RoleTests.Settings("wide: [y], cluster: id, time: t")
        ).Table;

        Assert.Equal([1, 2, 3, 4], table.Response.Values);
        Assert.Equal([start, end, start, end], table.Time!.Values);
    }

    [Fact]
    public void Init_takes_the_waves_and_leaves_the_items()
    {
        var data = new MadeUp(40);
        foreach (var name in new[] { "r1bmi", "r2bmi", "r3bmi", "inc1", "inc2", "inc3", "q1", "q2" })
            data.With(name, data.Noise());

        Assert.Contains("wide: [bmi] ", data.Init("response: bmi").Text);
        Assert.Contains("wide: [inc] ", data.Init("response: inc").Text);
    }

    [Fact]
    public void Columns_that_are_named_after_years_are_recognised()
    {
        var data = new MadeUp(40);
        foreach (var name in new[] { "z", "2010", "2011", "2012" })
            data.With(name, data.Noise());
        using var scratch = new Scratch();
        scratch.Write("data.csv", data.Text);

        Assert.Contains("set 'wide: [gdp]'", Refusal(() => data.Load("response: gdp")));
        Assert.Contains("looks wide", Assert.Single(data.Load("response: \"2012\"").Warnings));
        var init = Tool.Run(scratch.Folder, "init", "data.csv", "--response", "gdp", "--wide", "gdp");
        Assert.Contains("40 clusters in 120 rows", init.Output);
    }

    [Fact]
    public void A_bad_cell_of_a_wide_table_is_named_where_the_file_has_it() =>
        Assert.Contains(
            "line 3, column 'y'",
            Refusal(Wide.Replace(",4,", ",-4,"), RoleTests.Settings("wide: [y], cluster: id, time: t, family: poisson"))
        );
}

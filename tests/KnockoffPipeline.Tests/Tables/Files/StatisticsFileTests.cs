using System.Text.Json.Nodes;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Fixtures;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class StatisticsFileTests
{
    private static readonly LoadSettings Visits = Usual with { Response = new("yy") };

    public static TheoryData<string> Files => [.. ByHaven().Select(file => file.Key)];

    [Theory]
    [MemberData(nameof(Files))]
    public void A_file_is_read_as_haven_reads_it(string file)
    {
        var expected = ByHaven()[file]!.AsObject();
        var columns = Columns(PathOf($"statistics/{file}"));
        Assert.Equal(expected.Select(column => column.Key), columns.Select(column => column.Name));
        foreach (var column in columns)
        {
            var haven = expected[column.Name]!;
            Assert.Equal((string?)haven["label"], column.Label);
            if (haven["order"] is JsonArray order)
                Assert.Equal(order.Select(label => (string?)label), column.Categories);
            var cells = haven["cells"]!.AsArray();
            Assert.Equal(cells.Count, column.Values.Length);
            foreach (var (cell, value) in cells.Zip(column.Values))
            {
                if (cell is null)
                    Assert.Equal(double.NaN, value);
                else if (column.Categories is { } labels)
                    Assert.Equal((string?)cell, labels[(int)value]);
                else
                    Assert.Equal((double)cell, value, 1e-14 * Math.Abs((double)cell));
            }
        }
    }

    [Theory]
    [InlineData("haven-14.dta")]
    [InlineData("haven-codes.sav")]
    public void A_labelled_column_gives_its_codes_if_it_is_listed_as_numeric(string file)
    {
        var arm = Assert.Single(Load(file, Visits with { Predictors = Names("arm"), Numeric = Names("arm") }).Table.Predictors);
        Assert.Equal("arm [] 10 3 NaN 5 3 NaN", Show([arm]));
    }

    [Fact]
    public void A_column_with_some_labels_stays_numeric_and_a_label_for_a_gap_is_no_amount()
    {
        var load = Visits with { Predictors = Names("pain") };
        var (read, kept) = (Load("haven-14.dta", load), Load("haven-14.dta", load with { NotMissing = ["refused"] }));
        Assert.Equal("pain [] 0 1 2 10 NaN NaN", Show(read.Table.Predictors));
        Assert.Contains(read.Warnings, warning => warning.Contains("In 'pain', 'Refused' is read as missing"));
        Assert.Equal(5, kept.Table.Predictors[0].Values.Count(double.IsFinite));
        Assert.Equal(
            ["none", "1", "2", "worst", "Refused"],
            Load("haven-14.dta", load with { Categorical = Names("pain") }).Table.Predictors[0].Categories
        );
    }

    [Fact]
    public void Codes_that_share_a_label_stay_apart()
    {
        var bytes = Bytes("statistics/swapped.sav");
        "none"u8.CopyTo(bytes.AsSpan(bytes.AsSpan().IndexOf("drug"u8)));
        Assert.Equal(
            ["none (1)", "none (2)"],
            FromBytes(bytes, Visits with { Predictors = Names("arm") }).Table.Predictors[0].Categories
        );
    }

    [Fact]
    public void Stata_periods_are_their_first_days()
    {
        string[] Days(Column column) => [.. column.Values.Select(DateText.Format)];
        var columns = Columns(PathOf("statistics/periods.dta"), "id", "yy", "town");
        Assert.Equal(["1959-07-02", "1970-01-01", "2010-07-02", "2011-01-01"], Days(columns[0]));
        Assert.All(columns[1..], column => Assert.Equal(["1959-07-01", "1970-01-01", "2010-07-01", "2011-01-01"], Days(column)));
    }

    [Theory]
    [InlineData(null, "Köln")]
    [InlineData("windows-1251", "Kцln")]
    public void An_old_file_that_gives_no_encoding_takes_a_guess_or_the_pipelines(string? encoding, string town)
    {
        var loaded = Load("periods.dta", Visits with { Predictors = Names("town"), Encoding = encoding });
        Assert.Equal(town, loaded.Table.Predictors[0].Categories![0]);
        Assert.Equal(encoding is null, loaded.Warnings.Any(warning => warning.Contains("read as windows-1252")));
    }

    [Fact]
    public void A_code_is_found_in_single_precision() =>
        Assert.Equal(
            double.NaN,
            Load("pandas-118-little.dta", Visits with { Predictors = Names("single"), MissingCodes = ["-99.9"] })
                .Table.Predictors[0]
                .Values[2]
        );

    [Fact]
    public void The_weight_of_an_SPSS_file_is_pointed_out() =>
        Assert.Contains(Load("pspp-codes.sav", Visits).Warnings, warning =>
            warning.Contains("weights the cases of pspp-codes.sav by 'weight'")
        );

    [Fact]
    public void Of_several_SAS_data_sets_the_pipeline_chooses()
    {
        byte[] both = [.. Bytes("statistics/haven-short.xpt"), .. Bytes("statistics/haven-5.xpt")[240..]];
        Assert.Contains("holds the data sets 'SHORT', 'VISITS'", Refusal(() => FromBytes(both, Visits)));
        Assert.Equal([1, 2, 4], FromBytes(both, Visits with { Sheet = "short" }).Table.Response.Values);
        Assert.Equal(6, FromBytes(both, Visits with { Sheet = "visits" }).Table.Response.Values.Length);
    }

    private static LoadedTable Load(string file, LoadSettings load) => FromFile(PathOf($"statistics/{file}"), load);

    private static JsonObject ByHaven() => JsonNode.Parse(Bytes("statistics/expected.json"))!.AsObject();
}

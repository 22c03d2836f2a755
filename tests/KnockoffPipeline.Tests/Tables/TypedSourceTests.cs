using System.IO.Compression;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class TypedSourceTests
{
    private const string Visits =
        "id [007|12] 0 0 1 1\ny [] 1.5 -0.25 3 1234.5\ndose [] 10 12.5 NaN NaN\narm [none|Drug] 1 1 0 0\n"
        + "smoker [FALSE|TRUE] 1 0 0 1\nseen [] 19753 19754 19783 1";

    private static readonly DateTime[] Seen = [new(2024, 1, 31), new(2024, 2, 1), new(2024, 3, 1), new(1970, 1, 2)];

    [Theory]
    [InlineData("visits.xlsx", null)]
    [InlineData("visits.xlsx", "visits")]
    [InlineData("visits.xls", null)]
    [InlineData("visits.xls", "2")]
    public void A_workbook_is_read_from_its_sheet(string file, string? sheet) =>
        Assert.Equal(Visits, Dump(FromFile(Fixture(file), Usual with { Sheet = sheet })));

    [Theory]
    [InlineData(null, "the sheets 'Broken', 'Broken again' all have the columns asked for")]
    [InlineData("Brokn", "has no sheet 'Brokn'. Did you mean 'Broken'?")]
    [InlineData("Broken", "visits.xlsx, sheet 'Broken', row 3, column 'age': 'forty' is not a number")]
    public void Problems_in_a_workbook_name_the_sheet(string? sheet, string expected)
    {
        var load = new LoadSettings
        {
            Cluster = new("patient"),
            Response = new("score"),
            Sheet = sheet,
        };
        Assert.Contains(expected, Refusal(() => FromFile(Fixture("visits.xlsx"), load)));
    }

    [Theory]
    [InlineData("visits.xlsx")]
    [InlineData("visits.xls")]
    public void A_workbook_that_is_cut_short_is_refused(string file) =>
        Assert.Contains(
            "cannot be read as a workbook",
            Refusal(() => FromBytes(File.ReadAllBytes(Fixture(file))[..2000], name: file))
        );

    [Fact]
    public void A_workbook_bomb_is_refused()
    {
        using var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create))
        using (var entry = archive.CreateEntry("xl/sharedStrings.xml", CompressionLevel.SmallestSize).Open())
            entry.Write(new byte[65 << 20]);
        Assert.Contains("unpacks to more than 64 MB", Refusal(() => FromBytes(packed.ToArray(), name: "data.xlsx")));
    }

    [Fact]
    public void Columns_in_memory_follow_the_same_rules()
    {
        (string, IReadOnlyList<object?>)[] columns =
        [
            ("id", ["007", "007", 12, 12.0]),
            ("y", [1.5, -0.25m, 3, "1,234.5"]),
            ("dose", [10L, 12.5f, null, double.NaN]),
            ("arm", ["drug", "Drug ", "none", "none"]),
            ("smoker", [true, false, false, true]),
            ("seen", [.. Seen.Cast<object>()]),
        ];
        Assert.Equal(Visits, Dump(TableLoader.FromMemory(columns, Usual, new Problems())));

        columns[2].Item2 = [1, 2, double.PositiveInfinity, 4];
        Assert.Contains(
            "the data, row 3, column 'dose': 'Infinity' is infinite",
            Refusal(() => TableLoader.FromMemory(columns, Usual, new Problems()))
        );
        columns[2].Item2 = [1];
        Assert.Contains("'dose' has 1 values", Refusal(() => TableLoader.FromMemory(columns, Usual, new Problems())));
    }

    [Theory]
    [InlineData("data.dta", "l\u0002\u0001\0", "is in Stata's format 108")]
    [InlineData("data.csv", "<stata_dta><header><release>120</release>", "saveold")]
    [InlineData("data.sav", "id,y,x", "does not start as a .sav file does")]
    [InlineData("data.xpt", "**COMPRESSED** **COMPRESSED**", "proc export")]
    [InlineData("data.rds", "X\n", "write.csv")]
    [InlineData("data.sas7bdat", "\0\0\0\0", "proc export")]
    public void Other_files_of_statistics_packages_get_advice(string name, string start, string expected) =>
        Assert.Contains(expected, Refusal(() => FromBytes(System.Text.Encoding.ASCII.GetBytes(start), name: name)));

    [Fact]
    public void A_missing_file_is_a_problem_at_its_place()
    {
        var message = Refusal(() => FromFile(Fixture("visit.xlsx"), Usual with { FilePlace = "p.yaml, line 2" }));
        Assert.StartsWith("p.yaml, line 2: There is no file", message);
        Assert.EndsWith("Did you mean 'visits.xlsx'?", message);
    }

    private static string Fixture(string name) => Repository.PathOf($"tests/oracles/tables/{name}");
}

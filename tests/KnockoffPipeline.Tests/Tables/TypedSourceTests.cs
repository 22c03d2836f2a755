using System.IO.Compression;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using Parquet;
using Parquet.Schema;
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
    public async Task Parquet_is_read_across_row_groups()
    {
        DataField[] fields =
        [
            new DataField<string>("id"),
            new DataField<double>("y"),
            new DataField<float?>("dose"),
            new DataField<string>("arm"),
            new DataField<bool>("smoker"),
            new DataField<DateTime>("seen"),
            new DataField<long>("__index_level_0__"),
        ];
        var cancellation = TestContext.Current.CancellationToken;
        using var stream = new MemoryStream();
        await using (
            var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream, cancellationToken: cancellation)
        )
        {
            foreach (var rows in new[] { 0..3, 3..4 })
            {
                using var group = writer.CreateRowGroup();
                await group.WriteAsync(fields[0], new[] { "007", "007", "12", "12" }[rows]);
                await group.WriteAsync<double>(fields[1], new[] { 1.5, -0.25, 3, 1234.5 }[rows], cancellationToken: cancellation);
                await group.WriteAsync<float>(
                    fields[2],
                    new float?[] { 10, 12.5f, null, float.NaN }[rows],
                    cancellationToken: cancellation
                );
                await group.WriteAsync(fields[3], new[] { "drug", "Drug ", "none", "none" }[rows]);
                await group.WriteAsync<bool>(
                    fields[4],
                    new[] { true, false, false, true }[rows],
                    cancellationToken: cancellation
                );
                await group.WriteAsync<DateTime>(fields[5], Seen[rows], cancellationToken: cancellation);
                await group.WriteAsync<long>(fields[6], new long[] { 0, 1, 2, 3 }[rows], cancellationToken: cancellation);
            }
        }

        Assert.Equal(Visits, Dump(FromBytes(stream.ToArray(), name: "data.parquet")));
        Assert.Contains("cannot be read as Parquet", Refusal(() => FromBytes(stream.ToArray()[..^20], name: "data.parquet")));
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
    [InlineData("data.dta", "r\u0002", "export delimited")]
    [InlineData("data.csv", "<stata_dta><header>", "is a Stata file")]
    [InlineData("data.sav", "$FL2@(#)", "is an SPSS file")]
    [InlineData("data.sas7bdat", "\0\0\0\0", "proc export")]
    public void Files_of_statistics_packages_get_advice(string name, string start, string expected) =>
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

using KnockoffPipeline.Formats;
using static KnockoffPipeline.Tests.Fixtures;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class ParquetTests
{
    [Theory]
    [InlineData("types-1.parquet")]
    [InlineData("types-2.parquet")]
    public void Each_type_is_read(string file) =>
        Assert.Equal(
            """
            y [] 1.5 -0.25 3 1234.5
            dose [] 10 12.5 NaN NaN
            arm [Drug|né] 0 0 1 NaN
            smoker [FALSE|TRUE] 1 0 NaN 1
            seen [] 19753 19754 NaN 1
            moment [] 1.5 -0.25 NaN 0
            millis [] 1.5 -0.25 NaN 0
            nanos [] 1.5 -0.25 NaN 0
            clock [] 0.5 0.75 NaN 0
            narrow [] 1.5 -0.25 3 1234.5
            wide [] 1.5 -0.25 3 1234.5
            token [00000000-0000-0000-0000-000000000100|00000000-0000-0000-0000-000000000101] 0 0 1 1
            """,
            Show(Columns(PathOf($"parquet/{file}"), "id", "list", "record", "unsigned"))
        );

    [Fact]
    public void Timestamps_of_96_bits_are_days() =>
        Assert.Equal("seen [] 19753.75 -0.75", Show(Columns(PathOf("exports/int96.parquet"))));

    // In version 2, DuckDB writes such numbers with more bits than their type has.
    [Fact]
    public void Large_unsigned_numbers_are_read_or_refused_by_name()
    {
        var load = Usual with { Predictors = Names("unsigned") };
        Assert.Equal(4e9, FromFile(PathOf("parquet/types-1.parquet"), load).Table.Predictors[0].Values[0]);
        Assert.StartsWith(
            "types-2.parquet: cannot be read as Parquet (column 'unsigned': Unexpected end",
            Refusal(() => FromFile(PathOf("parquet/types-2.parquet"), load))
        );
    }

    [Fact]
    public void Long_ids_stay_apart_and_lists_must_be_excluded()
    {
        var path = PathOf("parquet/types-1.parquet");
        Assert.Equal(
            ["9007199254740992", "9007199254740993"],
            FromFile(path, Usual with { Predictors = Names("dose") }).Table.Cluster!.Categories
        );
        Assert.Contains("column 'list': holds something other than numbers", Refusal(() => FromFile(path)));
    }

    [Fact]
    public void Gaps_keep_their_rows_across_batches_and_row_groups_and_an_index_is_set_aside()
    {
        var loaded = FromFile(PathOf("parquet/long.parquet"));
        Assert.Equal(
            Enumerable.Range(0, 22_000).Select(row => row % 3 > 0 ? row % 1000 : double.NaN),
            Assert.Single(loaded.Table.Predictors).Values
        );
        Assert.Equal(["__index_level_0__", "__index_level_1__"], loaded.SetAside.Select(column => column.Name));
    }

    [Fact]
    public void A_folder_is_read_whole_with_its_key_as_a_column() =>
        Assert.Equal(
            "y [] 3 1.5 -0.25 1234.5\nseen [] NaN 19753 19754 1\nsite [a b|c/d] NaN 0 0 1",
            Show(Columns(PathOf("parquet/partitioned/"), "id"))
        );

    [Fact]
    public void One_part_of_a_folder_gets_a_warning()
    {
        using var source = TableFiles.Open(
            PathOf("parquet/partitioned/site=a%20b/data_0.parquet"),
            Usual,
            CancellationToken.None
        );
        Assert.Contains("may be one part of a data set", Assert.Single(source.Warnings));
    }

    [Fact]
    public void The_hash_of_a_folder_follows_its_parts_and_not_the_writers_markers()
    {
        using var scratch = new Scratch();
        string HashWith(string name)
        {
            File.Copy(PathOf("parquet/types-1.parquet"), scratch.PathOf(name));
            return TableFiles.Sha256(scratch.Folder, CancellationToken.None);
        }

        var hash = HashWith("a.parquet");
        Assert.Equal(hash, HashWith("_metadata"));
        Assert.NotEqual(hash, HashWith("b.parquet"));
    }

    [Theory]
    [InlineData(
        "b.parquet",
        "parquet/long.parquet",
        "b.parquet: differs from a.parquet in the name or type of the columns 'list'"
    )]
    [InlineData("b.xlsx", "visits.xlsx", "'b.xlsx' is not one")]
    [InlineData("_delta_log/0.json", "visits.xlsx", "is a Delta table")]
    public void A_folder_that_is_not_one_data_set_is_refused(string name, string content, string expected)
    {
        using var scratch = new Scratch();
        File.Copy(PathOf("parquet/types-1.parquet"), scratch.PathOf("a.parquet"));
        File.Copy(PathOf(content), scratch.Write(name, ""), overwrite: true);
        Assert.Contains(expected, Refusal(() => FromFile(scratch.Folder)));
    }
}

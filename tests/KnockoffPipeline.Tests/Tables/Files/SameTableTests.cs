using static KnockoffPipeline.Tests.Fixtures;

namespace KnockoffPipeline.Tests;

public class SameTableTests
{
    [Theory]
    [InlineData("padded.csv.gz", "plain.xlsx")]
    [InlineData("padded.csv.gz", "arrow-hadoop-lz4.parquet")]
    [InlineData("padded.csv.gz", "arrow-run-length.parquet")]
    [InlineData("padded.csv.gz", "duckdb-decimals.parquet")]
    [InlineData("padded.csv.gz", "haven.dta")]
    [InlineData("padded.csv.gz", "haven.zsav")]
    [InlineData("padded.csv.gz", "haven.xpt")]
    [InlineData("nanoparquet.csv.gz", "nanoparquet.parquet")]
    public void Every_writer_gives_the_columns_of_the_text_file(string text, string other) =>
        Assert.Equal(Show(Columns(PathOf($"exports/{text}"))), Show(Columns(PathOf($"exports/{other}"))));

    [Fact]
    public void Every_format_gives_the_same_selection()
    {
        using var scratch = new Scratch();
        string Selection(string file)
        {
            File.Copy(PathOf($"exports/{file}"), scratch.PathOf(file));
            scratch.Write("pipeline.yaml", $"load: {{file: {file}, cluster: id, response: y}}");
            Tool.Run(scratch.Folder, "run", "pipeline.yaml", "--out", $"{file}-result").Succeeded();
            return scratch.Read($"{file}-result/selection.csv");
        }

        var expected = Selection("padded.csv.gz");
        Assert.Contains("flag", expected);
        Assert.All(["plain.xlsx", "arrow-run-length.parquet", "haven.dta", "haven.zsav", "haven.xpt"], file =>
            Assert.Equal(expected, Selection(file))
        );
    }
}

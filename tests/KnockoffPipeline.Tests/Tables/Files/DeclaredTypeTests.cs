using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Model;
using ParquetSharp.Arrow;
using static KnockoffPipeline.Tests.Loading;
using Arrow = Apache.Arrow;

namespace KnockoffPipeline.Tests;

/// <summary>What a file says of its columns beats what their cells suggest.</summary>
public class DeclaredTypeTests
{
    [Fact]
    public void The_order_of_categories_in_Parquet_is_that_of_pandas()
    {
        var response = Load("parquet-categories.parquet", "cluster: g, family: ordinal").Table.Response;

        Assert.Equal(["30 minutes", "1 hour", "2 hours"], response.Categories!);
    }

    [Theory]
    [InlineData("10|2|1", true, 0)]
    [InlineData("high|low|medium", false, 1)]
    [InlineData("low|medium|high", false, 0)]
    public void Categories_in_Parquet_stay_labels_and_an_order_by_the_alphabet_is_in_doubt(
        string labels,
        bool isOrdered,
        int doubts
    )
    {
        using var scratch = new Scratch();
        var type = new Arrow.Types.DictionaryType(Arrow.Types.Int32Type.Default, Arrow.Types.StringType.Default, isOrdered);
        using var codes = new Arrow.Int32Array.Builder().AppendRange([2, 0, 1, 2, 1]).Build();
        using var texts = new Arrow.StringArray.Builder().AppendRange(labels.Split('|')).Build();
        using var categories = new Arrow.DictionaryArray(type, codes, texts);
        using var batch = new Arrow.RecordBatch.Builder()
            .Append("y", nullable: true, categories)
            .Append("x", nullable: true, column => column.Double(values => values.AppendRange([0.5, 0.1, 0.7, 0.2, 0.9])))
            .Build();
        using (var builder = new ArrowWriterPropertiesBuilder())
        using (var properties = builder.StoreSchema().Build())
        using (var writer = new FileWriter(scratch.PathOf("d.parquet"), batch.Schema, null, properties))
        {
            writer.WriteRecordBatch(batch);
            writer.Close();
        }

        var loaded = FromFile(scratch.PathOf("d.parquet"), RoleTests.Settings("family: ordinal"));

        Assert.Equal(labels.Split('|'), loaded.Table.Response.Categories!);
        Assert.Equal([2, 0, 1, 2, 1], loaded.Table.Response.Values);
        Assert.Equal(doubts, loaded.Doubts.Count);
    }

    [Theory]
    [InlineData("Sep|Oct|Dec|Feb", null, "9 10 12 14")]
    [InlineData("Apr|Aug|Dec|Feb", null, "4 8 12 2")]
    [InlineData("11|12|1|2", true, "0 1 2 3")]
    [InlineData("2012|2010|2011|2015", false, "2012 2010 2011 2015")]
    [InlineData("week 1|week 2|week 4|week 12", true, "1 2 4 12")]
    public void Periods_keep_their_declared_order(string labels, bool? isOrdered, string expected)
    {
        var plan = new ColumnPlan(0, "m", false, Role.Time, DeclaredType.None, []);
        var typed = new TypedColumn(plan, new Column("m", [0, 1, 2, 3], labels.Split('|')), ColumnKind.Labels, null, [])
        {
            IsSettled = true,
            IsOrdered = isOrdered,
        };

        Assert.Equal(expected, string.Join(' ', TimeScale.Of(typed)!.Column.Values));
    }

    [Fact]
    public void Ids_in_single_precision_are_in_doubt()
    {
        var loaded = Load("float-ids.dta", "cluster: id");

        Assert.Contains("seem to be rounded", Assert.Single(loaded.Doubts));
    }

    [Fact]
    public void A_time_of_day_is_the_same_in_xls_and_xlsx()
    {
        var (old, modern) = (Load("clock-time.xls", "cluster: g"), Load("clock-time.xlsx", "cluster: g"));

        foreach (var (first, second) in old.Table.Predictors.Zip(modern.Table.Predictors))
            Assert.Equal(second.Values, first.Values, (one, other) => Math.Abs(one - other) < 1e-7);
        Assert.Equal(modern.Warnings, old.Warnings);
    }

    [Fact]
    public void A_European_format_of_SAS_counts_seconds()
    {
        var time = Load("eurdfdt.xpt", "cluster: g, time: seen").Table.Time!;

        Assert.StartsWith("2020-", time.Spell!(time.Values[0]));
    }

    private static LoadedTable Load(string file, string load) =>
        FromFile(Repository.PathOf($"tests/cases/{file}"), RoleTests.Settings(load));
}

using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>An analysis of columns on disk gives the very results of one in memory.</summary>
public class DiskTests
{
    private const int Rows = 2500;

    [Theory]
    [InlineData("", "")]
    [InlineData("nested", "")]
    [InlineData("weighted", "")]
    [InlineData("crossed", "")]
    [InlineData("timed", "")]
    [InlineData("flat", "")]
    [InlineData("", "decompose: {by: none}")]
    [InlineData("curved", "")]
    public void The_results_are_the_same_to_the_last_digit(string design, string stages)
    {
        using var scratch = new Scratch();
        using var file = new SpillFile(scratch.Folder, chunkRows: 300, _ => { });
        var (table, settings) = (MadeUp(design), Stages.Settings(stages));
        var terms = new TermSettings { Curves = design == "curved" ? [new ColumnName("a")] : [] };
        settings = settings with { Load = settings.Load with { Terms = terms } };
        RunResult Run(Table data, int threads) =>
            new Analysis(Bundled.Catalog, settings, new LoadedTable(data, null, [], [])).Run(new Execution(threads));

        var held = Run(table, 1);
        var spilled = Run(table.Map(column => column with { Store = new SpilledValues(file).Beside(column.Values) }), 2);

        Assert.Null(MemoryBudget.Obstacle(settings));
        Assert.Contains("a", held.Levels[0].Selected());
        Assert.True(held.Data.RowsDropped > 0);
        Assert.Equal(ResultFiles.ForRun(held), ResultFiles.ForRun(spilled));
    }

    [Theory]
    [InlineData("knockoffs: {generator: gaussian}", "a method that draws rows")]
    [InlineData("load: {missing: impute}", "'missing: impute'")]
    public void What_needs_the_data_in_memory_is_named(string stages, string obstacle) =>
        Assert.StartsWith(obstacle, MemoryBudget.Obstacle(Stages.Settings(stages)));

    // Unequal clusters in no order, with gaps, a factor and a column of the clusters.
    private static Table MadeUp(string design)
    {
        var random = new Random(1);
        double[] Each(Func<int, double> value) => [.. Enumerable.Range(0, Rows).Select(value)];
        Column Factor(string name, int count, Func<int, int> code) =>
            new(name, Each(row => code(row)), [.. Enumerable.Range(0, count).Select(k => $"{name}{k}")]);
        var ids = Factor("id", 300, row => row < 300 ? row : random.Next(300));
        int Id(int row) => (int)ids.Values[row];
        var a = Each(_ => random.NextDouble());
        var table = new Table(
            design == "flat" ? null : ids,
            new Column("y", Each(row => a[row] + Math.Sin(Id(row)) + random.NextDouble())),
            [
                new Column("a", a),
                new Column("b", Each(row => row % 97 == 5 ? double.NaN : random.NextDouble())),
                Factor("kind", 3, _ => random.Next(3)),
                new Column("z", Each(row => Math.Cos(3 * Id(row)))),
            ],
            [new Column("c", Each(_ => random.Next(2)))]
        );
        return design switch
        {
            "nested" => table with
            {
                Outer = [Factor("region", 3, row => Id(row) % 3), Factor("school", 60, row => Id(row) % 60)],
            },
            "weighted" => table with { RowWeights = new Column("w", Each(_ => 0.5 + random.NextDouble())) },
            "crossed" => table with { Crossed = [Factor("item", 40, _ => random.Next(40))] },
            "timed" => table with { Time = new Column("year", Each(_ => 2000 + random.Next(8))) },
            _ => table,
        };
    }
}

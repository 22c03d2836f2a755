using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>Groupings, time, weights and the columns of each family, as the table hands them on.</summary>
public class RoleTests
{
    [Fact]
    public void An_inner_id_counts_only_inside_its_outer_one()
    {
        var table = Load("cluster: [c, id]", "c", "B", "B", "B", "A", "A", "A", "A", "").Table;

        Assert.Equal(["A", "B"], Assert.Single(table.Outer).Categories!);
        Assert.Equal(["A/1", "A/2", "A/3", "B/0", "B/1"], table.Cluster!.Categories!);
        Assert.Equal([3, 3, 4, 0, 1, 1, 2, double.NaN], table.Cluster.Values);
    }

    [Theory]
    [InlineData("1|2|4.5|7", 1, 3.5)]
    [InlineData("2010-11|2010-12|2011-02|2011-03", 1, 3)]
    [InlineData("Nov 2010|Dec 2010|Feb 2011|Mar 2011", 1, 3)]
    [InlineData("2010m11|2010m12|2011m2|2011m3", 1, 3)]
    [InlineData("11/2010|12/2010|02/2011|03/2011", 1, 3)]
    [InlineData("201011|201012|201102|201103", 1, 3)]
    [InlineData("2010-11-30|2010-12-31|2011-02-28|2011-03-31", 1, 3)]
    [InlineData("2010 Q3|2010 Q4|2011 Q2|2011 Q3", 1, 3)]
    [InlineData("Q3/2010|Q4/2010|Q2/2011|Q3/2011", 1, 3)]
    [InlineData("2010-07-01|2010-10-01|2011-04-01|2011-07-01", 1, 3)]
    [InlineData("2010-06-15|2011-06-15|2013-06-15|2014-06-15", 1, 3)]
    [InlineData("2009/10|2010/11|2012/13|2013/14", 1, 3)]
    [InlineData("2020-W52|2020-W53|2021-W02|2021-W03", 1, 3)]
    [InlineData("2010-01-30|2010-02-02|2010-02-09|2010-03-01", 3, 10)]
    [InlineData("baseline|week 2|week 12|week 24", 2, 12)]
    public void Time_is_on_an_even_scale_and_keeps_its_spelling(string cells, double second, double third)
    {
        var loaded = Load("cluster: id, time: c", "c", cells.Split('|'));
        var time = loaded.Table.Time!;

        Assert.Equal((second, third), (time.Values[1] - time.Values[0], time.Values[2] - time.Values[0]));
        Assert.Equal(cells.Split('|'), time.Values.Select(time.Spell ?? NumberText.Format));
        Assert.Null(time.Categories);
        Assert.Empty(loaded.Warnings);
    }

    [Theory]
    [InlineData("response: c, family: poisson", "1|0|-2|3", "line 4, column 'c': '-2' is a negative count")]
    [InlineData("response: c, family: poisson", "1|0.5|2.5|3", "line 3, column 'c': '0.5' is not a whole count (2 such cells)")]
    [InlineData("family: poisson, exposure: c", "1|2|0|3", "line 4, column 'c': '0' is not a positive exposure")]
    [InlineData("response: c, family: cox, event: id", "1|0|2|3", "line 3, column 'c': '0' is not a positive time")]
    [InlineData(
        "response: x, family: cox, event: c",
        "0|2|2|1",
        "line 3, column 'c': '2' is no code for an event (2 such cells)"
    )]
    [InlineData("response: x, family: cox, event: c", "a|b|a|b", "'a', 'b' cannot be read as an event")]
    [InlineData("response: x, family: cox, event: c", "0|0|0|0", "no row has an event")]
    [InlineData("response: c, family: binomial", "0|1|1|0|9", "line 6, column 'c': '9' is a further value beside '0' and '1'")]
    [InlineData("response: c, family: ordinal", "b|a|c|a", "List them under 'order'")]
    [InlineData("response: c, family: ordinal, order: [a, b]", "b|a|c|a", "line 4, column 'c': 'c' is not under 'order'")]
    [InlineData("response: c", "b|a|c|a", "set 'family: ordinal'")]
    [InlineData("sampling-weights: c", "1|-1|1|1", "line 3, column 'c': '-1' is a negative weight")]
    [InlineData(
        "cluster: id, sampling-weights: {clusters: c}",
        "1|1|2|3",
        "line 5, column 'c': the weight of the cluster '1' changes to 3"
    )]
    [InlineData("cluster: id, time: c", "early|late|middle|late", "the order in time of")]
    [InlineData("cluster: [id, c]", "a|a|a|a|b|b", "from the outermost in")]
    [InlineData("cluster: id, crossed: c", "a|a|a|a|b|b", "List it first under 'cluster'")]
    [InlineData("cluster: id, time: c, adjust: c", "1|2|1|2", "under both 'time' and 'adjust'")]
    public void What_does_not_fit_its_role_is_refused_at_its_cell(string load, string cells, string expected) =>
        Assert.Contains(expected, Refusal(() => Load(load, "c", cells.Split('|'))));

    [Theory]
    [InlineData("family: ordinal, order: [low, unseen, Mid, high]", "high|low|mid|low", "low|mid|high")]
    [InlineData("family: ordinal", "10+|2 = few|1|1", "1|2 = few|10+")]
    [InlineData("family: ordinal, order: [3, 2, 1]", "1|3|2|3", "3|2|1")]
    [InlineData("family: binomial", "2|1|2|1", "1|2")]
    public void A_response_has_its_categories_lowest_first(string load, string cells, string expected)
    {
        var response = Load($"response: c, {load}", "c", cells.Split('|')).Table.Response;

        Assert.Equal(expected.Split('|'), response.Categories!);
        Assert.Equal(cells.Split('|'), response.Values.Select(code => response.Categories![(int)code]));
    }

    [Theory]
    [InlineData("dead|survived")]
    [InlineData("event|censored")]
    [InlineData("TRUE|FALSE")]
    [InlineData("1|0")]
    public void An_event_is_1_however_it_is_written(string cells) =>
        Assert.Equal([1, 0], Load("response: x, family: cox, event: c", "c", cells.Split('|')).Table.Event!.Values);

    [Fact]
    public void A_weight_of_0_drops_its_row() =>
        Assert.Equal([2, double.NaN, 1], Load("sampling-weights: c", "c", "2", "0", "1").Table.RowWeights!.Values);

    [Fact]
    public void A_column_in_a_term_is_read_as_a_predictor()
    {
        var load = Settings("predictors: x", "terms: {interactions: [[X, c]]}");
        var table = FromText(Text("c", "1", "5", "2"), load).Table;

        Assert.Equal(["x", "c"], table.Predictors.Select(column => column.Name));
    }

    [Theory]
    [InlineData("exclude: c", "terms: {curves: [c]}", "c", "'c' is under 'exclude', so it cannot be in this term")]
    [InlineData("adjust: c", "terms: {groups: {g: [x, c]}}", "c", "'c' is under 'adjust'")]
    [InlineData("cluster: id", "terms: {groups: {x: [x, c]}}", "c", "the group 'x' has the name of a column")]
    [InlineData("cluster: id", "terms: {curves: [c]}", "c", "a curve needs numbers")]
    [InlineData("cluster: [Between, id]", "", "between", "would be called 'Between'")]
    public void Names_that_clash_are_refused(string load, string rest, string name, string expected) =>
        Assert.Contains(expected, Refusal(Text(name, "a", "b", "a"), Settings(load, rest)));

    [Fact]
    public void Columns_in_memory_get_their_roles_too()
    {
        var table = TableLoader
            .FromMemory(
                [
                    ("id", [1, 1, 2]),
                    ("y", [0, 4, 2]),
                    ("x", [0.5, 0.1, 0.7]),
                    ("c", [new DateTime(2010, 1, 1), new DateTime(2010, 3, 1), new DateTime(2010, 2, 1)]),
                ],
                Settings("cluster: id, time: c, family: poisson"),
                new Problems()
            )
            .Table;

        Assert.Equal(Family.Poisson, table.Family);
        Assert.Equal([24120, 24122, 24121], table.Time!.Values);
    }

    internal static LoadSettings Settings(string load, string rest = "") =>
        PipelineReaderTests
            .Read($"load: {{file: a.csv, {(load.Contains("response:") ? "" : "response: y, ")}{load}}}\n{rest}")
            .Load;

    private static LoadedTable Load(string load, string name, params string[] cells) =>
        FromText(Text(name, cells), Settings(load));

    private static string Text(string name, params string[] cells) =>
        string.Concat(cells.Select((cell, row) => $"{row / 2},{row % 3},{row}.5,{cell}\n").Prepend($"id,y,x,{name}\n"));
}

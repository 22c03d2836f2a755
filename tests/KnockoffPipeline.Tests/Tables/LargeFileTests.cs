using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>Files with enough cells for several threads to read them.</summary>
public class LargeFileTests
{
    private const int Rows = 260_000;

    [Fact]
    public void Each_cell_reaches_its_place_on_any_number_of_threads()
    {
        using var scratch = new Scratch();
        var path = Write(scratch, "");
        foreach (var threads in new[] { 1, 3 })
        {
            var table = FromFile(path, Usual with { Exclude = Names("unused") }, threads).Table;

            Assert.Equal(["a", "b", "c", "d"], table.Predictors.Select(column => column.Name));
            Assert.Equal(Rows / 10, table.Cluster!.Categories!.Count);
            foreach (var (column, period) in table.Predictors.Zip([11, 13, 2, 17]).Append((table.Response, 7)))
                Assert.True(Enumerable.Range(0, Rows).All(row => column.Values[row] == row % period), column.Name);
        }
    }

    [Theory]
    [InlineData("1,2,3", "line 260003: the row '1,2,3' has 3 cells")]
    [InlineData("1,1,1,,1,no,oops", "line 260003, column 'd': 'oops'")]
    public void A_fault_is_placed_whichever_thread_meets_it(string last, string message)
    {
        using var scratch = new Scratch();
        var path = Write(scratch, "\n" + last);
        Assert.Contains(message, Refusal(() => FromFile(path, Usual with { Exclude = Names("unused") }, 3)));
    }

    private static string Write(Scratch scratch, string ending)
    {
        var rows = Enumerable
            .Range(0, Rows)
            .Select(row => $"{row / 10},{row % 7},{row % 11},x,{row % 13},{(row % 2 == 0 ? "no" : "yes")},{row % 17}");
        File.WriteAllLines(scratch.PathOf("data.csv"), rows.Prepend("id,y,a,unused,b,c,d").Append(ending));
        return scratch.PathOf("data.csv");
    }
}

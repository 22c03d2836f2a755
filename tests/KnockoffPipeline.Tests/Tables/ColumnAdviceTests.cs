using KnockoffPipeline.Guesses;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class ColumnAdviceTests
{
    // 400 rows in 100 clusters.
    private static readonly Dictionary<string, Func<int, object>> Cells = new()
    {
        ["X"] = row => 400 - row,
        ["pup"] = row => 1000 + (row * 3),
        ["record_id"] = row => row * 7919,
        ["comment"] = row => $"seen on visit {row}",
        ["remark"] = row => row == 7 ? "moved away" : "",
        ["spare"] = _ => "",
        ["schoolid"] = row => 2000 + (row / 20),
        ["town"] = row => $"town {row / 16}",
        ["name"] = row => $"person {row / 4}",
        ["income"] = row => 20_000 + (row * 137),
        ["lipid"] = row => 100 + (row / 20),
        ["size"] = row => 300 + (row / 8 * 13),
        ["school"] = row => 6 + (row / 4 * 7 % 13),
        ["ethn"] = row => $"group {row / 140}",
        ["industry"] = row => $"trade {row % 12}",
        ["union"] = row => row % 2,
        ["age"] = row => 18 + (row % 82),
        ["change"] = row => (row % 19) - 9,
        ["year"] = row => 1980 + (row % 4),
        ["den"] = row => 1 + (row / 100),
        ["band"] = row => $"0{row % 30}",
        ["height"] = row => row % 50 == 0 ? -99 : 50 + (row % 160),
        ["weight"] = row => $"{50 + (row % 40)} kg",
        ["sector"] = row => row % 3 == 0 ? "Trade" : "Trade.",
        ["smoker"] = row => new[] { "yes", "no", "?" }[row % 3],
        ["score"] = row => row % 50 == 0 ? 9999 : row % 100,
    };

    [Theory]
    [InlineData("X", "it numbers the rows")]
    [InlineData("pup", "it looks like an id")]
    [InlineData("record_id", "it looks like an id")]
    [InlineData("comment", "free text")]
    [InlineData("remark", "free text")]
    [InlineData("spare", "it is empty")]
    [InlineData("schoolid", "higher grouping, with the 100 clusters in 20 groups")]
    [InlineData("town", "higher grouping")]
    [InlineData("name", "another id of the clusters")]
    public void What_is_no_predictor_is_set_aside_aloud(string name, string reason)
    {
        var loaded = Load(name);
        Assert.Equal("x", Assert.Single(loaded.Table.Predictors).Name);
        Assert.Contains(reason, Assert.Single(loaded.SetAside, column => column.Name == name).Reason);
        Assert.StartsWith($"'{name}' is set aside", Assert.Single(loaded.Warnings));
    }

    [Theory]
    [InlineData("income")]
    [InlineData("lipid")]
    [InlineData("size")]
    [InlineData("school")]
    [InlineData("ethn")]
    [InlineData("industry")]
    [InlineData("union")]
    [InlineData("age")]
    [InlineData("change")]
    public void Real_predictors_are_kept_without_a_word(string name)
    {
        var loaded = Load(name);
        Assert.Equal(["x", name], loaded.Table.Predictors.Select(column => column.Name));
        Assert.Empty(loaded.Warnings);
    }

    [Theory]
    [InlineData("year", "'year' looks like time")]
    [InlineData("den", "'den' (it holds only the numbers 1 to 4)")]
    [InlineData("band", "'band' (it has numbers such as 00)")]
    [InlineData("height", "'-99' may be a code for a missing value")]
    [InlineData("weight", "it has 40 categories")]
    [InlineData("sector", "'Trade', 'Trade.' count as different categories")]
    [InlineData("smoker", "'?' may be a code for a missing value")]
    [InlineData("score", "'9999' may be a code for a missing value")]
    public void Doubtful_predictors_are_kept_with_a_warning(string name, string warning)
    {
        var loaded = Load(name);
        Assert.Equal(2, loaded.Table.Predictors.Count);
        Assert.Contains(warning, Assert.Single(loaded.Warnings));
    }

    [Fact]
    public void The_pipeline_outweighs_each_guess()
    {
        var listed = Load("schoolid", Usual with { Predictors = Names("schoolid") });
        Assert.Equal("schoolid", Assert.Single(listed.Table.Predictors).Name);
        Assert.Contains("is kept as a predictor, but it looks like a higher grouping", Assert.Single(listed.Warnings));

        Assert.Empty(Load("schoolid", Usual with { Adjust = Names("schoolid"), Categorical = Names("schoolid") }).Warnings);
        Assert.Empty(Load("year", Usual with { Adjust = Names("year") }).Warnings);
        Assert.Empty(Load("den", Usual with { Categorical = Names("den") }).Warnings);
        Assert.Empty(Load("pup", Usual with { Numeric = Names("pup") }).SetAside);
        Assert.Empty(Load("height", Usual with { MissingCodes = ["-99"] }).Warnings);
    }

    [Fact]
    public void A_table_with_no_predictor_left_says_why() =>
        Assert.Contains(
            "no column is left as a predictor. 'x' is set aside: it numbers the rows.",
            Refusal(With(Enumerable.Range(1, 50).Cast<object>()))
        );

    [Fact]
    public void The_share_between_clusters_is_that_of_the_sum_of_squares()
    {
        var cluster = new Column("id", [0, 0, 1, 1, 1], ["a", "b"]);
        Assert.Equal(16.0 / 20, ColumnProfile.BetweenShare(new Column("x", [1, 3, 5, 7, double.NaN]), cluster), 12);
        Assert.Equal(1.0 / 3, ColumnProfile.BetweenShare(new Column("x", [0, 0, 0, 1, double.NaN], ["no", "yes"]), cluster), 12);
    }

    private static LoadedTable Load(string name, LoadSettings? load = null) =>
        FromText(
            string.Concat(
                Enumerable
                    .Range(0, 400)
                    .Select(row => $"{row / 4},{row % 7},{row % 11}.5,{Cells[name](row)}\n")
                    .Prepend($"id,y,x,{name}\n")
            ),
            load
        );
}

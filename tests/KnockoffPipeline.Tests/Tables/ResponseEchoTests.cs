using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>Columns that hold the response over again.</summary>
public class ResponseEchoTests
{
    [Fact]
    public void A_lag_of_the_response_is_noticed_whatever_the_order_of_the_rows()
    {
        var data = new MadeUp(600);
        var (y, before) = (data.Noise(), data.Noise());
        static int Shuffled(int row) => row * 7 % 600;
        data.With("id", row => Shuffled(row) / 6)
            .With("t", row => Shuffled(row) % 6)
            .With("y", row => y(Shuffled(row)))
            .With("x", data.Noise())
            .With("p", row => Shuffled(row) % 6 == 0 ? before(row) : y(Shuffled(row) - 1));

        var (_, load, loaded) = data.Init();

        Assert.Contains("'p' is a lag of the response", Assert.Single(data.Load("cluster: id, time: t").Doubts));
        Assert.Equal(["p"], NamesOf(load.Exclude));
        Assert.Empty(loaded.Doubts);
        Assert.Contains("'p' (it is the response lagged by one row", Assert.Single(loaded.Warnings));
    }

    [Fact]
    public void Init_excludes_the_response_under_another_coding_and_writes_binomial()
    {
        var data = new MadeUp(300);
        var score = data.Noise();
        data.With("id", row => row / 3)
            .With("y", row => score(row) > 0)
            .With("x", data.Noise())
            .With("c", row => score(row) > 1 ? "a"
                : score(row) > 0 ? "b"
                : "c");

        var load = data.Init().Load;

        Assert.Equal((Family.Binomial, "c"), (load.Family, Assert.Single(load.Exclude).Name));
    }

    [Theory]
    [InlineData("log", 1, "lagged by one row of its cluster, on another scale")]
    [InlineData("class", 2, "lagged by 2 rows of its cluster, on another scale")]
    [InlineData("change", 1, "the change in the response over one row")]
    [InlineData("log", 0, "the response under another coding")]
    [InlineData("class", 0, "the response under another coding")]
    [InlineData("close", 0, null)]
    [InlineData("close", 1, null)]
    public void A_function_of_the_response_is_told_from_a_good_predictor(string form, int lag, string? reason)
    {
        var data = new MadeUp(600);
        var (y, noise) = (data.Noise(), data.Noise());
        double Cell(int row) =>
            form switch
            {
                "log" => Math.Round(-Math.Log(5 + y(row - lag)), 3),
                "class" => y(row - lag) > 0.5 ? 1 : 0,
                "change" => y(row) - y(row - lag),
                _ => y(row - lag) + (0.05 * noise(row)),
            };
        data.With("id", row => row / 6).With("y", y).With("x", noise).With<object>("p", row => row % 6 < lag ? "" : Cell(row));

        var (text, load, _) = data.Init();

        Assert.Equal(reason is null ? [] : ["p"], NamesOf(load.Exclude));
        Assert.Contains(reason ?? "exclude: []", text);
    }
}

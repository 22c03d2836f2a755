namespace KnockoffPipeline.Tests;

/// <summary>What is said of a response that a straight line may not suit.</summary>
public class FamilyHintTests
{
    [Theory]
    [InlineData("count", "# family: poisson")]
    [InlineData("scale", "# family: ordinal")]
    [InlineData("time", "# event: d")]
    public void Init_points_out_other_families(string response, string line)
    {
        var data = new MadeUp(300);
        var (noise, other) = (data.Noise(), data.Noise());
        double Cell(int row) =>
            response switch
            {
                "count" => Math.Floor(Math.Exp(1 + noise(row))),
                "scale" => Math.Clamp(Math.Round(3 + noise(row)), 1, 5),
                _ => Math.Min(2, Math.Exp(noise(row))),
            };
        data.With("id", row => row / 3)
            .With("y", Cell)
            .With("x", data.Noise())
            .With("d", row => noise(row) < 0.6 && other(row) < 1 && (response == "time" || row % 2 == 0) ? 1 : 0);

        Assert.Contains(line, data.Init(response == "time" ? "cluster: id" : "cluster: id, exclude: d").Text);
    }

    [Theory]
    [InlineData("y", "status")]
    [InlineData("years", "marital_status")]
    public void A_column_that_only_may_be_the_event_is_pointed_out_and_stays(string response, string name)
    {
        var data = new MadeUp(300);
        var noise = data.Noise();
        data.With("id", row => row / 3).With(response, row => Math.Exp(noise(row))).With(name, row => row % 2);

        var (text, _, loaded) = data.Init($"cluster: id, response: {response}");

        Assert.Contains($"# event: {name}", text);
        Assert.Equal(name, Assert.Single(loaded.Table.Predictors).Name);
    }

    [Fact]
    public void A_measurement_in_whole_units_is_no_count()
    {
        var data = new MadeUp(300);
        var noise = data.Noise();
        data.With("id", row => row / 3).With("y", row => Math.Round(2000 + Math.Exp(2 + noise(row)))).With("x", data.Noise());

        Assert.DoesNotContain("poisson", data.Init().Text);
    }

    [Fact]
    public void The_event_of_a_censored_time_is_set_aside_until_the_family_is_named()
    {
        var data = new MadeUp(300);
        var noise = data.Noise();
        data.With("id", row => row / 3).With("futime", row => Math.Exp(noise(row))).With("status", row => 1 + (row % 2));
        data.With("prevention", row => row / 3 % 2);

        Assert.Contains("# event-value: 2", data.Init("cluster: id, response: futime").Text);
        Assert.Contains("'event: status'", Assert.Single(data.Load("cluster: id, response: futime").Warnings));
        Assert.Equal("prevention", Assert.Single(data.Init("cluster: id, response: futime").Loaded.Table.Predictors).Name);
        Assert.Empty(data.Load("cluster: id, response: futime, family: gaussian").Warnings);
    }
}

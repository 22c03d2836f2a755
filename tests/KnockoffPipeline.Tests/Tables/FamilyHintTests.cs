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

    [Fact]
    public void A_measurement_in_whole_units_is_no_count()
    {
        var data = new MadeUp(300);
        var noise = data.Noise();
        data.With("id", row => row / 3).With("y", row => Math.Round(2000 + Math.Exp(2 + noise(row)))).With("x", data.Noise());

        Assert.DoesNotContain("poisson", data.Init().Text);
    }

    [Fact]
    public void A_censored_time_in_a_linear_model_gets_a_warning_until_the_family_is_named()
    {
        var data = new MadeUp(300);
        var noise = data.Noise();
        data.With("id", row => row / 3).With("futime", row => Math.Exp(noise(row))).With("status", row => 1 + (row % 2));

        Assert.Contains("recode it as 1 or 0 first", data.Init("cluster: id, response: futime").Text);
        Assert.Contains("'event: status'", Assert.Single(data.Load("cluster: id, response: futime").Warnings));
        Assert.Empty(data.Load("cluster: id, response: futime, family: gaussian").Warnings);
    }
}

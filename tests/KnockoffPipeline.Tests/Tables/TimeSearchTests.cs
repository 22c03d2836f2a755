using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>Time found from structure, in columns whose names do not tell.</summary>
public class TimeSearchTests
{
    [Theory]
    [InlineData("{0}-{1:00}")]
    [InlineData("{0}{1:00}")]
    [InlineData("{0}-{1:00}-01")]
    [InlineData("{2}")]
    [InlineData("Welle {2}")]
    public void Time_is_found_and_doubted_where_it_is_ignored(string format)
    {
        var data = new MadeUp(720);
        var noise = data.Noise();
        data.With("id", row => row / 36)
            .With("y", row => noise(row) + (row % 36 / 10.0))
            .With("x", data.Noise())
            .With("m", row => string.Format(null, format, 2010 + (row % 36 / 12), 1 + (row % 12), row % 36));

        var (_, load, loaded) = data.Init();

        Assert.Equal("m", load.Time!.Name);
        Assert.Empty(loaded.Warnings);
        Assert.Contains("time in 'm'", Assert.Single(data.Load("cluster: id, predictors: x").Doubts));
    }

    [Theory]
    [InlineData(7)]
    [InlineData(479)]
    public void Periods_are_found_in_rows_that_are_shuffled_or_run_backwards(int stride)
    {
        var data = new MadeUp(480);
        data.With("id", row => row * stride % 480 / 12).With("m", row => row * stride % 12);
        var noise = data.Noise();

        Assert.Equal(
            "m",
            data.With("y", row => noise(row) + (row * stride % 12 / 5.0)).With("x", data.Noise()).Init().Load.Time?.Name
        );
    }

    [Fact]
    public void Periods_in_another_language_each_get_an_effect()
    {
        var data = new MadeUp(480);
        string[] seasons = ["Frühling", "Sommer", "Herbst", "Winter"];
        data.With("id", row => row / 120).With("m", row => $"{seasons[row % 4]} {1990 + (row % 120 / 4)}");

        Assert.Equal(["m"], NamesOf(data.With("y", data.Noise()).With("x", data.Noise()).Init().Load.Adjust));
    }

    [Fact]
    public void One_series_has_a_time_but_dates_of_birth_are_a_predictor()
    {
        var data = new MadeUp(200);
        var noise = data.Noise();
        data.With("y", row => noise(row) + (row / 40.0)).With("born", row => $"{1950 + (row * 7 % 50)}-03-{10 + (row % 17)}");
        Assert.Null(data.Init("match-case: false").Load.Time);

        data.With("m", row => $"{2000 + (row / 12)}-{1 + (row % 12):00}");
        Assert.Equal("m", data.Init("match-case: false").Load.Time?.Name);
        Assert.Contains("time in 'm'", Assert.Single(data.Load("match-case: false").Doubts));
    }

    [Fact]
    public void The_numbered_cells_of_an_experiment_are_no_time()
    {
        var data = new MadeUp(80);
        data.With("id", row => row / 8).With("y", data.Noise()).With("m", row => row % 8).With("x", data.Noise());

        Assert.Null(data.With("warm", row => row % 8 < 4).With("stirred", row => row % 4 < 2).Init().Load.Time);
    }
}

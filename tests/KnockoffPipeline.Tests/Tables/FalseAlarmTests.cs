using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>Clean tables that resemble a flaw.</summary>
public class FalseAlarmTests
{
    [Fact]
    public void Rows_repeat_where_few_patterns_exist()
    {
        var loaded = Init(Case("false-repeated-rows"), "cluster: school, response: fail").Loaded;

        Assert.Empty(loaded.Warnings.Concat(loaded.Doubts));
    }

    [Fact]
    public void A_few_doses_in_order_are_judged()
    {
        var (text, load, loaded) = Init(Case("dose-taken-for-time"), "cluster: id");

        Assert.Null(load.Time);
        Assert.Contains("# time: dose", text);
        Assert.StartsWith("'dose' may be time, and is kept as a predictor", Assert.Single(loaded.Warnings));
        Assert.Empty(FromText(Case("dose-taken-for-time"), RoleTests.Settings("cluster: id, predictors: x1")).Doubts);
    }

    [Theory]
    [InlineData("pupil_no", true)]
    [InlineData("k", false)]
    public void A_place_on_the_register_is_no_time(string name, bool isSetAside)
    {
        var data = new MadeUp(600);
        data.With("id", row => row / 20).With(name, row => 1 + (row % 20)).With("y", data.Noise()).With("x", data.Noise());

        var load = data.Init().Load;

        Assert.Null(load.Time);
        Assert.Equal(isSetAside ? [name] : [], NamesOf(load.Exclude));
    }

    [Theory]
    [InlineData("factor(day)", true)]
    [InlineData("years", true)]
    [InlineData("log(day)", true)]
    [InlineData("prices", false)]
    public void Time_that_the_model_determines_raises_no_doubt(string name, bool isDetermined)
    {
        var data = new MadeUp(480);
        var noise = data.Noise();
        static int Day(int row) => 30 * (1 + (row % 12));
        data.With("id", row => row / 12).With("day", Day).With("y", row => noise(row) + (Day(row) / 100.0));
        data.With<object>(name, row => name switch
            {
                "factor(day)" => $"d{(char)('a' + (row % 12))}",
                "years" => Day(row) / 365.25,
                _ => Math.Log(Day(row)),
            });

        Assert.Equal(isDetermined ? 0 : 1, data.Load($"cluster: id, predictors: [{name}]").Doubts.Count);
    }

    [Fact]
    public void A_rare_column_is_no_lag_of_a_rare_response()
    {
        var data = new MadeUp(1200);
        data.With("id", row => row / 6).With("y", row => row % 12 == 5 ? 1 : 0).With("x", data.Noise());

        Assert.Empty(data.With("rare", row => row % 211 == 3 ? 1 : 0).Load().Warnings);
    }

    [Theory]
    [InlineData("0,1,4,9")]
    [InlineData("-3,-2,-1,1,2,3")]
    public void Evenly_used_values_are_no_codes(string cells)
    {
        var (data, values) = (new MadeUp(600), cells.Split(','));
        data.With("id", row => row / 5).With("y", data.Noise()).With("x", row => values[row % values.Length]);

        Assert.Empty(data.Load().Warnings);
    }

    [Fact]
    public void Doses_that_act_strongly_are_no_classes_of_the_response()
    {
        var data = new MadeUp(200);
        var noise = data.Noise();
        data.With("id", row => row / 5).With("v", row => 0.4 * (row % 5)).With("y", row => (10 * (row % 5)) + noise(row));

        Assert.Empty(data.With("x", data.Noise()).Init().Load.Exclude);
    }

    [Fact]
    public void Amounts_that_are_spread_evenly_from_1_are_seldom_taken_for_groups()
    {
        var alarms = Enumerable
            .Range(0, 60)
            .Count(seed =>
            {
                var (data, random) = (new MadeUp(1000, seed), new Random(seed + 100));
                int[] drawn = [.. Enumerable.Range(0, 1200).Select(_ => random.Next(1, 31))];
                var (noise, own) = (data.Noise(), data.Noise(5));
                data.With("id", row => row / 5).With("a", row => drawn[row]).With("b", row => drawn[1000 + (row / 5)]);
                return data.With("y", row => noise(row) + own(row) + (0.03 * (drawn[row] + drawn[1000 + (row / 5)])))
                        .Load()
                        .Doubts.Count > 0;
            });

        Assert.InRange(alarms, 0, 3);
    }
}

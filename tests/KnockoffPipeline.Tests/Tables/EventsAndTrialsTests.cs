using KnockoffPipeline.Model;
using KnockoffPipeline.Yaml;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>Starts, strata, trials, offsets and slopes: as they are named, and as they are found.</summary>
public class EventsAndTrialsTests
{
    [Fact]
    public void A_start_is_found_and_a_run_without_it_is_in_doubt()
    {
        const string Given = "cluster: patient, response: tstop, family: cox, event: died";
        var data = Case("start-stop-survival");

        var (_, load, loaded) = Init(data, Given);

        Assert.Equal(("tstart", "tstart"), (load.Start?.Name, loaded.Table.Start?.Name));
        Assert.Empty(loaded.Doubts);
        Assert.Contains("at risk only from 'tstart'", Assert.Single(FromText(data, RoleTests.Settings(Given)).Doubts));
        Assert.Equal("a", Init(data.Replace("tstart", "a"), Given).Load.Start?.Name);
    }

    [Theory]
    [InlineData("month")]
    [InlineData("k")]
    public void A_row_for_each_period_until_the_event_gets_a_baseline_for_each(string name)
    {
        var load = Init(Case("person-period").Replace("month", name), "cluster: customer, response: left").Load;

        Assert.Equal((Family.Binomial, name), (load.Family, load.Time?.Name));
    }

    [Fact]
    public void A_flag_of_censoring_is_in_doubt_until_the_event_has_its_value()
    {
        const string Given = "cluster: site, response: days, family: cox, event: CNSR";
        var data = Case("censoring-flag-as-event");

        var (text, _, unsure) = Init(data, Given);
        var told = FromText(data, RoleTests.Settings(Given + ", event-value: 0"));

        Assert.Contains("# event-value: 0", text);
        Assert.Contains("may mark a censored time", Assert.Single(unsure.Doubts));
        Assert.Empty(told.Doubts);
        Assert.Equal(["1", "0"], told.Table.Event!.Categories!);
        Assert.Equal(unsure.Table.Event!.Values.Select(value => 1 - value), told.Table.Event.Values);
    }

    [Fact]
    public void An_exposure_that_is_logged_already_points_to_offset()
    {
        var data = Case("logged-exposure").Replace("log_hours", "h");

        var twice = FromText(data, RoleTests.Settings("cluster: id, family: poisson, exposure: h"));
        var once = FromText(data, RoleTests.Settings("cluster: id, family: poisson, offset: h"));

        Assert.Contains("logged already", Assert.Single(twice.Doubts));
        Assert.Contains("'offset'", Assert.Single(twice.Warnings));
        Assert.Equal((5.131, 0), (once.Table.Offset!.Values[0], once.Doubts.Count));
    }

    [Fact]
    public void Counts_of_identical_rows_are_offered_as_weights()
    {
        var (text, _, loaded) = Init(Case("frequency-table"), "cluster: id");

        Assert.Contains("# sampling-weights: Freq", text);
        Assert.Equal(["a", "b"], loaded.Table.Predictors.Select(column => column.Name));
    }

    [Theory]
    [InlineData("1,4|0,2|3,3|0,0", "1 0 3 0")]
    [InlineData("0.25,4|0,2|0.667,3|0,0", "1 0 2 0")]
    public void Successes_are_counts_or_shares_of_the_trials(string rows, string expected)
    {
        var table = Load("family: binomial, trials: c", rows).Table;

        Assert.Equal(expected, string.Join(' ', table.Response.Values));
        Assert.Equal([4, 2, 3, double.NaN], table.Trials!.Values);
    }

    [Theory]
    [InlineData("family: binomial, trials: c", "1,4|3,2|0,1", "line 3, column 'y': '3' is more than the 2 trials in 'c'")]
    [InlineData("family: binomial, trials: c", "1,4|0,2.5|0,1", "line 3, column 'c': '2.5' is no number of trials")]
    [InlineData("family: binomial, trials: c", "0.37,4|0,2|0,1", "line 2, column 'y': '0.37' is no number of successes")]
    [InlineData("family: cox, event: id, start: c", "3,0|2,2|5,1", "line 3, column 'y': '2' is not after the row's start")]
    [InlineData("family: cox, event: c, event-value: 3", "3,1|2,2|5,1", "no row has the 'event-value' '3'")]
    [InlineData("cluster: id, slopes: {c: [x]}", "3,1|2,2|5,1", "'c' is no grouping")]
    [InlineData("cluster: id, slopes: c", "3,1|2,1|5,2", "it is constant in each 'id', so it has no slope there")]
    [InlineData("strata: c", "3,1|2,1|5,2", "Use 'family: cox'")]
    public void What_does_not_fit_is_refused(string load, string rows, string expected) =>
        Assert.Contains(expected, Refusal(() => Load(load, rows)));

    [Theory]
    [InlineData("x", true)]
    [InlineData("id:x", true)]
    [InlineData("{ID: {columns: [X], correlated: false}}", false)]
    public void Slopes_are_read_from_the_command_line_and_written_again(string option, bool correlated)
    {
        var keys = LoadKeys.Block(needsFile: false).Keys;
        (string Name, string Text)[] options = [("cluster", "id"), ("response", "y"), ("slopes", option)];
        var load = LoadOptions.Read(options.Select(one => (keys.First(key => key.Name == one.Name), new[] { one.Text })));

        var slopes = Assert.Single(Init(Text("3,1|2,2|5,1"), load).Loaded.Table.Slopes);

        Assert.Equal(("id", "x", correlated), (slopes.Grouping, Assert.Single(slopes.Columns), slopes.Correlated));
    }

    [Fact]
    public void The_varieties_of_a_split_plot_are_a_grouping_and_a_predictor()
    {
        var table = Load("cluster: [id, c], predictors: [c, x]", "3,a|2,b|5,a|1,b").Table;

        Assert.Equal(4, table.Cluster!.Categories!.Count);
        Assert.Equal(["a", "b"], Assert.Single(table.Predictors, column => column.Name == "c").Categories!);
    }

    private static LoadedTable Load(string load, string rows) => FromText(Text(rows), RoleTests.Settings(load));

    private static string Text(string rows) =>
        string.Concat(rows.Split('|').Select((cells, row) => $"{row / 2},{row}.5,{cells}\n").Prepend("id,x,y,c\n"));
}

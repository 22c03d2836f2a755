using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>The files in tests/cases whose design was once missed, and others of their kinds.</summary>
public class GuessCaseTests
{
    [Fact]
    public void Numbered_schools_that_cut_across_the_clusters_are_crossed()
    {
        var data = Case("crossed-grouping-missed").Replace("sschool", "k");

        Assert.Equal(["k"], NamesOf(Init(data, "cluster: pschool, response: score").Load.Crossed));
    }

    [Fact]
    public void Numbered_authorities_hold_the_clusters_in_rows_of_any_order()
    {
        var lines = Case("authority-number-as-amount").Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var shuffled = string.Join(
            '\n',
            lines.Skip(1).OrderBy(line => line.Split(',')[2], StringComparer.Ordinal).Prepend(lines[0])
        );

        Assert.Equal(["lea", "school"], NamesOf(Init(shuffled, "cluster: school, response: score").Load.Nesting));
    }

    [Theory]
    [InlineData("Imputation_")]
    [InlineData("k")]
    public void Stacked_imputations_are_in_doubt(string name)
    {
        var loaded = Init(Case("stacked-imputations").Replace("Imputation_", name), "match-case: false").Loaded;

        Assert.Equal($"the rows are copies of each other, which '{name}' numbers", Assert.Single(loaded.Doubts));
        Assert.Equal(8, loaded.Table.Predictors.Count);
    }

    [Theory]
    [InlineData(".imp", ".id", 1)]
    [InlineData("_mi_m", "_mi_id", 0)]
    public void The_ids_of_stacked_rows_are_no_grouping(string copy, string id, int first)
    {
        var data = new MadeUp(600);
        var (y, x, drawn) = (data.Noise(), data.Noise(), data.Noise());
        data.With(copy, row => first + (row / 120)).With(id, row => 1 + (row % 120)).With("id", row => row % 120 / 4);
        data.With("y", row => y(row % 120) > 0).With("x", row => row % 5 == 0 ? drawn(row) : x(row % 120));

        var (_, load, loaded) = data.Init();

        Assert.Equal([copy, id], NamesOf(load.Exclude));
        Assert.Contains("copies of each other", Assert.Single(loaded.Doubts));
    }

    [Fact]
    public void A_panel_in_which_little_changes_is_no_stack()
    {
        var data = new MadeUp(900);
        var (own, other, noise, more) = (data.Noise(3), data.Noise(3), data.Noise(), data.Noise());
        data.With("id", row => row / 3).With("k", row => 1 + (row % 3)).With("z", data.Noise(3));
        data.With("y", row => (3 * own(row)) + noise(row) > 0).With("x", row => (3 * other(row)) + more(row) > 0);

        Assert.Empty(data.Load().Doubts);
    }

    [Theory]
    [InlineData("PV1MATH,PV2MATH,PV3MATH,PV4MATH,PV5MATH")]
    [InlineData("BSMMAT01,BSMMAT02,BSMMAT03,BSMMAT04,BSMMAT05")]
    [InlineData("a,b,c,d,e")]
    public void Further_draws_of_the_response_are_set_aside(string header)
    {
        var names = header.Split(',');
        var data = Case("plausible-values").Replace("PV1MATH,PV2MATH,PV3MATH,PV4MATH,PV5MATH", header);

        Assert.Equal(names[1..], NamesOf(Init(data, $"cluster: id, response: {names[0]}").Load.Exclude));
    }

    [Fact]
    public void Earlier_waves_of_the_response_stay()
    {
        var data = new MadeUp(900);
        var (wave, names) = (data.Noise(), new[] { "s1", "s2", "s3", "s4" });
        foreach (var name in names)
        {
            var (before, fresh) = (wave, data.Noise());
            data.With(name, wave = row => Math.Round((0.8 * before(row)) + (0.6 * fresh(row)), 3));
        }

        Assert.Empty(data.With("id", row => row / 3).Init("cluster: id, response: s4").Load.Exclude);
    }

    [Fact]
    public void The_mean_response_of_the_classmates_is_set_aside_or_in_doubt()
    {
        const string Given = "cluster: class, response: score";

        Assert.Equal(["peer_score"], NamesOf(Init(Case("peer-mean-of-response"), Given).Load.Exclude));
        Assert.Equal(
            "'peer_score' is made from the response",
            Assert.Single(FromText(Case("peer-mean-of-response"), RoleTests.Settings(Given)).Doubts)
        );
    }

    [Theory]
    [InlineData("mean", 6, "the mean of the response in each 'id'")]
    [InlineData("mean", 30, "the mean of the response in each 'g'")]
    [InlineData("percent", 6, "the mean of the response in each 'id'")]
    [InlineData("total", 6, "the response in each 'id'")]
    [InlineData("deviation", 6, "the response on a scale that is set anew in each 'id'")]
    [InlineData("cause", 6, "exclude: []")]
    public void A_summary_of_the_response_is_told_from_a_good_predictor(string form, int size, string expected)
    {
        var data = new MadeUp(900);
        var (noise, cause) = (data.Noise(), data.Noise(6));
        double Y(int row) => Math.Round((3 * cause(row)) + noise(row), 3);
        double Mean(int row) => Enumerable.Range(row / size * size, size).Average(Y);
        data.With("g", row => $"school {row / 30}").With("id", row => row / 6).With("y", Y).With("x", data.Noise());
        data.With("p", row => form switch
            {
                "mean" => Math.Round(Mean(row), 1),
                "percent" => 100 * Mean(row),
                "total" => size * Mean(row),
                "deviation" => Y(row) - Mean(row),
                _ => 3 * cause(row),
            });

        Assert.Contains(expected, data.Init().Text);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.25)]
    public void The_count_or_share_of_a_clusters_events_is_set_aside(double unit)
    {
        var data = new MadeUp(400);
        var noise = data.Noise();
        data.With("id", row => row / 4).With("y", row => noise(row) > 0 ? 1 : 0).With("x", data.Noise());

        data.With("p", row => unit * Enumerable.Range(row / 4 * 4, 4).Count(other => noise(other) > 0));

        Assert.Equal(["p"], NamesOf(data.Init().Load.Exclude));
    }

    [Fact]
    public void Whole_numbers_that_the_response_follows_one_for_one_are_no_mean_of_it()
    {
        var data = new MadeUp(600);
        var (noise, size) = (data.Noise(), data.Noise(6));
        double Dose(int row) => Math.Round(3 * size(row));

        data.With("id", row => row / 6).With("y", row => Dose(row) + noise(row)).With("p", Dose).With("x", data.Noise());

        Assert.Empty(data.Init().Load.Exclude);
    }

    [Fact]
    public void Of_aliases_the_number_of_a_plot_comes_last()
    {
        var table = Init(Case("label-number-displaces-treatment"), "cluster: plot_id, response: yield").Loaded.Table;

        Assert.Equal(["irrigated", "fertilised", "x1", "plot"], table.Predictors.Select(column => column.Name));
    }

    [Fact]
    public void Negative_codes_beside_a_scale_are_offered() =>
        Assert.Contains(
            "# missing-codes: {sat: [\"-5\", \"-4\", \"-2\", \"-1\"]}",
            Init(Case("negative-missing-codes"), "cluster: id").Text
        );

    [Fact]
    public void Repeated_pairs_of_id_and_time_are_counted() =>
        Assert.Contains("30 are repeated", Assert.Single(Init(Case("repeated-id-and-time"), "cluster: id").Loaded.Warnings));

    [Fact]
    public void A_code_for_all_columns_blanks_no_id()
    {
        var data = new MadeUp(360);
        data.With("id", row => row / 3).With("y", data.Noise()).With("x", row => row % 50 == 0 ? 99 : row % 7);

        var (all, own) = (
            data.Load("cluster: id, missing-codes: [99]"),
            data.Load("cluster: id, missing-codes: {id: [99], x: [99]}")
        );

        Assert.Equal((120, 119), (all.Table.Cluster!.Categories!.Count, own.Table.Cluster!.Categories!.Count));
        Assert.Contains("The id '99' in 'id' is kept", Assert.Single(all.Warnings));
        Assert.Equal(6, all.Table.Predictors[0].Values.Max());
    }

    [Theory]
    [InlineData("ordinal", "1 poor|2 fair|3 good|8 Don't know|9 Refused", "1 poor|2 fair|3 good")]
    [InlineData("binomial", "no|yes|Don't know", "no|yes")]
    [InlineData("binomial", "Accepted|Refused", "Accepted|Refused")]
    public void A_label_for_a_gap_is_no_step_of_the_response(string family, string cells, string expected)
    {
        var (data, labels) = (new MadeUp(60), cells.Split('|'));
        data.With("id", row => row / 4).With("y", row => labels[row % labels.Length]).With("x", data.Noise());

        var loaded = data.Load($"cluster: id, family: {family}");

        Assert.Equal(expected.Split('|'), loaded.Table.Response.Categories!);
        Assert.Equal(cells != expected, loaded.Warnings.Any(warning => warning.Contains("read as missing")));
    }
}

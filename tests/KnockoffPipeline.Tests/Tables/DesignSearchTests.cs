using KnockoffPipeline.Guesses;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>Designs found from structure. No column here has a name that tells.</summary>
public class DesignSearchTests
{
    [Theory]
    [InlineData(true, true, 0)]
    [InlineData(false, true, 0)]
    [InlineData(false, false, 1)]
    public void A_higher_grouping_is_found_by_its_properties_or_by_the_response(bool isText, bool hasProperty, double effect)
    {
        var data = new MadeUp(900);
        var (noise, shared) = (data.Noise(), data.Noise(30));
        data.With("id", row => row / 3)
            .With("y", row => noise(row) + (effect * shared(row)))
            .With("x", data.Noise())
            .With("g", row => $"{(isText ? "k" : "")}{100 + (row / 30)}")
            .With("w", data.Noise(hasProperty ? 30 : 3));

        var (text, load, loaded) = data.Init();

        Assert.Equal(["g", "id"], NamesOf(load.Nesting));
        Assert.Contains("'g' was found in the data: it looks like a higher grouping, with the 300 clusters in 30 groups", text);
        Assert.Empty(loaded.Warnings.Concat(loaded.Doubts));
        foreach (
            var ignoring in new[] { "", ", exclude: g", ", predictors: [x, w]" }.Select(more => data.Load("cluster: id" + more))
        )
        {
            Assert.Contains("set 'cluster: [g, id]'", Assert.Single(ignoring.Warnings));
            Assert.Contains("grouped by 'g'", Assert.Single(ignoring.Doubts));
        }

        Assert.Empty(data.Load("cluster: id, adjust: g, categorical: g").Warnings);
    }

    [Theory]
    [InlineData("cluster: id")]
    [InlineData("cluster: top")]
    [InlineData("cluster: mid")]
    [InlineData("match-case: false")]
    public void The_whole_nesting_is_found_from_any_part_of_it(string given)
    {
        var data = new MadeUp(1440);
        data.With("y", data.Noise()).With("x", data.Noise()).With("id", row => 7 * (row / 3)).With("a", data.Noise(3));
        data.With("mid", row => 3 * (row / 12)).With("b", data.Noise(12)).With("top", row => row / 48).With("c", data.Noise(48));

        Assert.Equal(["top", "mid", "id"], NamesOf(data.Init(given).Load.Nesting));
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("k", false)]
    public void A_few_groups_with_amounts_of_their_own_are_found_unless_a_factor_absorbs_them(string prefix, bool isFound)
    {
        var data = new MadeUp(720);
        data.With("id", row => row / 3).With("y", data.Noise()).With("g", row => $"{prefix}{101 + (3 * (row / 90))}");
        data.With("v", data.Noise(90)).With("beds", row => 200 + (row / 90 * 37 % 101));

        Assert.Equal(isFound ? ["g", "id"] : ["id"], NamesOf(data.Init().Load.Nesting));
        Assert.Equal(isFound ? 1 : 0, data.Load().Doubts.Count);
        Assert.Single(data.Load("cluster: id, exclude: g").Doubts);
    }

    [Fact]
    public void The_arms_of_a_trial_with_their_doses_are_no_grouping()
    {
        var data = new MadeUp(540);
        data.With("id", row => row / 3).With("y", data.Noise()).With("arm", row => row / 90);
        data.With("a", row => 2.5 * (row / 90 % 2)).With("b", row => 10 * (row / 90 % 3)).With("rank", row => row / 90 * 1.5);

        Assert.Empty(data.Load().Doubts);
    }

    [Fact]
    public void Another_id_of_any_level_is_set_aside()
    {
        var data = new MadeUp(900);
        data.With("id", row => row / 3).With("g", row => row / 30).With("y", data.Noise()).With("x", data.Noise());
        data.With("a", row => $"person {row / 3}").With("b", row => $"place {row / 30}");

        Assert.Equal(
            ["it is another id of the clusters", "it is another id of the units of 'g'"],
            data.Load("cluster: [g, id]").SetAside.Select(column => column.Reason)
        );
    }

    [Fact]
    public void Amounts_and_ordinary_factors_are_no_groupings()
    {
        for (var seed = 0; seed < 40; seed++)
        {
            var data = new MadeUp(seed % 2 == 0 ? 600 : 3000, seed);
            var (noise, intercept, first, second, third, fourth) = (
                data.Noise(),
                data.Noise(5),
                data.Noise(5),
                data.Noise(5),
                data.Noise(),
                data.Noise()
            );
            double Age(int row) => Math.Round(45 + (8 * first(row)));
            double Count(int row) => Math.Floor(Math.Exp(1 + third(row)));
            int Trade(int row) => (int)(Math.Abs(second(row)) * 1000) % 15;
            int Job(int row) => (int)(Math.Abs(fourth(row)) * 1000) % 25;
            data.With("id", row => row / 5)
                .With("y", row =>
                    noise(row)
                    + intercept(row)
                    + (first(row) * first(row))
                    + (Age(row) > 50 ? 2 : 0)
                    + Math.Log(1 + Count(row))
                    + (Trade(row) % 3)
                    + (Job(row) % 2)
                )
                .With("a", Age)
                .With("a2", row => Math.Pow(Age(row) - 45, 2) / 7)
                .With("old", row => Age(row) > 50)
                .With("n", Count)
                .With("trade", row => $"trade {(char)('a' + Trade(row))}")
                .With("sector", row => $"sector {(char)('a' + (Trade(row) % 3))}")
                .With("job", row => $"job {(char)('a' + Job(row))}")
                .With("collar", row => Job(row) % 2 == 0);

            var loaded = data.Load();

            Assert.Equal((seed, ""), (seed, string.Concat(loaded.Warnings.Concat(loaded.Doubts))));
            Assert.Equal(8, loaded.Table.Predictors.Count);
        }
    }

    [Fact]
    public void Groups_that_no_column_names_are_seen_in_their_amounts()
    {
        var data = new MadeUp(900);
        data.With("id", row => row / 3).With("y", data.Noise()).With("v", data.Noise(30)).With("w", data.Noise(30));

        Assert.Contains("30 groups that no column names", Assert.Single(data.Load().Warnings));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Ids_that_start_again_are_told_from_a_condition_that_splits_each_subject(bool restart)
    {
        var data = new MadeUp(640);
        var (noise, unit, subject) = (data.Noise(), data.Noise(4), data.Noise());
        data.With("g", row => (char)('A' + (row / 160)))
            .With("id", row => row / 4 % 40)
            .With("x", data.Noise())
            .With("y", row => noise(row) + unit(row) + (restart ? 0 : 1.5 * subject(row / 4 % 40)));

        var (_, load, loaded) = data.Init();

        Assert.Equal(restart ? ["g", "id"] : ["id"], NamesOf(load.Nesting));
        Assert.Equal(restart ? 160 : 40, loaded.Table.Cluster!.Categories!.Count);
        Assert.Equal(restart ? 1 : 0, data.Load().Doubts.Count);
    }

    [Fact]
    public void An_amount_that_changes_now_and_then_in_each_cluster_starts_no_ids_again()
    {
        var data = new MadeUp(1200);
        var (noise, level) = (data.Noise(), data.Noise(4));
        data.With("id", row => row / 40).With("y", row => noise(row) + level(row)).With("w", data.Noise(4));
        data.With("pop", row => 50_000 + (97 * (row / 4)));

        Assert.DoesNotContain("start again", data.Init().Text);
    }

    [Fact]
    public void The_two_sides_of_a_few_subjects_are_not_taken_for_further_subjects()
    {
        var restarts = Enumerable
            .Range(0, 40)
            .Count(seed =>
            {
                var data = new MadeUp(100, seed);
                var (noise, side, subject) = (data.Noise(), data.Noise(5), data.Noise());
                data.With("s", row => row < 50 ? "L" : "R").With("id", row => row / 5 % 10).With("x", data.Noise());
                return data.With("y", row => noise(row) + side(row) + (2.5 * subject(row / 5 % 10))).Load().Doubts.Count > 0;
            });

        Assert.InRange(restarts, 0, 4);
    }

    [Fact]
    public void The_sampling_units_of_a_survey_start_again_in_each_stratum()
    {
        var data = new MadeUp(300);
        data.With("SDMVPSU", row => 1 + (row % 2)).With("SDMVSTRA", row => 75 + (row % 15)).With("y", data.Noise());

        Assert.Equal(["SDMVSTRA", "SDMVPSU"], NamesOf(data.With("x", data.Noise()).Init("cluster: SDMVPSU").Load.Nesting));
    }

    [Fact]
    public void Items_that_every_subject_meets_are_crossed()
    {
        var data = new MadeUp(1200);
        var (noise, kind) = (data.Noise(), data.Noise());
        data.With("id", row => row / 24)
            .With("y", row => noise(row) > 0)
            .With("q", row => $"q{(char)('a' + (row % 24))}")
            .With("k", row => kind(row % 24) > 0);

        var (_, load, loaded) = data.Init();

        Assert.Equal(["q"], NamesOf(load.Crossed));
        Assert.Equal("k", Assert.Single(loaded.Table.Predictors).Name);
        Assert.Contains("grouped by 'q'", Assert.Single(data.Load("cluster: id, exclude: q").Doubts));
    }

    [Fact]
    public void Repeated_rows_are_counted_unless_chance_explains_them()
    {
        MadeUp Data(int run, Func<double, double> coarsen)
        {
            var data = new MadeUp(300);
            foreach (var (name, noise) in "yabc".Select(name => (name, data.Noise(run))))
                data.With($"{name}", row => coarsen(noise(row)));
            return data;
        }

        var twice = Data(2, value => value).Load("match-case: false");

        Assert.Contains("Of the 300 rows, 150 repeat", Assert.Single(twice.Warnings));
        Assert.Single(twice.Doubts);
        Assert.Empty(Data(1, Math.Round).Load("match-case: false").Warnings);

        var counts = new MadeUp(300);
        var count = counts.Noise();
        counts.With("id", row => row / 5).With("y", row => Math.Floor(Math.Exp(count(row)))).With("z", counts.Noise(5));
        Assert.Empty(counts.Load().Warnings);
    }

    [Theory]
    [InlineData("W_FSTUWT", 3, true)]
    [InlineData("pweight", 0, true)]
    [InlineData("gewicht", 0, true)]
    [InlineData("weight", 4, false)]
    [InlineData("bwt", 1, false)]
    [InlineData("ratio", 0, false)]
    public void A_sampling_weight_is_offered(string name, double logMean, bool isOffered)
    {
        var data = new MadeUp(300);
        var noise = data.Noise();
        data.With("id", row => row / 3)
            .With("y", data.Noise())
            .With("x", data.Noise())
            .With(name, row => Math.Exp(logMean + (0.4 * noise(row))));

        var (text, load, _) = data.Init();

        Assert.Equal(isOffered, text.Contains($"# sampling-weights: {name}"));
        Assert.Empty(load.Exclude);
    }

    [Fact]
    public void Whatever_the_table_init_refuses_it_or_writes_a_pipeline_that_loads()
    {
        var written = 0;
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var data = new MadeUp(new[] { 1, 7, 60, 240 }[random.Next(4)], seed);
            foreach (var name in new[] { "id", "y", "a", "year", "site", "c_1", "c_2" })
            {
                var (run, cycle, gap, form, noise) = (
                    1 << random.Next(5),
                    2 + random.Next(random.Next(2) * 200 + 4),
                    random.Next(12),
                    random.Next(7),
                    data.Noise()
                );
                data.With(name, row => gap < 4 && row % (gap + 1) >= gap ? "" : Cell(form, row / run % cycle, noise(row / run)));
            }

            using var scratch = new Scratch();
            var given = RoleTests.Settings(
                new[] { "cluster: id", "cluster: [site, id]", "exclude: a", "cluster: id, response: c" }[random.Next(4)]
            );
            Proposal? proposal = null;
            if (
                Record.Exception(() =>
                    proposal = Proposal.For(
                        given with
                        {
                            File = scratch.Write("data.csv", data.Text),
                        },
                        TestContext.Current.CancellationToken
                    )
                ) is
                { } refusal
            )
            {
                Assert.True(refusal is InputException, $"{seed}: {refusal}");
                continue;
            }

            var load = PipelineReaderTests.Read(StarterPipeline.Write(proposal!)).Load;
            Assert.Equal((seed, null), (seed, Record.Exception(() => Loading.FromFile(load.File!, load))?.Message));
            written++;
        }

        Assert.InRange(written, 100, 300);
    }

    private static string Cell(int form, int count, double noise) =>
        form switch
        {
            0 => $"k{count}",
            1 => $"{2000 + (count / 12)}-{1 + (count % 12):00}",
            2 => $"{2000 + count}-01-01",
            3 or 4 => FormattableString.Invariant($"{noise}"),
            _ => $"{count}",
        };
}

using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>Candidates with a constant sum.</summary>
public class ShareTests
{
    [Fact]
    public void The_one_true_share_is_found_in_any_order_of_the_columns()
    {
        var data = Case("shares-sum-to-one");
        var reversed = string.Concat(
            data.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => string.Join(',', line.Split(',').AsEnumerable().Reverse()) + "\n")
        );

        var loaded = FromText(data);

        Assert.Equal(Dump(loaded), Dump(FromText(reversed)));
        Assert.Contains($"relative to '{Assert.Single(loaded.SetAside).Name}'", Assert.Single(loaded.Warnings));
        Assert.Equal(["taxon_j"], Stages.Select(loaded.Table)[0].Selected());
    }

    [Fact]
    public void Two_sets_of_rounded_shares_are_found_among_other_columns()
    {
        var data = new MadeUp(300);
        var age = data.Noise();
        data.With("id", row => row / 5).With("y", data.Noise()).With("age", row => 50 + (10 * age(row)));
        foreach (var (stem, total) in new[] { ("vote", 100), ("hours", 24) })
        {
            Func<int, double>[] parts = [data.Noise(), data.Noise(), data.Noise(), data.Noise()];
            foreach (var (at, part) in parts.Index())
            {
                data.With($"{stem}_{(char)('a' + at)}", row =>
                    Math.Round(total * Math.Exp(part(row)) / parts.Sum(other => Math.Exp(other(row))), 1)
                );
            }
        }

        Assert.Equal(["hour", "vote"], data.Load().SetAside.Select(column => column.Name[..4]).Order());
    }

    // The twin leaves out the last log-ratio, as a fit does that finds it to be an alias.
    [Theory]
    [InlineData(6)]
    [InlineData(30)]
    public void A_sparse_log_contrast_is_found_with_few_false_selections(int count)
    {
        const int Runs = 40;
        var (found, wrong, wrongByTwin) = (0, 0, 0);
        string[] truth = ["f00", $"f{count - 1:00}"];
        for (var seed = 1; seed <= Runs; seed++)
        {
            using var scratch = new Scratch();
            var (samples, features) = (new MadeUp(240, seed), new MadeUp(240, 1000 + seed));
            Func<int, double>[] logs = [.. Enumerable.Range(0, count).Select(_ => features.Noise())];
            var (noise, own, depth) = (samples.Noise(), samples.Noise(4), samples.Noise());
            features.With("name", row => $"s{row}");
            foreach (var (at, log) in logs.Index())
                features.With($"f{at:00}", row => Math.Exp(log(row) + depth(row)));
            samples
                .With("name", row => $"s{row}")
                .With("id", row => row / 4)
                .With("y", row => (0.5 * (logs[0](row) - logs[^1](row))) + noise(row) + own(row));
            var load = Usual with
            {
                Features = new() { File = new(scratch.Write("f.csv", features.Text)), Transform = Transform.Clr },
            };
            var table = FromFile(scratch.Write("s.csv", samples.Text), load).Table;
            var reference = new Column(
                "reference",
                [.. Enumerable.Range(0, 240).Select(row => -table.Predictors.Sum(column => column.Values[row]))]
            );

            var selected = Stages.Select(table, seed: seed)[0].Selected();

            (found, wrong) = (found + selected.Intersect(truth).Count(), wrong + selected.Except(truth).Count());
            if (seed <= 5)
            {
                wrongByTwin += Stages
                    .Select(table with { Predictors = [reference, .. table.Predictors] })[0]
                    .Selected()
                    .Except(truth)
                    .Count();
            }
        }

        Assert.InRange(found, 0.95 * 2 * Runs, 2 * Runs);
        Assert.InRange(wrong, 0, Runs + (2 * Math.Sqrt(Runs)));
        Assert.True(wrongByTwin > 2 * 5, $"{wrongByTwin}");
    }
}

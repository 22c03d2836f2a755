using System.Globalization;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Error rates and power with crossed groupings, whose predictors are sorted by unit.</summary>
public class LayoutTests
{
    [Theory]
    [InlineData(Family.Gaussian, 40)]
    [InlineData(Family.Binomial, 20)]
    internal void Where_few_workers_move_each_level_keeps_its_target_and_finds_what_lme4_finds(Family family, int replicates)
    {
        var rates = LayoutStudy.Run(LayoutStudy.Tuned(Layout.Workers(800, 80, 0.02) with { Family = family }), replicates);

        Assert.All(rates.Where(row => row.Target == 1), row =>
            Rates.AssertHolds(row.Ours.False, 1, row.Ours.Found, 0.85 * row.Usual.Found.Mean)
        );
    }

    [Theory]
    [InlineData(Departure.Slopes, "within")]
    [InlineData(Departure.Sorting, "between")]
    internal void The_bound_survives_what_breaks_the_mixed_models_own_tests(Departure departure, string level)
    {
        var layout = departure == Departure.Slopes ? Layout.Trials(60, 24) : Layout.Workers(800, 200, 0.2);

        var rates = LayoutStudy.Run(LayoutStudy.Tuned(layout with { Departure = departure }), 50);

        Assert.All(rates.Where(row => row.Level == level), row =>
        {
            Rates.AssertHolds(row.Ours.False, row.Target, row.Ours.Found, row.Target == 1 ? 0.3 : 0.05);
            Rates.AssertBreaks(row.Usual.False, row.Target);
        });
    }

    /// <summary>
    /// The figures in docs/mixed-models.md. KNOCKOFF_LAYOUTS names a folder that tests/benchmarks/layouts.R has filled. Its file
    /// wanted.txt has a line such as "STAR Gaussian Slopes 100" for each study, and rates.txt gets the results.
    /// </summary>
    [Fact]
    public void The_studies_of_real_layouts_run()
    {
        var folder = Environment.GetEnvironmentVariable("KNOCKOFF_LAYOUTS");
        Assert.SkipWhen(folder is null, "These take minutes each, and run only if KNOCKOFF_LAYOUTS is set.");
        foreach (var line in File.ReadAllLines(Path.Combine(folder, "wanted.txt")))
        {
            var (words, clock) = (line.Split(' '), System.Diagnostics.Stopwatch.StartNew());
            var layout = Named(folder, words[0]) with
            {
                Family = Enum.Parse<Family>(words[1]),
                Departure = Enum.Parse<Departure>(words[2]),
            };
            int[] counts = [.. words[3..].Select(word => int.Parse(word, CultureInfo.InvariantCulture)), 1];
            var rows = LayoutStudy.Run(LayoutStudy.Tuned(layout), counts[0], counts[1]);
            static string Shown(LayoutRates rates) =>
                $"{rates.False.Mean:0.000} ± {rates.False.Se:0.000}, {rates.Found.Mean:0.000}";
            File.AppendAllLines(
                Path.Combine(folder, "rates.txt"),
                [
                    $"{line}: {clock.Elapsed.TotalSeconds:0} s",
                    .. rows.Select(row =>
                        $"  {row.Level, -8} {row.Target, -5} ours {Shown(row.Ours)}  usual {Shown(row.Usual)}  {row.Ours.Found.Mean / row.Usual.Found.Mean:0.00}"
                    ),
                ]
            );
        }
    }

    private static Layout Named(string folder, string name)
    {
        Layout Read(params (string Name, double Sd)[] groupings)
        {
            var lines = File.ReadAllLines(Path.Combine(folder, $"{name}.csv"))
                .Select(line => line.Replace("\"", "").Split(','))
                .ToList();
            Column Ids(string column)
            {
                var (place, codes) = (Array.IndexOf(lines[0], column), new Dictionary<string, double>());
                return RefitCases.Clusters(
                    [.. lines.Skip(1).Select(cells => codes[cells[place]] = codes.GetValueOrDefault(cells[place], codes.Count))],
                    column
                );
            }

            return new([.. groupings.Select(one => (Ids(one.Name), one.Sd))]);
        }

        return name switch
        {
            "STAR" => Read(("id", 1.55), ("tch", 0.85), ("sch", 0.5)),
            "ScotsSec" => Read(("primary", 0.37), ("second", 0.21)),
            "InstEval" => Read(("s", 0.28), ("d", 0.44)),
            "VerbAgg" => Read(("id", 1.35), ("item", 0.5)),
            "items12" => Layout.Trials(40, 12),
            "movers2" => Layout.Workers(3000, 150, 0.02),
            _ => Layout.Workers(3000, 150, 0.2),
        };
    }
}

using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Error rates and power with crossed groupings, whose predictors are sorted by unit.</summary>
public class LayoutTests(ITestOutputHelper output)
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

    [Theory]
    [InlineData("STAR", Family.Gaussian, 3)]
    [InlineData("ScotsSec", Family.Gaussian, 20)]
    [InlineData("InstEval", Family.Gaussian, 2)]
    [InlineData("VerbAgg", Family.Binomial, 6)]
    [InlineData("movers2", Family.Gaussian, 6)]
    [InlineData("movers20", Family.Gaussian, 6)]
    internal void Real_layouts_keep_the_targets(string name, Family family, int usual)
    {
        using var scratch = new Scratch();
        var runs = Rates.Runs(usual);

        var rows = LayoutStudy.Run(LayoutStudy.Tuned(Named(scratch.Folder, name) with { Family = family }), runs);

        static string Shown(LayoutRates rates) => $"{rates.False.Mean:0.000} ± {rates.False.Se:0.000}, {rates.Found.Mean:0.000}";
        foreach (var row in rows)
            output.WriteLine($"{name} {row.Level} {row.Target}: {Shown(row.Ours)}; lme4 {Shown(row.Usual)}");
        Assert.All(rows, row =>
            Assert.InRange(row.Ours.False.Mean, 0, row.Target + 3 * Math.Sqrt(row.Target / runs) + 1.0 / runs)
        );

        // At VerbAgg's items lme4's own tests break the target, so their power is no yardstick.
        var fair = rows.Where(row => row.Level != "item").ToList();
        Assert.InRange(
            fair.Sum(row => row.Ours.Found.Mean) / fair.Sum(row => row.Usual.Found.Mean),
            0.9 - 0.3 / Math.Sqrt(runs),
            2
        );
    }

    private static Layout Named(string folder, string name)
    {
        Layout Read(params (string Name, double Sd)[] groupings)
        {
            Tool.RunR(folder, $"source('{Repository.PathOf("tests/benchmarks/layouts.R").Replace('\\', '/')}')");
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
            "movers2" => Layout.Workers(3000, 150, 0.02),
            _ => Layout.Workers(3000, 150, 0.2),
        };
    }
}

using KnockoffPipeline.Core;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Effects of 3.5 standard errors, planted in the predictors and residuals of six data sets from R's packages.</summary>
public class RealDataPowerTests(ITestOutputHelper output)
{
    private static readonly (string Package, string Name, string Load)[] Sets =
    [
        ("plm", "Males", "cluster: nr, response: wage, time: year, exclude: [residence]"),
        ("mlmRev", "Hsb82", "cluster: school, response: mAch, exclude: [cses, meanses]"),
        ("mice", "brandsma", "cluster: sch, response: lpo, exclude: [pup], categorical: [den]"),
        (
            "AER",
            "Fatalities",
            "cluster: state, response: fatal, time: year, predictors: [spirits, unemp, income, emppop, beertax, baptist, mormon, drinkage, dry, youngdrivers, miles, pop]"
        ),
        ("mlmRev", "egsingle", "cluster: [schoolid, childid], response: math, adjust: [year]"),
        ("mlmRev", "guImmun", "cluster: comm, response: immun, exclude: [kid, mom]"),
    ];

    [Fact]
    public void The_default_keeps_its_targets_and_does_not_trail_the_t_test()
    {
        using var scratch = new Scratch();
        Tool.RunR(
            scratch.Folder,
            string.Join(
                "; ",
                Sets.Select(set =>
                    $"data({set.Name}, package = '{set.Package}'); write.csv({set.Name}, '{set.Name}.csv', row.names = FALSE)"
                )
            )
        );
        var runs = Rates.Runs(40);

        var rows = (
            from set in Sets
            let table = Loading.FromFile(scratch.PathOf($"{set.Name}.csv"), RoleTests.Settings(set.Load)).Table
            from target in new[] { 1, 0.05 }
            from pair in Plant(table, "calibrated", target, runs).Zip(Plant(table, "t-test", target, runs))
            select (set.Name, pair.First.Level, Target: target, Ours: pair.First, Plain: pair.Second)
        ).ToList();

        static string Cell((string, Estimate False, double[] Found) one) =>
            $"{one.False.Mean:0.000}, {one.Found.Average():0.000}";
        foreach (var (name, level, target, ours, plain) in rows)
            output.WriteLine($"{name} {level} {target}: {Cell(ours)}; t-test {Cell(plain)}");
        Assert.All(rows, row =>
        {
            var lead = StudySummary.estimate([.. row.Ours.Found.Zip(row.Plain.Found, (ours, plain) => ours - plain)]);
            Assert.InRange(row.Ours.False.Mean, 0, row.Target + 3 * Math.Sqrt(row.Target / runs));
            Assert.InRange(lead.Mean, -0.05 - 2 * lead.Se!.Value, 1);
        });
        Assert.InRange(
            rows.Where(row => row.Target < 1).Average(row => row.Ours.Found.Average() - row.Plain.Found.Average()),
            0.02,
            1
        );
    }

    private static IEnumerable<(string Level, Estimate False, double[] Found)> Plant(
        Table table,
        string rule,
        double target,
        int runs
    )
    {
        var (context, settings) = (
            Stages.Context(25, explain: false),
            Stages.Settings($"aggregate: {{rule: {rule}}}, select: {{control: {{pfer: {target}}}}}")
        );
        return Planted
            .trials(context, settings, [3.5], runs, Load.run(context, settings, table))
            .Select(level =>
                (
                    level.Head.Item3.Name.Name,
                    StudySummary.estimate([.. level.Select(run => (double)run.Item3.Selected().Except(run.Item2).Count())]),
                    level.Select(run => (double)run.Item3.Selected().Intersect(run.Item2).Count() / run.Item2.Count).ToArray()
                )
            );
    }
}

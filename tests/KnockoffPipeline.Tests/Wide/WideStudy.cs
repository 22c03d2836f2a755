using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>The method for many candidates, on designs that are chosen to break it.</summary>
public class WideStudy(ITestOutputHelper output)
{
    private static readonly WideData Usual = new();
    private static readonly WideData Strong = Usual with { Effects = 3, Within = 0.5, Between = 0.8 };

    private static readonly Dictionary<string, WideData> Designs = new()
    {
        ["neighbours"] = Usual,
        ["factors"] = Usual with { Factors = 5, Serial = 0.8, Within = 0.35, Between = 0.6 },
        ["no effect"] = Usual with { Factors = 5, Serial = 0.8, Effects = 0 },
        ["binomial"] = Strong with { Family = Family.Binomial },
        ["poisson"] = Strong with { Family = Family.Poisson, Within = 0.25, Between = 0.5 },
        ["ordinal"] = Strong with { Family = Family.Ordinal },
        ["cox"] = Strong with { Family = Family.Cox, Within = 0.35, Between = 0.6 },
        ["near copies"] = Usual with { Factors = 5, Neighbours = 0.9, Within = 0.5, Between = 0.8 },
        ["dense"] = Usual with { Factors = 5, Serial = 0.8, Effects = 100, Within = 0.2, Between = 0.2 },
        ["counts"] = Usual with { Shape = "counts", Factors = 5 },
        ["heavy"] = Usual with { Shape = "heavy" },
        ["20 serial clusters"] = Usual with { Clusters = 20, Size = 8, Serial = 0.9, Effects = 0 },
        ["batch"] = Usual with { Batch = 1 },
        ["10 clusters"] = Usual with { Clusters = 10, Size = 20, Effects = 3, Within = 0.4 },
    };

    public static TheoryData<string> Names => [.. Designs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Each_level_keeps_its_targets(string design)
    {
        var count = Rates.Runs(15);

        var runs = Designs[design].Run(count);

        foreach (var level in new[] { 0, 1 }.Select(place => runs.ConvertAll(run => run[place])))
        {
            var (loose, strict, doubted) = (
                WideData.Rates(level, 1),
                WideData.Rates(level, 0.05),
                level.Count(run => run.Level.InDoubt)
            );
            var fdr = level.Average(run => FalseShare(run.Level, run.Truth));
            output.WriteLine(
                $"{design}, {level[0].Level.Name.Name}: {loose.Pfer.Mean:0.00}, {loose.Tpr.Mean:0.00} | {strict.Pfer.Mean:0.000}, {strict.Tpr.Mean:0.00} | FDR {fdr:0.000} | {doubted} in doubt"
            );
            Assert.InRange(loose.Pfer.Mean, 0, 1 + 3 * Math.Sqrt(1.5 / count));
            Assert.InRange(strict.Pfer.Mean, 0, 0.05 + 3 * Math.Sqrt(0.075 / count));
            Assert.InRange(fdr, 0, 0.1 + 3 * Math.Sqrt(0.09 / count));
        }
    }

    [Fact]
    public void It_finds_most_effects()
    {
        var runs = Usual.Run(10);

        Assert.All([0, 1], place => Assert.InRange(WideData.Rates(runs.Select(run => run[place]), 1).Tpr.Mean, 0.55, 1));
    }

    [Fact]
    public void It_finds_effects_that_are_planted_in_real_predictors()
    {
        var load = RoleTests.Settings("cluster: nr, response: wage, predictors: [exper, union, married, health]");
        var real = Loading.FromFile(Repository.PathOf("pipelines/data/males.csv"), load).Table;

        var runs = (Usual with { Real = real, Effects = 1 }).Run(20, "knockoffs: {generator: conditional}");

        var (pfer, tpr) = WideData.Rates(runs.SelectMany(levels => levels), 1);
        Rates.AssertHolds(pfer, 1, tpr, 0.9);
    }

    [Fact]
    public void A_generator_of_independent_rows_fails_under_serial_correlation_where_this_one_holds()
    {
        var design = new WideData
        {
            Clusters = 12,
            Size = 15,
            Columns = 120,
            Neighbours = 0,
            Serial = 0.9,
            Effects = 0,
        };
        Estimate False(string generator) =>
            Core.StudySummary.estimate([
                .. design
                    .Run(12, $"knockoffs: {{generator: {generator}, draws: 1}}")
                    .Select(run => (double)run[0].Level.Selected().Length),
            ]);

        Rates.AssertBreaks(False("gaussian"), 1);
        Assert.InRange(False("conditional").Mean, 0, 1.8);
    }

    // The share of false ones among those that an FDR of 0.1 selects.
    internal static double FalseShare(LevelResult level, Dictionary<string, double> truth)
    {
        var adjusted = Core.PValues.adjust(new(ControlKind.Fdr, 0.1), [.. level.Variables.Select(own => own.AdjustedP!.Value)]);
        return level
            .Variables.Where((_, place) => adjusted[place] <= 0.1)
            .Select(own => truth.ContainsKey(own.Name) ? 0.0 : 1)
            .DefaultIfEmpty()
            .Average();
    }
}

using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>How often the interval of a selected variable holds its true effect. Both levels count together.</summary>
public class CoverageStudy(ITestOutputHelper output)
{
    // Weak effects are about two standard errors, and strong ones five.
    private static readonly WideData Weak = new()
    {
        Columns = 12,
        Effects = 3,
        Within = 0.15,
        Between = 0.22,
    };
    private static readonly WideData Other = Weak with { Size = 6, Within = 0.35, Between = 0.45 };
    private static readonly WideData Many = new()
    {
        Effects = 3,
        Within = 0.3,
        Between = 0.5,
    };

    private static readonly Dictionary<string, WideData> Designs = new()
    {
        ["linear, weak"] = Weak,
        ["linear, strong"] = Weak with { Within = 0.38, Between = 0.55 },
        ["20 clusters"] = Weak with
        {
            Clusters = 20,
            Size = 8,
            Columns = 6,
            Effects = 2,
            Serial = 0.5,
            Within = 0.3,
            Between = 0.7,
        },
        ["binomial"] = Other with { Family = Family.Binomial },
        ["poisson"] = Other with { Family = Family.Poisson, Within = 0.08, Between = 0.3 },
        ["ordinal"] = Other with { Family = Family.Ordinal },
        ["cox"] = Other with { Family = Family.Cox, InterceptSd = 0, Within = 0.17, Between = 0.17 },
        ["binomial, 20 clusters"] = Other with
        {
            Family = Family.Binomial,
            Clusters = 20,
            Size = 25,
            Columns = 6,
            Effects = 2,
            Between = 0.7,
        },
        ["many"] = Many,
        ["many, binomial"] = Many with { Family = Family.Binomial, Within = 0.6, Between = 0.8 },
        ["many, poisson"] = Many with { Family = Family.Poisson, Within = 0.2 },
        ["many, ordinal"] = Many with { Family = Family.Ordinal, Within = 0.5, Between = 0.7 },
        ["many, cox"] = Many with { Family = Family.Cox, InterceptSd = 0, Between = 0.3 },
    };

    public static TheoryData<string> Names => [.. Designs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Intervals_hold_among_the_selected_where_the_usual_ones_fail(string design)
    {
        var runs = Designs[design].Run(Rates.Runs(20), "knockoffs: {draws: 1}", explain: true);

        var selected = (
            from run in runs.SelectMany(levels => levels)
            from own in run.Level.Variables
            where own.Selected
            let truth = run.Truth.GetValueOrDefault(own.Name)
            let usual = Tails.Reach(own.Cutoffs!.Freedom) * own.Se!.Value
            select (
                IsNull: truth == 0,
                Ours: own.Low <= truth && truth <= own.High,
                Usual: Math.Abs(own.Estimate!.Value - truth) <= usual,
                Width: (own.High - own.Low)!.Value / (2 * usual)
            )
        ).ToList();

        foreach (var alike in selected.GroupBy(one => one.IsNull).OrderBy(alike => alike.Key))
        {
            var (count, ours) = (alike.Count(), alike.Average(one => one.Ours ? 1.0 : 0));
            output.WriteLine(
                $"{design}, {count} {(alike.Key ? "null" : "true")}: {ours:0.000}; usual {alike.Average(one => one.Usual ? 1.0 : 0):0.000}; width {alike.Average(one => one.Width):0.00}"
            );
            Assert.InRange(ours, (Designs[design].Family == Family.Gaussian ? 0.95 : 0.92) - 3 * Math.Sqrt(0.05 / count), 1);
        }

        Assert.True(selected.Count(one => one.Ours) > selected.Count(one => one.Usual));
    }
}

using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>The mean number of false selections at a level, and the share of its own two effects that are found.</summary>
internal sealed record LayoutRates(Estimate False, Estimate Found);

/// <summary>
/// Runs the default method on a layout, beside the usual practice: lme4's model of the same candidates with random intercepts,
/// its own variances, and Bonferroni's correction at each level. A linear model has Satterthwaite's t, and the others z.
/// </summary>
internal static class LayoutStudy
{
    public static readonly double[] Targets = [1, 0.05];

    /// <summary>The layout with effects of three standard errors, and any unnamed slopes such that each doubles a variance.</summary>
    public static Layout Tuned(Layout layout)
    {
        var usual = Usual(Estimations((layout with { Departure = Departure.None }).Draw(0), Stages.Settings(), Stages.Context()));
        double[] errors =
        [
            .. usual
                .Where(one => Layout.About(one.Name).Level == one.Level)
                .GroupBy(one => one.Level, (_, own) => own.Average(one => one.Se)),
        ];
        double Units(int g) =>
            layout.Units(g).Sizes is var sizes ? Math.Pow(sizes.Sum(), 2) / sizes.Sum(size => (double)size * size) : 0;
        return layout with
        {
            Effects = Array.ConvertAll(errors, error => 3 * error),
            SlopeSd = (level, g) => Math.Min(0.2, errors[level] * Math.Sqrt(Units(g))),
        };
    }

    /// <summary>By level and target: ours, and the usual practice's.</summary>
    public static (string Level, double Target, LayoutRates Ours, LayoutRates Usual)[] Run(
        Layout layout,
        int replicates,
        int first = 1
    )
    {
        var settings = Array.ConvertAll(Targets, target => Stages.Settings($"select: {{control: {{pfer: {target}}}}}"));
        var runs = Enumerable
            .Range(first, replicates)
            .SelectMany(replicate => Once(layout.Draw(replicate), settings, replicate))
            .ToList();
        static LayoutRates Rates(IEnumerable<(double False, double Found)> each) =>
            new(
                StudySummary.estimate([.. each.Select(one => one.False)]),
                StudySummary.estimate([.. each.Select(one => one.Found)])
            );
        return
        [
            .. runs.GroupBy(run => (run.Level, run.Target))
                .Select(alike =>
                    (
                        alike.Key.Level,
                        alike.Key.Target,
                        Rates(alike.Select(run => run.Ours)),
                        Rates(alike.Select(run => run.Usual))
                    )
                ),
        ];
    }

    private static IEnumerable<(string Level, double Target, (double, double) Ours, (double, double) Usual)> Once(
        Table table,
        PipelineSettings[] settings,
        int seed
    )
    {
        var context = Stages.Context(seed, explain: false);
        var estimations = Estimations(table, settings[0], context);
        var usual = Usual(estimations);
        foreach (var (level, estimation) in estimations.Index())
        {
            var scored = Pipeline.score(context, estimation.Fitted.Value);
            (double, double) Score(IEnumerable<string> names) =>
                (names.Count(name => !Layout.About(name).IsTrue), names.Count(name => Layout.About(name) == (level, true)) / 2.0);
            foreach (var (target, own) in Targets.Zip(settings))
            {
                var result = Pipeline.decide(context, own, [], estimation, scored);
                Assert.False(result.InDoubt || result.Method is null, $"Replicate {seed}: {string.Join(' ', result.Warnings)}");
                var passing = usual.Where(one => one.Level == level && one.P <= target / result.Variables.Count);
                yield return (result.Name.Name, target, Score(result.Selected()), Score([.. passing.Select(one => one.Name)]));
            }
        }
    }

    private static Estimation[] Estimations(Table table, PipelineSettings settings, RunContext context) =>
        [.. EstimateModule.run(context, settings, false, Decompose.run(context, settings, Load.run(context, settings, table)))];

    private static (int Level, string Name, double Se, double P)[] Usual(Estimation[] estimations)
    {
        var (data, like) = (estimations[0].Data, estimations[^1].Fitted.Value.Value.ResultValue.First.Fit.Value.Record);
        var model = new Core.Model(
            data,
            [.. estimations.Select(one => one.Regression.Value)],
            null,
            [],
            false,
            like,
            null,
            false,
            false
        );
        var fit = Core.Estimator.fit(Stages.Context(), Models.withRandom(model)).ResultValue;
        var (terms, variances) = (
            model.Parts.SelectMany((part, level) => part.Data.Terms.Select(term => (level, term.Name))),
            Matrices.Diagonal(fit.Covariance.Value)
        );
        double P(int j) => Tails.F(fit.Estimates[j] * fit.Estimates[j] / variances[j], 1, data.IsLinear ? fit.Degrees[j] : 1e6);
        return [.. terms.Select((term, j) => (term.level, term.Name, Math.Sqrt(variances[j]), P(j)))];
    }
}

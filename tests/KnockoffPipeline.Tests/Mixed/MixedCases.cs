using KnockoffPipeline.Core;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>The data of tests/oracles/mixed/mixed.R, and the designs that it fits.</summary>
internal static class MixedCases
{
    public static double[] Expected(string name, string field) => RefitCases.Fixture("../mixed/mixed", name, field);

    public static Column Read(string name) => new(name, Expected("data", name));

    public static Column Units(string name) => RefitCases.Clusters(Expected("data", name), name);

    public static Table Data(string response, string predictors, string crossed = "") =>
        new(Units("pupil"), Read(response), [.. predictors.Split(' ').Select(Read)], [])
        {
            Crossed = [.. crossed.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Units)],
        };

    public static Table Named(string name) =>
        name switch
        {
            "crossed" or "levels" => Data("y", "x z v", "rater"),
            "few" => Data("y", "x", "sample6"),
            "movers" => Data("y", "x z", "teacher school"),
            "constant" => Data("y", "x s", "next_school") with { Outer = [Units("home")] },
            "nested" => Data("y", "x z") with { Outer = [Units("home")] },
            "slope" => Data("y", "x z") with { Slopes = [new("pupil", ["x"], true)] },
            "uncorrelated" => Data("y", "x t") with { Slopes = [new("pupil", ["x"], false)] },
            "slopes" => Data("y", "x t", "rater school") with
            {
                Slopes = [new("pupil", ["x"], true), new("rater", ["x", "t"], true)],
            },
            "singular" => Data("calm", "x z", "rater") with { Slopes = [new("rater", ["x"], true)] },
            "binomial" => Data("yes", "x z v", "rater") with { Family = Family.Binomial },
            "single" => Data("yes", "x z") with { Family = Family.Binomial },
            "outer" => Data("yes", "x z") with { Family = Family.Binomial, Outer = [Units("home")] },
            "trials" => Data("hits", "x t", "rater") with
            {
                Family = Family.Binomial,
                Trials = Read("trials"),
                Slopes = [new("rater", ["t"], true)],
            },
            "poisson" => Data("count", "x z", "teacher school") with { Family = Family.Poisson, Offset = Read("o") },
            _ => Data("rank", "x z v", "rater") with { Family = Family.Ordinal },
        };

    /// <summary>The model with all columns as they are, as lme4's formula has them.</summary>
    public static (Core.Model Model, Solved Solved) Whole(Table table)
    {
        var (settings, context) = (Stages.Settings("decompose: {by: none, means: false}"), Stages.Context());
        var decomposed = Decompose.run(context, settings, Load.run(context, settings, table)).Head;
        var model = Models.withRandom(
            new(
                decomposed.Data,
                [Screen.run(decomposed.Strata.Head)],
                null,
                [],
                false,
                null,
                null,
                intercepts: true,
                halves: false
            )
        );
        return (model, Core.Estimator.fit(context, model).ResultValue);
    }

    /// <summary>In the order of the script.</summary>
    public static double[] Spreads(FitRecord fit) =>
        [
            .. fit.Random.SelectMany(effect =>
                effect.Slopes.SelectMany(slope => slope.Correlations.Prepend(slope.Sd)).Prepend(effect.Sd)
            ),
            .. fit.SdResidual is { } residual ? [residual] : Array.Empty<double>(),
        ];
}

using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;
using static KnockoffPipeline.Tests.MixedCases;

namespace KnockoffPipeline.Tests;

/// <summary>Against lmer, glmer and clmm: see tests/oracles/mixed/mixed.R.</summary>
public class MixedOracleTests
{
    public static TheoryData<string> OfLme4 =>
        [
            .. "crossed few movers constant nested slope uncorrelated slopes singular binomial single outer trials poisson".Split(
                ' '
            ),
        ];

    [Theory]
    [MemberData(nameof(OfLme4))]
    [InlineData("ordinal")]
    public void Estimates_and_variance_components_agree(string name)
    {
        var (_, solved) = Whole(Named(name));

        Close.To(Expected(name, "estimate"), solved.Estimates, 2e-4);
        Close.To(Expected(name, "spread"), Spreads(solved.Record), 5e-4);
        Assert.Equal(Stop.Converged, solved.Record.Stop);
        Assert.Equal(name == "singular", solved.Record.Singular);
        // glmer's standard errors also allow for the estimated variances.
        var errors = Matrices.Diagonal(solved.Covariance.Value).Select(Math.Sqrt);
        RefitCases.AssertClose(Expected(name, "se"), errors, solved.Record.SdResidual is null ? 0.05 : 1e-3);
    }

    [Theory]
    [MemberData(nameof(OfLme4))]
    public void The_modes_give_the_fitted_values(string name)
    {
        var table = Named(name);
        var (model, solved) = Whole(table);

        var modes = Modes.find(Stages.Context(), model, solved);

        double Random(Mode mode, int row) =>
            mode.Values[mode.Units.OfRows.OfRow[row]]
            * (mode.Slope?.Value is var (key, centre) ? model.Data.Values(key)[row] - centre : 1);
        double Fitted(int row) =>
            solved.Estimates.Zip(table.Predictors.Select(column => column.Values[row]).Prepend(1), (b, x) => b * x).Sum()
            + modes.Sum(mode => Random(mode, row))
            + (table.Offset?.Values[row] ?? 0);
        Close.To(Expected(name, "fitted"), [.. Enumerable.Range(0, 20).Select(Fitted)], 2e-3);
    }

    [Fact]
    public void The_refit_by_level_is_the_mixed_model_on_each_columns_parts()
    {
        var refit = RefitCases.Fit(
            Named("levels"),
            RefitCases.Within("x"),
            RefitCases.Between("x", "z"),
            RefitCases.Selecting(new("rater"), Part.Between, "x", "v")
        );

        Close.To(Expected("levels", "estimate"), [.. refit.Terms.Select(term => term.Estimate)], 2e-4);
        Close.To(Expected("levels", "spread"), Spreads(refit.Fit!), 2e-4);
        Assert.Equal((RefitModel.RandomIntercept, refit.Groupings[0].Sd), (refit.Model, refit.SdCluster));
        Assert.Equal(["pupil", "rater"], refit.RobustBy);
    }

    [Fact]
    public void The_models_degrees_of_freedom_are_near_those_of_lmerTest() =>
        RefitCases.AssertClose(Expected("crossed", "freedom")[2..], Whole(Named("crossed")).Solved.Degrees[2..], 0.15);

    [Theory]
    [InlineData("movers", 0.03)]
    [InlineData("slopes", 0.1)]
    public void A_core_that_is_solved_by_iteration_gives_nearly_the_same_fit(string name, double tolerance)
    {
        var (model, solved) = Whole(Named(name));
        var design = new EffectDesign([.. RandomTerms.make(model, model.Random.Value).Select(scaled => scaled.Term)]);

        var fit = LinearEffects.Fit(Joint.rows(Stages.Context(), model), design, new(new()) { LargestDense = 0 })!;

        Assert.Equal((LikelihoodStop.Converged, null), (fit.Stop, fit.State.Factor.LogDeterminant));
        Close.To(solved.Estimates[1..], fit.Coefficients[1..], tolerance / 10);
        Assert.Equal(solved.Record.SdResidual!.Value, Math.Sqrt(fit.Variance), tolerance / 10);
    }
}

using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;
using static KnockoffPipeline.Tests.RefitCases;

namespace KnockoffPipeline.Tests;

/// <summary>Against lme4, nlme, survey, survival and ordinal: see tests/oracles/refit/designs.R.</summary>
public class RefitDesignTests
{
    private static readonly LevelResult[] Selection = [Within("x"), Means("x"), Between("z")];

    // A unit's mean is then that of its rows, which the script can work out.
    private static readonly PipelineSettings BySize = Plain("weights: size");

    [Fact]
    public void Three_levels_match_lme4()
    {
        var refit = Fit(BySize, [Data("x", "z", "s") with { Outer = [Units("school")] }], [.. Selection, At("school", "x", "s")]);

        AssertMatches("three", refit.Terms, 1e-5);
        AssertNested("three", refit, "school", "g");
    }

    [Fact]
    public void Four_levels_match_lme4()
    {
        var table = Data("x", "z", "s") with { Outer = [Units("region"), Units("school")] };

        var refit = Fit(BySize, [table], Within("x"), Between("z"), At("school", "s"), At("region", "x"));

        AssertMatches("four", refit.Terms, 1e-5);
        AssertNested("four", refit, "region", "school", "g");
    }

    [Fact]
    public void A_response_of_the_clusters_keeps_the_outer_intercept()
    {
        var table = Data("x", "z") with { Outer = [Units("school")], Response = Read("cw") };

        var refit = Fit(table, Between("z"));

        Assert.Equal("school", Assert.Single(refit.Groupings).Name);
        Assert.Equal(table.Cluster!.Categories!.Count, refit.Data!().Response.Rows);
    }

    [Fact]
    public void Sampling_weights_match_svyglm_and_the_jackknife()
    {
        var table = Data("x", "z") with { RowWeights = Read("cw") };
        var nested = Fit(table with { Outer = [Units("school")] }, [.. Selection, At("school", "x", "z")]);
        var ofClusters = Fit(table with { ClusterWeights = Read("cw") }, Selection).Terms;

        AssertMatches("sampled", Fit(table, Selection).Terms, 1e-6, "weights");
        AssertMatches(
            "rows",
            Fit(table with { Cluster = null, RowWeights = Read("w") }, Pooled("x", "z")).Terms,
            1e-6,
            "weights"
        );
        AssertMatches("nested", nested.Terms, 1e-6, "weights");
        AssertMatches("clusters", [.. ofClusters.Where(term => term.Level == Level.Between)], 1e-6, "weights");
    }

    [Fact]
    public void Weights_that_differ_inside_clusters_match_regressions_on_all_pairs_of_rows()
    {
        var table = Data("x", "z") with { RowWeights = Read("w"), ClusterWeights = Read("cw") };
        static IEnumerable<double> Judged(Table data) =>
            new[] { Level.Within, Level.Between }.SelectMany(level =>
                Stages.Fitted(data, level, "aggregate: {rule: t-test}").First.Fit.Value.Estimates
            );

        AssertMatches("paired", [.. Fit(table, Selection).Terms.Skip(1)], 1e-6, "weights");
        AssertClose(Fixture("weights", "paired", "estimate"), Judged(table), 1e-8);
        AssertClose(
            Fixture("weights", "paired_logit", "estimate"),
            Judged(table with { Response = Read("yes"), Family = Family.Binomial }),
            1e-5
        );
    }

    [Fact]
    public void Serial_correlation_matches_gls_and_leaves_the_data_as_they_were()
    {
        var table = Data("x") with { Time = Read("time") };

        var refit = Fit(Default with { Defaults = Default.Defaults with { Serial = true } }, [table], Within("x"));

        AssertMatches("serial", [refit.Terms[^1]], 1e-3);
        Assert.Contains(refit.Notes, note => note.Contains("generalised least squares"));
        Assert.Equal(Fit(table, Within("x")).Data!().Predictors[^1].Values, refit.Data!().Predictors[^1].Values);
    }

    [Theory]
    [InlineData(Family.Binomial, "yes", 1)]
    [InlineData(Family.Ordinal, "rank", 2)]
    [InlineData(Family.Cox, "wait", 0)]
    internal void Each_family_matches_its_package(Family family, string response, int intercepts)
    {
        var (name, isCox) = (family.ToString().ToLowerInvariant(), family == Family.Cox);
        var table = Data("x", "z") with { Family = family, Response = Read(response), Event = isCox ? Read("died") : null };

        var refit = Fit(table, Selection);

        Assert.Equal(isCox ? RefitModel.Marginal : RefitModel.RandomIntercept, refit.Model);
        Assert.Equal(intercepts, refit.Terms.Count(term => term.Role == TermRole.Intercept));
        AssertMatches(name, refit.Terms, 1e-3);
        AssertClose(isCox ? [] : Fixture("designs", name, "sd"), refit.Groupings.Select(grouping => grouping.Sd), 1e-3);
    }

    [Fact]
    public void A_separating_column_is_marked_as_stabilised()
    {
        var yes = Read("yes");
        var sure = yes.Map((value, row) => row % 5 == 0 ? value : 0) with { Name = "sure" };
        var table = new Table(null, yes, [Read("x"), sure], []) { Family = Family.Binomial };

        var refit = Fit(table, Pooled("x", "sure"));

        Assert.Equal("sure", Assert.Single(refit.Terms, term => term.Stabilised).Name);
    }

    [Fact]
    public void A_contextual_mean_and_its_inner_term_bring_each_other()
    {
        var settings = Plain("means: contextual");

        var (ofMean, ofInner) = (Fit(settings, [Data("x", "z")], Means("x")), Fit(settings, [Data("x", "z")], Within("x")));

        AssertMatches("contextual", ofMean.Contextual, 1e-5);
        Assert.Equal((Level.Within, TermReason.Contextual), (ofMean.Terms[^1].Level, ofMean.Terms[^1].Reason));
        Assert.Equal((Level.Between, TermReason.Contextual), (ofInner.Terms[^1].Level, ofInner.Terms[^1].Reason));
        Assert.Empty(ofInner.Contextual);
    }

    [Fact]
    public void A_product_brings_its_columns_and_gives_the_effect_at_low_and_high_values()
    {
        var refit = Fit(
            Default.With(new() { Interactions = [new(Named("t"), Named("z"))] }),
            [Data("x", "t", "z")],
            Within("t:z")
        );

        Assert.Equal(["(Intercept)", "t:z", "t", "t", "z"], refit.Terms.Select(term => term.Name));
        AssertMatches("modified", refit.Modified, 1e-5);
        Assert.Matches(@"^z = -[\d.]+ \(low\)$", refit.Modified[0].At);
    }

    [Fact]
    public void A_product_and_its_effects_are_in_the_units_of_a_column_with_two_numbers()
    {
        RefitResult With(double low, double high) =>
            Fit(
                Default.With(new() { Interactions = [new(Named("t"), Named("z"))] }),
                [Data("z").WithPredictors(Read("t").Map((t, _) => t > 0 ? high : low))],
                Within("t:z")
            );
        static IEnumerable<double> OfT(RefitResult refit) =>
            refit.Terms.Concat(refit.Modified).Where(term => term.Name.StartsWith('t')).Select(term => term.Estimate);

        AssertClose(OfT(With(0, 1)).Select(estimate => estimate / 7), OfT(With(1, 8)), 1e-6);
    }

    [Fact]
    public void The_refit_of_all_candidates_has_the_robust_errors_that_selected_them()
    {
        var table = Data("x", "t", "z");
        var fit = Stages.Fitted(table, Level.Within, "aggregate: {rule: t-test}").First.Fit.Value;

        var refit = Fit(table, Within("x", "t"), Means("x", "t"), Between("z"));

        AssertClose(
            Matrices.Diagonal(Core.Sandwich.total(fit.Variables, fit.Sandwiches).Matrix).Select(Math.Sqrt),
            refit.Terms.Where(term => term.Level == Level.Within).Select(term => term.RobustSe),
            1e-6
        );
    }

    [Fact]
    public void A_factor_that_modifies_gives_the_effect_in_each_category()
    {
        var kind = Read("g").Map((cluster, _) => cluster % 3) with { Name = "kind", Categories = ["a", "b", "c"] };
        var table = Data("t").WithPredictors(kind);
        Column Inside(int code) => Read("t").Map((t, row) => kind.Values[row] == code ? t : 0) with { Name = $"t{code}" };

        var refit = Fit(Default.With(new() { ModifiersOf = Named("t") }), [table], Within("t:kind"));

        var apart = Fit(table with { Predictors = [Inside(0), Inside(1), Inside(2)] }, Within("t0", "t1", "t2"));
        Assert.Equal(["kind = a", "kind = b", "kind = c"], refit.Modified.Select(effect => effect.At));
        AssertClose(apart.Terms.Skip(1).Select(term => term.Estimate), refit.Modified.Select(effect => effect.Estimate), 1e-8);
        AssertClose(apart.Terms.Skip(1).Select(term => term.RobustSe), refit.Modified.Select(effect => effect.RobustSe), 1e-8);
    }

    [Fact]
    public void A_product_of_two_deviations_brings_its_own_carriers_only()
    {
        var settings = Default.With(new() { Interactions = [new(Named("t"), Named("x")), new(Named("t"), Named("v"))] });

        var names = Fit(settings, [Data("x", "t", "v")], Within("t:x")).Terms.Select(term => term.Name);

        Assert.Equal(["t:x", "t:x (mean of x)", "t:x (mean of t)"], names.Where(name => name.Contains(':')));
    }

    [Fact]
    public void A_curve_matches_a_natural_spline_in_lme4()
    {
        var curve = Assert.Single(Fit(Default.With(new() { Curves = [Named("x")] }), [Data("x")], Within("x")).Curves);

        var (first, last) = (curve.Points[0], curve.Points[^1]);
        AssertClose(Fixture("designs", "curve", "value"), [first.Value, last.Value, curve.Reference], 1e-9);
        AssertClose(Fixture("designs", "curve", "estimate"), [first.Estimate, last.Estimate], 1e-6);
        Assert.All(curve.Points, point => Assert.Equal(point.Value != curve.Reference, point.Low < point.High));
    }

    [Fact]
    public void The_models_data_give_the_refit_again()
    {
        var table = Data("x", "z", "s") with { Outer = [Units("school")], Adjust = [Read("t")] };
        var refit = Fit(table, [.. Selection, At("school", "s")]);

        var data = refit.Data!();

        var whole = table with { Response = data.Response, Predictors = data.Predictors, Adjust = [] };
        var again = Fit(
            Plain("means: false").Splitting(false),
            [whole],
            Pooled([.. data.Predictors.Select(column => column.Name)])
        );
        Assert.Equal(["t within", "t between", "t school"], data.Predictors.Take(3).Select(column => column.Name));
        AssertClose(refit.Terms.Select(term => term.Estimate), again.Terms.Select(term => term.Estimate), 1e-6);
        AssertClose(refit.Terms.Select(term => term.High), again.Terms.Select(term => term.High), 1e-6);
    }

    private static ColumnName Named(string name) => new(name, null);

    private static Column Read(string name) => new(name, Fixture("designs", "data", name));

    private static Column Units(string name) => Clusters(Read(name).Values, name);

    private static Table Data(params string[] predictors) => new(Units("g"), Read("y"), [.. predictors.Select(Read)], []);

    private static LevelResult At(string level, params string[] columns) => Selecting(new Level(level), Part.Between, columns);

    private static void AssertMatches(string name, IReadOnlyList<RefitTerm> terms, double tolerance, string file = "designs")
    {
        AssertClose(Fixture(file, name, "se"), terms.Select(term => term.Se), tolerance);
        Assert.All(Fixture(file, name, "estimate").Zip(terms), pair =>
            Assert.Equal(pair.First, pair.Second.Estimate, tolerance * Math.Max(Math.Abs(pair.First), pair.Second.Se))
        );
    }

    private static void AssertNested(string name, RefitResult refit, params string[] groupings)
    {
        Assert.Equal(groupings, refit.Groupings.Select(grouping => grouping.Name));
        Assert.Equal(groupings[0], Assert.Single(refit.RobustBy));
        AssertClose(Fixture("designs", name, "sd"), [.. refit.Groupings.Select(one => one.Sd), refit.SdResidual!.Value], 1e-5);
        AssertClose(Fixture("designs", name, "robust_se"), refit.Terms.Select(term => term.RobustSe), 1e-5);
    }
}

using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;
using static KnockoffPipeline.Tests.RefitCases;

namespace KnockoffPipeline.Tests;

public class RefitTests
{
    private static readonly LevelResult[] Selection = [Within("x"), Means("x"), Between("z")];

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_order_of_the_rows_does_not_matter_across_blocks(bool clustered)
    {
        var table = Simulate(new Rng(1), clusters: 2500, size: 7);
        var order = new Rng(2).Permutation(table.Response.Values.Length);
        Column Shuffled(Column column) => column with { Values = Matrices.Pick(column.Values, order) };
        var shuffled = new Table(Shuffled(table.Cluster!), Shuffled(table.Response), [.. table.Predictors.Select(Shuffled)], []);
        RefitResult Run(Table data) => clustered ? Fit(data, Selection) : Fit(data with { Cluster = null }, Pooled("x", "z"));

        AssertClose(Figures(Run(table)), Figures(Run(shuffled)), 1e-6);
    }

    [Fact]
    public void A_far_origin_and_a_small_unit_change_only_the_scale_of_an_effect()
    {
        var table = Simulate(new Rng(3), 40, 5);
        var moved = table with
        {
            Predictors = [Map(table.Predictors[0], x => 1.7e9 + 1e3 * x), Map(table.Predictors[1], z => 1e-9 * z)],
        };
        double[] units = [1e3, 1e3, 1e-9];

        var expected = Fit(table, Selection).Terms.Skip(1).SelectMany(term => new[] { term.Estimate, term.Se, term.RobustSe });
        var actual = Fit(moved, Selection)
            .Terms.Skip(1)
            .Zip(units, (term, unit) => new[] { term.Estimate * unit, term.Se * unit, term.RobustSe * unit });

        AssertClose(expected, actual.SelectMany(figures => figures), 1e-6);
    }

    [Fact]
    public void Intervals_keep_their_coverage_under_random_slopes_where_model_errors_lose_it()
    {
        var rng = new Rng(4);
        var slopes = Enumerable.Range(0, 1000).Select(_ => Fit(Simulate(rng, 30, 20, slopeSd: 0.7), Selection).Terms[1]).ToList();

        Assert.InRange(slopes.Count(term => term.Low < 1 && 1 < term.High), 925, 975);
        Assert.InRange(slopes.Count(term => Math.Abs(term.Estimate - 1) < 1.96 * term.Se), 0, 750);
    }

    [Fact]
    public void Aliased_terms_are_dropped_and_named()
    {
        var table = Simulate(new Rng(5), 30, 3);
        var time = new Column("time", [.. Enumerable.Range(0, 90).Select(row => 0.1 * ((row + row / 3) % 3 + 1))]);
        var copy = Map(table.Predictors[0], x => 3 * x + 1) with { Name = "copy" };

        var refit = Fit(
            table with
            {
                Predictors = [.. table.Predictors, time, copy],
            },
            Within("x", "copy", "z"),
            Means("x", "time"),
            Between("z")
        );

        AssertClose(Figures(Fit(table, Selection)), Figures(refit), 1e-6);
        Assert.Contains("terms: copy (within).", Assert.Single(refit.Notes));
    }

    [Fact]
    public void An_adjuster_with_other_effects_within_and_between_does_not_reverse_a_sign()
    {
        var table = Simulate(new Rng(12), 200, 6);
        var (z, own) = (table.Predictors[1].Values, new Rng(13).NormalMatrix(200, 1)[0]);
        double Mean(int row) => z[row] + own[row / 6];
        static double Deviation(int row) => row % 6 - 2.5;
        var adjuster = table.Response.Map((_, row) => Deviation(row) + Mean(row)) with { Name = "a" };
        var response = table.Response.Map((value, row) => value + 3 * Deviation(row) - 0.5 * z[row] - Mean(row));

        var refit = Fit(new Table(table.Cluster, response, [table.Predictors[1]], [adjuster]), Between("z"));

        Assert.InRange(refit.Terms.Single(term => term.Name == "z").Estimate, 0.2, 0.8);
    }

    [Theory]
    [InlineData(Direction.Positive, false)]
    [InlineData(Direction.Negative, true)]
    internal void A_sign_that_is_not_the_selections_is_marked(Direction direction, bool differs)
    {
        var within = Within("x") with { Variables = [Within("x").Variables[0] with { Direction = direction }] };

        var refit = Fit(Simulate(new Rng(14), 30, 4), within, Between("z"));

        Assert.Equal([false, differs, false], refit.Terms.Select(term => term.SignDiffers));
        Assert.Equal(differs, refit.Notes.Any(note => note.Contains("not the selection's direction for x (within)")));
    }

    [Fact]
    public void Numbers_with_two_values_are_reported_for_one_of_their_units()
    {
        var table = Simulate(new Rng(15), 30, 4);
        Table Coded(double low, double high) =>
            table with
            {
                Predictors = [.. table.Predictors.Select(one => Map(one, v => v > 0 ? high : low))],
            };

        var (dummies, doses) = (Fit(Coded(0, 1), Selection).Terms, Fit(Coded(10, 15), Selection).Terms);

        AssertClose(dummies.Skip(1).Select(term => term.Estimate / 5), doses.Skip(1).Select(term => term.Estimate), 1e-6);
        Assert.Equal(dummies[0].Estimate, doses[0].Estimate + 10 * (doses[2].Estimate + doses[3].Estimate), 1e-6);
    }

    [Fact]
    public void A_term_that_was_set_aside_stays_in_the_model()
    {
        var table = Simulate(new Rng(16), 30, 4);
        var rare = table.Predictors[0].Map((value, row) => row < 8 ? value : 0) with { Name = "rare" };

        var refit = Fit(Stages.Settings(), [table.WithPredictors(rare)], Selection);

        Assert.Equal(TermReason.SetAside, refit.Terms.First(term => term.Name == "rare").Reason);
    }

    [Fact]
    public void A_term_that_is_aliased_in_one_imputation_leaves_them_all()
    {
        var table = Simulate(new Rng(6), 30, 4);
        var flat = table with { Predictors = [table.Predictors[0], Map(table.Predictors[1], _ => 2)] };

        AssertClose(
            Fit(table, Within("x"), Means("x")).Terms.Select(term => term.Estimate),
            Fit([table, flat], Selection).Terms.Select(term => term.Estimate),
            1e-6
        );
    }

    [Fact]
    public void An_empty_selection_gets_the_intercept_and_the_adjustment()
    {
        var table = Simulate(new Rng(7), 30, 4);

        var refit = Fit(table with { Adjust = [table.Predictors[1]] });

        Assert.Equal([("(Intercept)", Level.Between), ("z", Level.Between)], refit.Terms.Select(term => (term.Name, term.Level)));
        Assert.StartsWith("Nothing was selected", Assert.Single(refit.Notes));
    }

    [Theory]
    [InlineData("N", "Y")]
    [InlineData("0", "1")]
    public void A_two_valued_response_is_a_linear_probability(string no, string yes)
    {
        var table = Simulate(new Rng(8), 50, 4);
        var binary = Map(table.Response, y => y > 0 ? 1 : 0) with { Categories = no == "0" ? null : [no, yes] };

        var refit = Fit(table with { Response = binary });

        Assert.True(refit.LinearProbability);
        Assert.Equal(binary.Values.Average(), refit.Terms[0].Estimate, 1e-9);
        Assert.Contains(refit.Notes, note => note.Contains($"1 for '{yes}' and 0 for '{no}' (a linear probability model)"));
    }

    [Fact]
    public void A_response_of_two_other_numbers_keeps_its_units()
    {
        var table = Simulate(new Rng(8), 50, 4);
        var scores = Map(table.Response, y => y > 0 ? 30 : 10);

        var refit = Fit(table with { Response = scores });

        Assert.False(refit.LinearProbability);
        Assert.Equal(scores.Values.Average(), refit.Terms[0].Estimate, 1e-8);
    }

    [Theory]
    [InlineData(1, 30, true, "only one cluster")]
    [InlineData(30, 1, true, "Too few rows share a cluster")]
    [InlineData(3, 1, false, "no residual degrees of freedom")]
    [InlineData(3, 10, false, "no more clusters than cluster-level terms")]
    public void Too_little_data_gets_a_reason(int clusters, int size, bool fitted, string reason)
    {
        var refit = Fit(Simulate(new Rng(9), clusters, size), Selection);

        Assert.Equal(fitted ? RefitModel.LeastSquares : RefitModel.None, refit.Model);
        Assert.Contains(reason, refit.Notes[0]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_perfect_fit_gets_a_reason(double clusterEffect)
    {
        var table = Simulate(new Rng(10), 30, 4);
        var exact = table
            .Predictors[0]
            .Values.Zip(table.Cluster!.Values, (x, cluster) => 2 * x + clusterEffect * Math.Sin(cluster));

        var refit = Fit(table with { Response = new Column("y", [.. exact]) }, Selection);

        Assert.Empty(refit.Terms);
        Assert.Contains("no residual variation", Assert.Single(refit.Notes));
    }

    [Fact]
    public void Any_tiny_design_gives_finite_figures_or_a_reason()
    {
        var rng = new Rng(11);
        var models = new HashSet<RefitModel>();
        for (var trial = 0; trial < 3000; trial++)
        {
            var clusters = 1 + rng.NextIndex(6);
            double[] codes =
            [
                .. Enumerable.Range(0, clusters + rng.NextIndex(8)).Select(row => row < clusters ? row : rng.NextIndex(clusters)),
            ];
            Column Coarse(string name)
            {
                var unit = new[] { 0, 1, 1, 1, 0.1, 1e200, 1e-200 }[rng.NextIndex(7)];
                var byCluster = rng.NextIndex(4) == 0;
                return new Column(name, [.. codes.Select(code => unit * (byCluster ? code * code : rng.NextIndex(3)))]);
            }

            Table Completed(Column response) => new(Clusters(codes), response, [Coarse("x"), Coarse("z")], []);
            var y = Coarse("y");
            if (y.Values.Distinct().Count() == 1)
                continue;
            var refit = Fit(rng.NextCoin() ? [Completed(y)] : [Completed(y), Completed(y)], Selection);

            models.Add(refit.Model);
            Assert.All(Figures(refit), figure => Assert.True(double.IsFinite(figure), $"Trial {trial}"));
            Assert.True(refit.Terms.Count > 0 || refit.Notes.Count > 0);
        }

        Assert.Equal(4, models.Count);
    }

    private static Column Map(Column column, Func<double, double> change) =>
        column with
        {
            Values = [.. column.Values.Select(change)],
        };

    private static IEnumerable<double> Figures(RefitResult refit) =>
        refit
            .Terms.SelectMany(term => new[] { term.Estimate, term.Se, term.RobustSe, term.Low, term.High, term.Sd })
            .Concat(new[] { refit.SdCluster, refit.SdResidual, refit.Icc }.OfType<double>());

    // y = x + z + u + e, where the slope of x has mean 1.
    private static Table Simulate(Rng rng, int clusters, int size, double slopeSd = 0)
    {
        var rows = clusters * size;
        double[] codes = new double[rows],
            x = new double[rows],
            z = new double[rows],
            y = new double[rows];
        for (var j = 0; j < clusters; j++)
        {
            double upper = rng.NextNormal(),
                intercept = rng.NextNormal(),
                slope = 1 + slopeSd * rng.NextNormal();
            for (var i = j * size; i < (j + 1) * size; i++)
            {
                (codes[i], x[i], z[i]) = (j, rng.NextNormal(), upper);
                y[i] = slope * x[i] + upper + intercept + rng.NextNormal();
            }
        }

        return new Table(Clusters(codes), new Column("y", y), [new("x", x), new("z", z)], []);
    }
}

using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>The method for many candidates together with the other features.</summary>
public class WideTests
{
    private const string Base = "clusters: 60, size: 4, within: {count: 200, correlation: {rho: 0.3, decay: true}}, ";
    private const string Effect = "effects: {within: {X5: 1.2}, between: {X50: 1.5}}";

    [Theory]
    [InlineData("", "")]
    [InlineData("response: binomial, size: 8, within: {count: 300}", "")]
    [InlineData("response: {family: binomial, trials: {min: 2, max: 9}}", "")]
    [InlineData("response: {family: poisson, mean: 50, exposure-sd: 1}", "")]
    [InlineData("response: ordinal", "")]
    [InlineData("response: {family: cox, strata: 2}", "")]
    [InlineData("categorical: {X5: 3, X6: 4}", "")]
    [InlineData("time: {trend: 0.5}", "load: {time: time}, decompose: {serial: true}")]
    [InlineData("outer: {school: {units: 20}}, clusters: 4, within: {count: 250}", "")]
    [InlineData("crossed: {item: {units: 20}}", "")]
    [InlineData("sampling: {rows: {X7: 0.3}}, size: 8, within: {count: 400}", "")]
    [InlineData("missing: {columns: [X5, X6], share: 0.1}", "load: {missing: impute, imputations: 3}")]
    [InlineData("", "terms: {interactions: [[X1, X2]], curves: [X3], groups: {both: [X7, X8]}}")]
    [InlineData("", "select: {control: {fdr: 0.1}}")]
    [InlineData("", "select: {control: {kfwer: {k: 2, alpha: 0.1}}}")]
    public void Each_design_finds_its_effects_and_refits_them(string scenario, string stages)
    {
        var table = Stages.Simulate($"<<: {{{Base}{Effect}}}, {scenario}");

        var run = Run(table, stages);

        Assert.All([(0, "X5"), (1, "X50")], pair =>
        {
            var level = run.Levels[pair.Item1];
            Assert.Equal("conditional", level.Method!.Generator);
            Assert.Contains(pair.Item2, level.Selected());
            Assert.InRange(level.Selected().Length, 1, 5);
            Assert.Contains(run.Refit!.Terms, term => term.Variable == pair.Item2);
        });
    }

    [Theory]
    [InlineData("", 30, "fixed-x")]
    [InlineData("", 45, "conditional")]
    [InlineData("response: binomial,", 25, "fixed-x")]
    [InlineData("response: binomial,", 30, "conditional")]
    public void Auto_chooses_for_each_level(string response, int columns, string between)
    {
        var levels = Stages.Select(Stages.Simulate($"{response} clusters: 60, size: 12, within: {{count: {columns}}}"));

        Assert.Equal(["fixed-x", between], levels.Select(level => level.Method!.Generator));
    }

    [Fact]
    public void A_column_that_is_zero_in_all_rows_but_one_is_not_judged()
    {
        var table = Loading.FromText(Loading.Case("one-sample-taxon"), RoleTests.Settings("cluster: mouse, response: y")).Table;
        var lonely = table.Predictors.Where(own => own.Values.Count(value => value != 0) == 1).Select(own => own.Name).ToList();

        var levels = Stages.Select(table);

        Assert.NotEmpty(lonely);
        Assert.All(levels, level => Assert.Empty(lonely.Except(level.LeftOut.Select(own => own.Name))));
    }

    [Fact]
    public void Of_exact_copies_the_first_is_judged_and_the_order_of_other_columns_changes_nothing()
    {
        var table = Stages.Simulate(Base + Effect);
        var copy = table.Predictors[4].Map((value, _) => 3 - 2 * value) with { Name = "copy" };

        var (within, reversed) = (
            Stages.Select(table.WithPredictors(copy))[0],
            Stages.Select(table with { Predictors = [.. table.Predictors.Reverse()] })[0]
        );

        Assert.Equal([new("copy", "is determined exactly by 'X5'")], within.LeftOut);
        Assert.Contains("X5", within.Selected());
        Assert.Equal(within.Selected(), reversed.Selected().Reverse());
    }

    [Fact]
    public void In_a_spectrum_an_empty_answer_points_to_groups_which_find_the_band()
    {
        var (table, truth) = new WideData
        {
            Columns = 600,
            Neighbours = 0.998,
            Effects = 1,
            Within = 0.5,
        }.Draw(1);

        var (single, grouped) = (
            Stages.Select(table, "select: {control: {pfer: 0.05}}")[0],
            Stages.Select(table, "terms: {groups: auto}, knockoffs: {generator: conditional}")[0]
        );

        Assert.Empty(single.Selected());
        Assert.Contains(single.Warnings, warning => warning.Contains("groups: auto"));
        Assert.Contains(grouped.Variables, own => own.Selected && own.Members.Any(truth[0].ContainsKey));
    }

    [Fact]
    public void Many_effects_or_few_clusters_put_the_level_in_doubt()
    {
        bool IsDoubted(WideData design) => design.Run(1, "knockoffs: {generator: conditional}")[0][0].Level.InDoubt;

        Assert.Equal(
            [false, true, true],
            [
                IsDoubted(new()),
                IsDoubted(
                    new()
                    {
                        Columns = 60,
                        Effects = 30,
                        Within = 0.5,
                    }
                ),
                IsDoubted(new() { Clusters = 6, Size = 30 }),
            ]
        );
    }

    [Fact]
    public void Separation_is_said_and_leaves_the_odds_ratios_finite()
    {
        var (table, _) = new WideData
        {
            Family = Family.Binomial,
            Effects = 1,
            Between = 0,
            InterceptSd = 0,
        }.Draw(1);
        var telling = table.Response.Map((y, row) => y + 0.03 * Math.Sin(row * row)) with { Name = "telling" };

        var (usual, separated) = (Stages.Select(table)[0], Stages.Select(table.WithPredictors(telling))[0]);

        Assert.Equal(
            [0, 1],
            new[] { usual, separated }.Select(level => level.Warnings.Count(warning => warning.Contains("all but determine")))
        );
        Assert.InRange(separated.Variables[^1].Estimate!.Value, 5, 30);
    }

    [Fact]
    public void The_resolved_pipeline_repeats_the_run_and_check_works_after_it()
    {
        using var scratch = new Scratch();
        scratch.Write("study.yaml", $"scenarios: {{name: s, {Base}{Effect}}}");
        Tool.Run(scratch.Folder, "simulate", "study.yaml", "--out", ".").Succeeded();

        Tool.Run(scratch.Folder, "run", "data.csv", "--cluster", "cluster", "--response", "y", "--out", "first").Succeeded();
        Tool.Run(scratch.Folder, "run", "first/pipeline.yaml", "--out", "second").Succeeded();
        var check = Tool.Run(scratch.Folder, "check", "first/pipeline.yaml", "--runs", "12").Succeeded();

        Assert.Equal(scratch.Read("first/selection.csv"), scratch.Read("second/selection.csv"));
        Assert.Equal(4, System.Text.RegularExpressions.Regex.Count(check.Output, "conditional .* (within|at) the target"));
        Assert.Contains("(at most 4 where candidates are many)", check.Output);
    }

    [Fact]
    public void The_scaled_lasso_meets_its_optimality_conditions_also_without_a_column()
    {
        var x = new Rng(26).NormalMatrix(80, 301);
        Array.ForEach(x, column => Vectors.Scale(column, 1 / Vectors.Norm(column)));
        Vectors.AddCombination(x[300], 1, x[..3], [1, -0.8, 0.6]);
        var lambda = 0.7 * ScaledLasso.Universal(300, 80);

        var whole = new ScaledLasso(x[..300], [.. Enumerable.Range(0, 300).Select(j => new ColumnGroup(j, 1))], x[300], lambda);

        Assert.Equal([0, 1, 2], whole.Support[..3]);
        Assert.All([(whole, -1), (whole.Without(1), 1)], pair =>
        {
            var (fit, without) = pair;
            var pulls = Array.ConvertAll(x[..300], column =>
                Math.Abs(Vectors.Dot(column, fit.Residual)) / Vectors.Norm(fit.Residual) / lambda
            );
            Assert.True(fit.Converged);
            Assert.All(fit.Support, j => Assert.Equal(1, pulls[j], 0.01));
            Assert.InRange(pulls.Where((_, j) => j != without).Max(), 0, 1.01);
            Assert.DoesNotContain(without, fit.Support);
        });
    }

    [Fact]
    public void The_count_of_rivals_is_what_drawn_knockoffs_give()
    {
        var rng = new Rng(26);
        var (centres, spreads) = (rng.NormalMatrix(50, 1)[0], Enumerable.Range(0, 50).Select(_ => rng.NextUniform()).ToArray());
        var rivals = new Rivals(centres, spreads);

        var drawn = rng.NormalMatrix(50, 20_000)
            .Average(z => z.Where((value, k) => Math.Abs(centres[k] + spreads[k] * value) >= 2.5).Count());

        Assert.Equal(drawn, rivals.Beating(2.5), 0.03);
        Assert.Equal(2.5, rivals.Needed(rivals.Beating(2.5)), 1e-6);
    }

    private static RunResult Run(Table table, string stages) =>
        new Analysis(Bundled.Catalog, Stages.Settings(stages), new(table, null, [], [])).Run(new(1));
}

using System.Text.Json.Nodes;
using KnockoffPipeline.Core;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>Events and trials as people record them, from a file to the result.</summary>
public class EventTests
{
    private const string Cox = "family: cox, event: event, start: start";

    [Theory]
    [InlineData("histories", "histories", $"{Cox}, strata: [arm, late], offset: o", "pooled")]
    [InlineData("late", "late", Cox, "within between")]
    [InlineData("late", "stratified", $"{Cox}, strata: [id]", "within")]
    [InlineData("matched", "matched", "family: binomial, offset: o", "within")]
    [InlineData("trials", "trials", "family: binomial, trials: n, offset: o", "within between")]
    [InlineData("graded", "graded", "family: ordinal, offset: o", "within between")]
    public void The_selection_and_the_refit_agree_with_R(string file, string fit, string keys, string levels)
    {
        var table = Table(file, keys);
        var run = Run(new(table, null, [], []));
        var chosen = run.Levels.Select(level => RefitCases.Selecting(level.Name, Part.Whole, "x", "b"));

        var refit = RefitCases.Fit(Stages.Settings("aggregate: {rule: t-test}"), [table], [.. chosen]);

        var terms = refit.Terms.Where(term => term.Role == TermRole.Selected).ToList();
        var judged = run.Levels.SelectMany(level =>
            Stages.Fitted(table, level.Name, "aggregate: {rule: t-test}").First.Fit.Value.Estimates
        );
        Assert.Equal(levels, string.Join(' ', run.Levels.Select(level => level.Name.Name)));
        Close.To(Expected(fit, "coefficients"), [.. judged], 5e-4);
        Close.To(Expected(fit, "coefficients"), [.. terms.Select(term => term.Estimate)], 5e-4);
        Close.To(Expected(fit, "se"), [.. terms.Select(term => term.Se)], 1e-3);
    }

    [Fact]
    public void The_jackknife_of_histories_is_a_little_above_survivals_sandwich()
    {
        var table = Table("histories", $"{Cox}, strata: [arm, late], offset: o");

        var robust = Stages.Fitted(table, Level.Pooled, "aggregate: {rule: t-test}").First.Fit.Value.Covariance.Value;

        Assert.All(Expected("histories", "robust").Zip(Matrices.Diagonal(robust)), pair =>
            Assert.InRange(Math.Sqrt(pair.Second) / pair.First, 1, 1.12)
        );
    }

    [Theory]
    [InlineData("start-stop-survival", "cluster: patient, response: tstop, family: cox, event: died", "switched", 0.72, "")]
    [InlineData("person-period", "cluster: customer, response: left", "moved", 0.89, "risk")]
    public void A_treatment_that_switches_on_is_not_taken_for_a_cause(
        string name,
        string load,
        string idle,
        double p,
        string firm
    )
    {
        var run = Run(Loading.Init(Loading.Case(name), load).Loaded);

        var level = Assert.Single(run.Levels);
        Assert.Equal((Level.Pooled, false), (level.Name, level.InDoubt));
        Assert.Empty(level.Fit!.Random);
        Assert.Equal(p, level.Variables.Single(variable => variable.Name == idle).PValue!.Value, 0.04);
        Assert.All(level.Variables.Where(variable => variable.Name == firm), own =>
            Assert.InRange(own.AdjustedP!.Value, 0, 0.001)
        );
        Assert.Contains("so the levels were not separated", ReportTests.TextOf(run));
    }

    [Theory]
    [InlineData("binomial", "exclude: [month]", true)]
    [InlineData("binomial", "adjust: [month], categorical: [month]", false)]
    [InlineData("gaussian", "time: month", false)]
    public void Periods_until_an_event_are_in_doubt_without_a_baseline(string family, string time, bool isDoubted)
    {
        var load = RoleTests.Settings($"cluster: customer, response: left, family: {family}, {time}");

        var level = Assert.Single(Run(new(Loading.FromText(Loading.Case("person-period"), load).Table, null, [], [])).Levels);

        Assert.Equal(isDoubted, level.InDoubt);
    }

    [Fact]
    public void Matched_pairs_get_the_conditional_odds_ratio_and_name_what_they_were_matched_on()
    {
        var loaded = Loading.Init(Loading.Case("matched-pairs"), "cluster: pair, response: case").Loaded;
        var age = loaded.Table.Cluster!.Map((pair, _) => pair % 40) with { Name = "age", Categories = null };

        var run = Run(loaded with { Table = loaded.Table.WithPredictors(age) }, "select: {control: {pfer: 0.05}}");

        Assert.Equal(Fitting.ConditionalLikelihood, Assert.Single(run.Levels).Fit!.Method);
        Assert.Equal(1.94, Math.Exp(run.Refit!.Terms.Single(term => term.Name == "x1").Estimate), 0.01);
        Assert.Contains(run.Warnings, warning => warning.Contains("'age' is constant within the matched sets"));
    }

    [Theory]
    [InlineData("{family: binomial, events: 0.03}", "size: 5")]
    [InlineData("{family: binomial, events: 0.1}", "size: {min: 1, max: 4}")]
    [InlineData("{family: binomial, events: 0.5}", "size: 2")]
    [InlineData("{family: cox, censoring: 0.1}", "size: {min: 1, max: 3}")]
    public void Ordinary_clusters_are_taken_for_no_other_kind(string response, string size)
    {
        var scenario = $"clusters: 150, {size}, within: {{count: 6}}, effects: {{within: {{X1: 3}}}}, response: {response}";

        var kinds = Enumerable.Range(1, 50).Select(number => ClusterKinds.ofTable(Stages.Simulate(scenario, number)));

        Assert.All(kinds, kind => Assert.Equal(ClusterKind.Sample, kind));
    }

    [Fact]
    public void Trials_give_the_estimates_of_a_row_for_each_and_a_linear_offset_comes_off_the_response()
    {
        var table = Table("trials", "family: binomial, trials: n");
        var (successes, trials) = (table.Response.Values, table.Trials!.Values);
        var each = trials
            .SelectMany((n, row) => Enumerable.Range(0, (int)n).Select(k => (Row: row, Y: k < successes[row] ? 1.0 : 0)))
            .ToList();
        var spread = table.Map(column => column with { Values = [.. each.Select(one => column.Values[one.Row])] });
        var shifted = Table("graded", "offset: o");
        static double[] Estimates(Table data) =>
            Stages
                .Fitted(data, Level.Pooled, "aggregate: {rule: t-test}, decompose: {by: none, means: false}")
                .First.Fit.Value.Estimates;

        Close.To(
            Estimates(table),
            Estimates(spread with { Trials = null, Response = new("y", [.. each.Select(one => one.Y)]) }),
            1e-5
        );
        Close.To(
            Estimates(shifted),
            Estimates(
                shifted with
                {
                    Offset = null,
                    Response = shifted.Response.Map((y, row) => y - shifted.Offset!.Values[row]),
                }
            ),
            1e-12
        );
    }

    private static Table Table(string file, string keys) =>
        Loading
            .FromFile(
                Repository.PathOf($"tests/oracles/events/{file}.csv"),
                RoleTests.Settings($"cluster: id, response: y, predictors: [x, b], {keys}")
            )
            .Table;

    private static RunResult Run(LoadedTable loaded, string stages = "") =>
        new Analysis(Bundled.Catalog, Stages.Settings(stages), loaded).Run(new Execution(1));

    private static double[] Expected(string fit, string field) =>
        [
            .. JsonNode.Parse(File.ReadAllText(Repository.PathOf("tests/oracles/events/events.json")))![fit]![field]!
                .AsArray()
                .GetValues<double>(),
        ];
}

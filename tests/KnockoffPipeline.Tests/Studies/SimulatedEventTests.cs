using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Rates;

namespace KnockoffPipeline.Tests;

/// <summary>Simulated follow-up, trials, offsets and matched sets, measured without the stages and then with them.</summary>
public class SimulatedEventTests
{
    private const string Treated =
        "clusters: 8000, size: 6, within: {count: 1}, switches: X1, effects: {within: {X1: 0.7}}, errors: {cluster-variance: 0}";

    [Theory]
    [InlineData("until-event", 1)]
    [InlineData("recurrent", 1000)]
    public void A_followed_person_has_successive_intervals_and_the_hazard_of_the_moment(string followUp, int mostEvents)
    {
        var table = Stages.Simulate(
            $"{Treated}, response: {{family: cox, follow-up: {followUp}, late-entry: 0.5, censoring: 0.4}}"
        );
        var (start, stop, events, x) = (
            table.Start!.Values,
            table.Response.Values,
            table.Event!.Values,
            table.Predictors[0].Values
        );
        var persons = Rows(table).GroupBy(row => table.Cluster!.Values[row]).ToList();
        double Rate(int arm) =>
            Rows(table).Where(row => x[row] == arm).Sum(row => events[row])
            / Rows(table).Where(row => x[row] == arm).Sum(row => stop[row] - start[row]);

        Assert.All(persons.SelectMany(rows => rows.Skip(1)), row =>
            Assert.True(start[row] == stop[row - 1] && x[row] >= x[row - 1] && (mostEvents > 1 || events[row - 1] == 0))
        );
        Assert.Equal(0.7, Math.Log(Rate(1) / Rate(0)), 0.07);
        Assert.Equal(0.4, persons.Average(rows => rows.All(row => events[row] == 0) ? 1.0 : 0), 0.02);
        Assert.Equal(0.5, persons.Average(rows => start[rows.First()] > 0 ? 1.0 : 0), 0.02);
        Assert.Equal(mostEvents > 1, persons.Exists(rows => rows.Sum(row => events[row]) > 1));
    }

    [Theory]
    [InlineData("follow-up: until-event, events: 0.15")]
    [InlineData("trials: {min: 1, max: 30}, events: 0.15")]
    [InlineData("trials: 10, events: 0.15, overdispersion: 0.5")]
    public void Periods_and_trials_have_the_odds_ratio(string keys)
    {
        var table = Stages.Simulate(
            $"{Treated.Replace("0.7}", "0.7}, between: {X1: 0.7}")}, response: {{family: binomial, {keys}}}"
        );
        double Odds(int arm)
        {
            var rows = Rows(table).Where(row => table.Predictors[0].Values[row] == arm).ToList();
            var successes = rows.Sum(row => table.Response.Values[row]);
            return successes / (rows.Sum(row => table.Trials?.Values[row] ?? 1) - successes);
        }

        Assert.Equal(0.7, Math.Log(Odds(1) / Odds(0)), 0.08);
    }

    [Fact]
    public void A_matched_set_has_its_cases_with_chances_in_proportion_to_their_odds()
    {
        var table = Stages.Simulate(
            "clusters: 20000, size: 3, within: {count: 1}, binary: X1, effects: {within: {X1: 0.7}}, response: {family: binomial, matched: 2}"
        );
        var (x, y) = (table.Predictors[0].Values, table.Response.Values);
        var sets = Rows(table).Chunk(3).ToList();

        // The one exposed row is the control with the chance 1 / (1 + 2 × odds).
        var controls = sets.Where(rows => rows.Sum(row => x[row]) == 1).Average(rows => rows.Sum(row => x[row] * (1 - y[row])));

        Assert.All(sets, rows => Assert.Equal(2, rows.Sum(row => y[row])));
        Assert.Equal(1 / (1 + 2 * Math.Exp(0.7)), controls, 0.015);
    }

    [Theory]
    [InlineData("cox, late-entry: 0.8", "start")]
    [InlineData("cox, strata: 4", "strata")]
    [InlineData("poisson, offset-sd: 0.7", "offset")]
    public void The_PFER_holds_unless_a_part_of_the_design_is_ignored(string response, string part)
    {
        const string method = "aggregate: {rule: t-test}, select: {control: {pfer: 0.2}}";
        var scenario =
            "clusters: 200, size: 1, between: {count: 5}, design-by: {Z4-Z5: 1}, effects: {between: {Z1: 0.5}}, "
            + $"errors: {{cluster-variance: 0}}, response: {{family: {response}}}";

        var rates = Stages.Rates(scenario, 40, "pooled", method, $"{method}, load: {{ignore: {part}}}");

        AssertHolds(rates[0].Pfer, 0.2, rates[0].Tpr, 0.9);
        AssertBreaks(rates[1].Pfer, 0.2);
    }

    [Theory]
    [InlineData("cox, follow-up: until-event, strata: 2", "event: event, start: start, strata: stratum", "pooled")]
    [InlineData("cox, follow-up: recurrent", "event: event, start: start", "pooled")]
    [InlineData("binomial, follow-up: until-event, events: 0.2", "time: time", "pooled")]
    [InlineData("binomial, matched: 1", "exclude: time", "within")]
    [InlineData("binomial, trials: 5, overdispersion: 1", "trials: trials, exclude: time", "within")]
    [InlineData("poisson, offset-sd: 0.5", "offset: offset, exclude: time", "between")]
    [InlineData("ordinal", "exclude: time", "within")]
    public void Both_checks_run_on_what_simulate_writes(string response, string keys, string level)
    {
        using var scratch = new Scratch();
        scratch.Write(
            "study.yaml",
            $"scenarios: {{name: s, clusters: 100, size: 4, within: {{count: 4}}, switches: X4, response: {{family: {response}}}}}"
        );
        scratch.Write(
            "p.yaml",
            $"load: {{file: data.csv, cluster: cluster, response: y, family: {response.Split(',')[0]}, {keys}}}\naggregate: {{rule: t-test}}"
        );
        Tool.Run(scratch.Folder, "simulate", "study.yaml", "--out", ".").Succeeded();

        var output = Tool.Run(scratch.Folder, "check", "p.yaml", "--runs", "24").Succeeded().Output;

        Assert.Matches($@"(?s)\n{level} [^\n]* 4 [^\n]* the target.*\n{level} [^\n]* [1-4]\.\d standard errors", output);
        Assert.DoesNotContain("ABOVE", output);
    }

    private static IEnumerable<int> Rows(Table table) => Enumerable.Range(0, table.Response.Rows);
}

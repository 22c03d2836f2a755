using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Tests;

/// <summary>The keys of designs, families, terms and rules: reading, refusals and the resolved pipeline.</summary>
public class DesignKeyTests
{
    private const string Rows = "knockoffs: {generator: gaussian}";

    [Theory]
    [InlineData(
        "cluster: id, sampling-weights: w",
        Rows,
        "line 1: 'sampling-weights' is not possible for 'gaussian' with 'lasso-cv'. It needs one of the generators fixed-x"
    )]
    [InlineData("cluster: id, crossed: item", "levels: {item: {" + Rows + "}}", "'crossed' is not possible for 'gaussian'")]
    [InlineData("family: poisson", "select: {selector: elastic-net}", "'family: poisson' is not possible for 'elastic-net'")]
    [InlineData("family: binomial", "decompose: {errors: independent}", "line 2: 'family: binomial' needs robust errors")]
    [InlineData("cluster: id", "decompose: {means: contextual}\n" + Rows, "line 2: 'means: contextual' is not possible")]
    [InlineData("cluster: id", "decompose: {means: contextual, by: none}", "Use 'by: level'")]
    [InlineData("cluster: id", "decompose: {means: context}", "takes true, false or contextual")]
    [InlineData("cluster: id, slopes: {id: [x]}", "decompose: {errors: independent}", "'slopes' needs robust errors")]
    [InlineData("cluster: id, time: t, family: binomial", "decompose: {serial: true}", "not possible with 'family: binomial'")]
    [InlineData("cluster: id, time: t, crossed: item", "decompose: {serial: true}", "'serial' is not possible with 'crossed'")]
    [InlineData("cluster: id", "decompose: {serial: true}", "Name a 'time'")]
    [InlineData("time: t", "decompose: {serial: true}", "Name a 'cluster'")]
    [InlineData("cluster: id, time: t", "decompose: {serial: true, by: none}", "Use 'by: level'")]
    [InlineData("crossed: item", "", "'crossed' needs a 'cluster'")]
    [InlineData("sampling-weights: {clusters: w}", "", "weights of clusters need a 'cluster'")]
    [InlineData("family: cox", "", "needs 'event'")]
    [InlineData("event: died", "", "Use 'family: cox'")]
    [InlineData("exposure: years", "", "Use 'family: poisson'")]
    [InlineData("order: [a, b]", "", "Use 'family: ordinal'")]
    [InlineData("cluster: ", "", "'cluster' has no value")]
    [InlineData("cluster: id", "terms: {groups: {g: [a, b], h: [b, c]}}", "'b' is in both 'g' and 'h'")]
    [InlineData("cluster: id", "terms: {interactions: [a, b]}", "Each pair has brackets of its own")]
    [InlineData("cluster: id", "terms: {interactions: [[a, a]]}", "paired with itself")]
    [InlineData("cluster: id", "terms: {interactions: [[a, b], [b, a]]}", "listed twice")]
    [InlineData("cluster: [school, id]", "levels: {schol: {}}", "line 2: there is no level 'schol'. Did you mean 'school'?")]
    [InlineData("cluster: [school, id]", "levels: {id: {}}", "innermost cluster is 'between'")]
    [InlineData("cluster: id", "aggregate: {rule: calibrated}\n" + Rows, "line 2: the calibrated rule is not possible")]
    public void What_cannot_be_valid_is_refused_with_a_remedy(string load, string rest, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Read(load, rest)).Message);

    [Theory]
    [InlineData("family: binomial", "aggregate: {rule: t-test}\n" + Rows)]
    [InlineData("cluster: id", "decompose: {means: contextual, errors: independent}\nlevels: {within: {" + Rows + "}}")]
    [InlineData("cluster: id, sampling-weights: w", "levels: {pooled: {" + Rows + "}}")]
    public void A_method_is_judged_only_where_it_runs(string load, string rest) =>
        Assert.True(Read(load, rest).Defaults.Method.SamplesMoments);

    [Theory]
    [InlineData("aggregate: {rule: calibrated}\nselect: {selector: mlr}", "Calibrated", 1)]
    [InlineData("aggregate: {rule: t-test}", "TTest", 1)]
    [InlineData("aggregate: {threshold: 0.6}", "Frequency", 3)]
    [InlineData("select: {selector: lasso, control: {fdr: 0.1}}", "EValues", 3)]
    [InlineData("knockoffs: {generator: fixed-x}", "Frequency", 1)]
    public void The_rule_follows_from_what_is_written(string stages, string rule, int methods)
    {
        var level = Read("cluster: id", stages).Defaults;

        Assert.Equal((rule, methods), (level.Rule.ToString(), level.Candidates.Count()));
    }

    [Fact]
    public void An_outer_level_is_overridden_by_its_columns_name()
    {
        var settings = Read("cluster: [school, id]", "levels: {school: {select: {control: {pfer: 3}}}}");

        Assert.Equal((3, 1), (settings.For(new Level("School")).Control.Target, settings.For(Level.Between).Control.Target));
    }

    [Fact]
    public void The_resolved_pipeline_holds_every_key_and_resolves_to_itself()
    {
        const string Resolved = $$"""
            {{OutputFolder.PipelineMark}}
            format: 1
            seed: 1
            load:
              file: /a.csv
              cluster: [school, id]
              time: t
              sampling-weights: {rows: w, clusters: v}
              response: out
              predictors: [a, b]
              missing-codes: {a: ["9"]}
              match-case: false
              missing: drop
            terms:
              groups: {g: [a, b]}
              interactions: [[a, b]]
              modifiers-of: a
              curves: [b]
            decompose:
              by: level
            levels:
              within:
                decompose:
                  means: true
                  weights: precision
                  errors: auto
                  serial: true
                select:
                  control: {kfwer: {k: 2, alpha: 0.1} }
                aggregate:
                  rule: t-test
              school:
                decompose:
                  means: contextual
                  weights: equal
                  errors: auto
                knockoffs:
                  generator: fixed-x
                  draws: 11
                  options: OPTIONS
                select:
                  selector: lasso
                  options: OPTIONS
                  control: {fdr: 0.1}
                aggregate:
                  rule: calibrated

            """;
        static Column Named(string name) => new(name, []);
        static LevelResult Ran(string name, string? generator, Rule rule) =>
            new()
            {
                Name = new Level(name),
                Variables = [],
                Rows = 0,
                Control = new Control(ControlKind.Pfer, 1),
                Method = new MethodUsed(generator, "", 11, ErrorModel.Robust, null, false, null) { Rule = rule },
            };
        var table = new Table(Named("id"), Named("out"), [Named("a"), Named("b")], []) { Outer = [Named("school")] };

        var written = PipelineWriter.Write(
            PipelineReaderTests.Read(Resolved.Replace("OPTIONS", "{}")),
            table,
            [Ran("within", null, Rule.TTest), Ran("school", "fixed-x", Rule.Calibrated)]
        );

        static IEnumerable<string> Portable(string text) =>
            text.Replace("} }", "}}").Split('\n').Select(line => line.Contains("options:") || line.Contains("file:") ? "" : line);
        Assert.Equal(Portable(Resolved), Portable(written));
    }

    private static PipelineSettings Read(string load, string rest) =>
        PipelineReaderTests.Read($"load: {{file: a.csv, response: y, {load}}}\n{rest}");
}

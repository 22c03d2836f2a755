namespace KnockoffPipeline.Tests;

public class CheckCommandTests
{
    [Theory]
    [InlineData("auto", "(within|at) the target")]
    [InlineData("independent", "ABOVE THE TARGET")]
    public void Decoys_expose_ignored_serial_correlation_in_unequal_clusters(string errors, string verdict)
    {
        using var scratch = new Scratch();
        scratch.Write(
            "study.yaml",
            "scenarios: {name: s, clusters: 60, size: {min: 1, max: 30}, within: {count: 12, serial: 0.85}, "
                + "effects: {within: {X1-X12: 0.5}}, errors: {serial: 0.85}}"
        );
        scratch.Write(
            "p.yaml",
            $"load: {{file: data.csv, cluster: cluster, response: y, exclude: time}}\ndecompose: {{errors: {errors}}}\nknockoffs: {{draws: 31}}"
        );
        Tool.Run(scratch.Folder, "simulate", "study.yaml", "--out", ".").Succeeded();

        var outcome = Tool.Run(scratch.Folder, "check", "p.yaml").Succeeded();

        Assert.Matches($@"within +fixed-x \+ lasso +12 .* {verdict}", outcome.Output);
        Assert.Matches(@"between +fixed-x \+ lasso +12 ", outcome.Output);
    }

    [Theory]
    [InlineData("auto", "(within|at) the target")]
    [InlineData("independent", "ABOVE THE TARGET")]
    public void Planted_effects_expose_a_shared_slope_that_decoys_cannot(string errors, string verdict)
    {
        using var scratch = new Scratch();
        scratch.Write(
            "study.yaml",
            "scenarios: {name: s, clusters: 60, size: 30, within: {count: 9}, errors: {shared-slope-sd: 0.5}}"
        );
        scratch.Write(
            "p.yaml",
            $"load: {{file: data.csv, cluster: cluster, response: y, exclude: time}}\ndecompose: {{errors: {errors}, means: false}}"
        );
        Tool.Run(scratch.Folder, "simulate", "study.yaml", "--out", ".").Succeeded();

        var output = Tool.Run(scratch.Folder, "check", "p.yaml").Succeeded().Output;

        Assert.Matches(@"within +fixed-x \+ lasso +9 .* (within|at) the target", output);
        Assert.Matches($@"within +fixed-x \+ lasso +[2-5]\.\d standard errors .* {verdict}", output);
        Assert.Contains("within: X1 0.", output);
    }

    [Fact]
    public void Both_checks_cover_every_level_and_kind_of_term()
    {
        using var scratch = new Scratch();
        scratch.Write(
            "study.yaml",
            "scenarios: {name: s, outer: {school: {units: 50, count: 1}}, clusters: 3, size: 6, crossed: {item: {units: 50, count: 1}}, within: {count: 3}}"
        );
        scratch.Write(
            "p.yaml",
            "load: {file: data.csv, cluster: [school, cluster], crossed: item, time: time, response: y}\n"
                + "terms: {curves: [X1], groups: {pair: [X2, X3]}, interactions: [[X1, X2]]}\ndecompose: {means: contextual}"
        );
        Tool.Run(scratch.Folder, "simulate", "study.yaml", "--out", ".").Succeeded();

        var output = Tool.Run(scratch.Folder, "check", "p.yaml", "--runs", "12").Succeeded().Output;

        Assert.All(["within", "between", "school", "item"], level =>
            Assert.Matches($@"(?s)\n{level} +fixed-x \+ lasso +[1-9] .*\n{level} +fixed-x[^\n]* standard errors", output)
        );
    }
}

namespace KnockoffPipeline.Tests;

public class CheckCommandTests
{
    [Theory]
    [InlineData("auto", "within the target")]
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
}

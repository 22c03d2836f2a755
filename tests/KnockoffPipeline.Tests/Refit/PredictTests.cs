using System.Globalization;
using KnockoffPipeline.Core;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Tests;

/// <summary>Predictions from a folder of results. The R package's tests hold them against lme4's.</summary>
public sealed class PredictTests : IDisposable
{
    private const string Products = "terms: {curves: [X1], interactions: [[X1, X2], [X3, Z1], [X2, X3]]}";
    private const string Nested = "outer: {school: {units: 14, count: 1}}, clusters: 5";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("size: {min: 1, max: 9}", "cluster: cluster, exclude: time", Products, true)]
    [InlineData(
        "time: {}",
        "cluster: cluster, time: time",
        "terms: {groups: {pair: [X1, X3]}}\ndecompose: {means: contextual}",
        true
    )]
    [InlineData("size: {min: 1, max: 200}, clusters: 12", "cluster: cluster, time: time", "", true)]
    [InlineData("size: 5", "cluster: cluster, exclude: time", $"{Products}\ndecompose: {{by: none, means: true}}", true)]
    [InlineData("size: 5", "exclude: [time, cluster]", Products, true)]
    [InlineData(Nested, "cluster: [school, cluster], exclude: time", Products, true)]
    [InlineData($"{Nested}, size: {{min: 1, max: 9}}", "cluster: [school, cluster], exclude: time", Products, false)]
    [InlineData("outer: {school: {units: 4}}, clusters: 20", "cluster: [school, cluster], exclude: time", "", false)]
    [InlineData(
        "size: 12, crossed: {item: {units: 12, count: 1}}",
        "cluster: cluster, crossed: item, exclude: time",
        Products,
        true
    )]
    [InlineData(
        "crossed: {item: {units: 4}}, response: binomial",
        "cluster: cluster, crossed: item, family: binomial, exclude: time",
        "",
        true
    )]
    [InlineData("time: {}, errors: {slope-sd: 1}", "cluster: cluster, time: time, slopes: {cluster: [time, X2, X3]}", "", true)]
    [InlineData("clusters: 12, size: 300, time: {}", "cluster: cluster, time: time", "", true)]
    [InlineData("crossed: {item: {units: 30, count: 1}}", "cluster: cluster, crossed: item, exclude: time", Products, false)]
    [InlineData("time: {}", "cluster: cluster, time: time", "decompose: {serial: true}", true)]
    [InlineData("sampling: {rows: {X1: 1}}", "cluster: cluster, sampling-weights: weight, exclude: time", Products, false)]
    [InlineData(
        "response: {family: poisson, exposure-sd: 1, offset-sd: 1}",
        "cluster: cluster, family: poisson, exposure: exposure, offset: offset, exclude: time",
        Products,
        true
    )]
    [InlineData("response: ordinal", "cluster: cluster, family: ordinal, exclude: time", "", true)]
    [InlineData("response: {family: binomial, matched: 2}", "cluster: cluster, family: binomial, exclude: time", "", true)]
    [InlineData(
        "response: {family: cox, follow-up: recurrent}",
        "cluster: cluster, family: cox, event: event, start: start",
        Products,
        true
    )]
    public void The_data_give_the_refits_own_linear_predictor(string scenario, string load, string more, bool meansArePlain)
    {
        var refit = Analyse(scenario, load, more);
        var table = refit.Data!();
        var slopes = refit.Terms.Where(term => term.Role != TermRole.Intercept).ToList();
        var intercept = refit.Terms.Count - slopes.Count == 1 ? refit.Terms[0].Estimate : (double?)null;
        double Expected(int row) =>
            slopes.Zip(table.Predictors).Sum(pair => pair.First.Estimate * pair.Second.Values[row])
            + Math.Log(table.Exposure?.Values[row] ?? 1)
            + (table.Offset?.Values[row] ?? 0);

        var known = Fixed("data.csv");

        Assert.True(slopes.Count > 3);
        Assert.All(known.Index(), row =>
            Assert.Equal(Expected(row.Index) + (intercept ?? known[0] - Expected(0)), row.Item, 1e-7)
        );
        Assert.All(known.Zip(refit.Fitted!().Columns.Single(column => column.Name == "fixed").Values), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-9)
        );

        // Under other ids, the same rows have the same means.
        string[] ids = ["school", "cluster", "item"];
        var renamed = Fixed(Edited((name, cell) => ids.Contains(name) ? $"new{cell}" : cell));
        Assert.Equal(meansArePlain, known.Zip(renamed).All(pair => Math.Abs(pair.First - pair.Second) < 1e-7));
    }

    [Fact]
    public void A_known_cluster_keeps_its_means_when_a_row_changes()
    {
        var refit = Analyse(Nested, "cluster: [school, cluster], exclude: time", "");
        double Slope(string name, Level level) => refit.Terms.Single(term => term.Name == name && term.Level == level).Estimate;
        static string Raised(string cell) =>
            (double.Parse(cell, CultureInfo.InvariantCulture) + 1).ToString(CultureInfo.InvariantCulture);

        var changed = Fixed(Edited((name, cell) => name is "X1" or "Z2" ? Raised(cell) : cell, rows: 1));

        Assert.Equal(Slope("X1", Level.Within) + Slope("Z2", Level.Between), changed.Single() - Fixed("data.csv")[0], 1e-9);
    }

    [Theory]
    [InlineData("log")]
    [InlineData("clr")]
    [InlineData("rank")]
    public void The_features_of_a_few_samples_get_the_scale_of_all(string transform)
    {
        var refit = Analyse(
            "features: [X1, Z2, Z3]",
            $"cluster: cluster, exclude: time, features: {{file: features.csv, transform: {transform}}}",
            ""
        );
        var few = scratch.Write(
            "few.csv",
            string.Join(
                '\n',
                File.ReadLines(scratch.PathOf("features.csv")).Select(line => string.Join(',', line.Split(',')[..4]))
            )
        );

        var predicted = Fixed("data.csv", few);

        Assert.Equal(refit.Fitted!().Columns.Single(column => column.Name == "fixed").Values[..3], predicted[..3], (a, b) =>
            Math.Abs(a - b) < 1e-9
        );
        Assert.All(predicted[3..], value => Assert.True(double.IsNaN(value)));
        Assert.Contains("under --features", Tool.Run(scratch.Folder, "predict", "out", "data.csv").Errors);
    }

    [Fact]
    public void The_command_prints_chances_and_names_what_it_cannot_use()
    {
        Analyse("response: ordinal", "cluster: cluster, family: ordinal, exclude: time", "");
        Outcome Predict(string rows, string header = "cluster,X1,X2,X3,Z1,Z2") =>
            Tool.Run(scratch.Folder, "predict", "out", scratch.Write("new.csv", $"Z3,{header}\n0,{rows.Replace("\n", "\n0,")}"));

        var good = Predict("1,0,1,C2,0,0\nother,0,1,c2,0,0\n1,NA,1,c2,0,0").Succeeded();

        var lines = good.Output.TrimEnd().Split('\n');
        Assert.Equal(["row,link,p_1,p_2,p_3,p_4", "3,,,,,"], [lines[0], lines[3]]);
        Assert.Equal(1, lines[1].Split(',')[2..].Sum(cell => double.Parse(cell, CultureInfo.InvariantCulture)), 1e-12);
        Assert.Matches("(?s)New units of 'cluster', in 1 row,.*no prediction for 1 row", good.Errors);
        Assert.Contains("line 2, column 'X3': the model has no effect for 'c9'", Predict("1,0,1,c9,0,0").Errors);
        Assert.Contains("needs the column 'cluster'", Predict("0,1,c2,0,0", "X1,X2,X3,Z1,Z2").Errors);
        Assert.Contains("no column 'Z2'", Predict("1,0,1,c2,0", "cluster,X1,X2,X3,Z1").Errors);
        scratch.Write("out/predictor.json", scratch.Read("out/predictor.json").Replace("\"sum\"", "\"log\""));
        Assert.Contains("predictor.json is damaged", Predict("1,0,1,c2,0,0").Errors);
    }

    // Every candidate is selected.
    private RefitResult Analyse(string scenario, string load, string more)
    {
        var study = Stages.Study(
            $"within: {{count: 3}}, between: {{count: 3}}, binary: [X2, Z1], categorical: {{X3: 3}}, {scenario}"
        );
        var sample = Study.data(study, study.Scenarios[0], 1);
        AtomicFiles.WriteInPieces(scratch.Folder, StudyFiles.Data(study.Scenarios[0], sample.Table, sample.Time));
        var pipeline =
            $"load: {{file: data.csv, response: y, {load}}}\n{more}\naggregate: {{rule: t-test}}\nselect: {{control: {{pfer: 1000}}}}";
        using var analysis = Analysis.Open(
            YamlDocument.Open(scratch.Write("p.yaml", pipeline)),
            [],
            null,
            null,
            new Execution(1)
        );
        var result = analysis.Run(new Execution(1));
        Analysis.Save(result, scratch.PathOf("out"));
        return result.Refit!;
    }

    private double[] Fixed(string file, string? features = null)
    {
        var predictor = PredictorJson.Read(scratch.PathOf("out"));
        return Predict
            .linear(predictor, NewData.Read(scratch.PathOf(file), features, predictor, [], CancellationToken.None))
            .Item1;
    }

    private string Edited(Func<string, string, string> change, int rows = int.MaxValue)
    {
        var lines = File.ReadAllLines(scratch.PathOf("data.csv"));
        var changed = lines.Skip(1).Take(rows).Select(line => string.Join(',', lines[0].Split(',').Zip(line.Split(','), change)));
        return scratch.Write("edited.csv", string.Join('\n', changed.Prepend(lines[0])));
    }
}

using System.Text.RegularExpressions;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Runs each mix of family and design that the estimators allow, and holds what is said against what was fitted.</summary>
public partial class MethodsParagraphTests
{
    private const string Base = "within: {count: 3}, between: {count: 2}, effects: {within: {X1: 1}, between: {Z1: 1}}";
    private const string Clusters = "clusters: 60, size: 6";

    private static readonly Dictionary<string, (string Scenario, Feature Needs)> Designs = new()
    {
        ["one level"] = ("clusters: 300, size: 1", Feature.None),
        ["two levels"] = (Clusters, Feature.None),
        ["pooled"] = (Clusters, Feature.None),
        ["single rows"] = (Clusters, Feature.None),
        ["nested"] = ("outer: {school: {units: 12, variance: 0.5}}, clusters: 6, size: 6", Feature.None),
        ["crossed"] = ($"{Clusters}, crossed: {{item: {{units: 12, variance: 0.5}}}}", Feature.Crossed),
        ["row weights"] = (Clusters, Feature.SamplingWeights),
        ["cluster weights"] = (Clusters, Feature.SamplingWeights),
        ["contextual"] = (Clusters, Feature.Contextual),
        ["serial"] = ($"{Clusters}, time: {{trend: 0.1}}", Feature.Serial),
        ["imputed"] = ($"{Clusters}, missing: {{columns: X2, share: 0.1}}", Feature.Imputation),
    };

    private static readonly (Fitting Method, string Words)[] Methods =
    [
        (Fitting.LeastSquares, "by least squares"),
        (Fitting.Reml, "by restricted maximum likelihood"),
        (Fitting.Quadrature, "quadrature"),
        (Fitting.PartialLikelihood, "by partial likelihood"),
    ];

    public static TheoryData<string, string> Mixes =>
        [
            .. from family in Enum.GetValues<Family>()
            from design in Designs
            where Estimators.Allow(family, design.Value.Needs)
            select (family.ToString(), design.Key),
        ];

    [Theory]
    [MemberData(nameof(Mixes))]
    public void The_paragraph_says_what_the_records_say(string family, string design)
    {
        var run = Run(family, design);

        var text = ReportTests.TextOf(run);

        Assert.All(run.Levels, level => AssertSays(level.Fit!, run.Data, Selection().Matches(text), Variances().Matches(text)));
        AssertSays(run.Refit!.Fit!, run.Data, Refit().Matches(text), RefitErrors().Matches(text));
        Assert.All(run.Levels, level => Assert.Equal(level.Fit!.Random.Count > 0, level.Guarantee!.Contains("given")));
    }

    [Theory]
    [InlineData("two levels", "cluster", "")]
    [InlineData("pooled", "cluster", "")]
    [InlineData("cluster weights", "cluster", "")]
    [InlineData("row weights", "", "cluster")]
    [InlineData("single rows", "cluster", "row")]
    public void The_record_names_the_intercepts_that_were_and_were_not_fitted(string design, string fitted, string dropped)
    {
        var run = Run("Poisson", design);

        Assert.All(run.Levels.Select(level => level.Fit!).Append(run.Refit!.Fit!), fit =>
        {
            Assert.Equal(fitted, string.Concat(fit.Random.Select(effect => effect.Name)));
            Assert.Equal(dropped, string.Concat(fit.Dropped.Select(effect => effect.Name)));
            Assert.Equal(Stop.Converged, fit.Stop);
        });
        Assert.Equal(dropped != "", run.Warnings.Any(warning => warning.Contains($"no random intercept for '{dropped}'")));
    }

    private static void AssertSays(FitRecord fit, DataSummary data, MatchCollection models, MatchCollection variances)
    {
        bool Describes(string said) =>
            Methods.All(known => said.Contains(known.Words) == (known.Method == fit.Method))
            && said.Contains("with a normal random") == (fit.Random.Count > 0)
            && (
                data.Groupings.Count < 2
                || data.Groupings.All(own => said.Contains($"each {own.Name}") == fit.Random.Any(one => one.Name == own.Name))
            );
        Assert.Contains(models, said => Describes(said.Value));
        Assert.Contains(variances, said => said.Value.Contains("jackknife") == (fit.Sandwich != Correction.Cr2));
    }

    private static RunResult Run(string family, string design)
    {
        var effects = design == "one level" ? "between: {count: 3}, effects: {between: {Z1: 1}}" : Base;
        var table = Stages.Simulate($"{Designs[design].Scenario}, {effects}, response: {family.ToLowerInvariant()}");
        Column Weights(Func<double, int, double> weight) => table.Cluster!.Map(weight) with { Name = "w", Categories = null };
        table = design switch
        {
            "row weights" => table with { RowWeights = Weights((_, row) => 1 + row % 3) },
            "cluster weights" => table with { ClusterWeights = Weights((cluster, _) => 1 + cluster % 3) },
            "single rows" => table with
            {
                Outer = [table.Cluster!],
                Cluster = RefitCases.Clusters([.. table.Response.Values.Select((_, row) => (double)row)], "row"),
            },
            _ => table,
        };
        var stages = design switch
        {
            "pooled" => "decompose: {by: none}",
            "contextual" => "decompose: {means: contextual}",
            "imputed" => "load: {missing: impute, imputations: 2}",
            _ => "",
        };
        var settings = Stages.Settings($"aggregate: {{rule: t-test}}, {stages}");
        settings = settings with { Defaults = settings.Defaults with { Serial = design == "serial" } };
        var run = new Analysis(Bundled.Catalog, settings, new LoadedTable(table, null, [], [])).Run(new Execution(1));
        return run with { Levels = [.. run.Levels.Where(level => level.Method is not null)] };
    }

    [GeneratedRegex(@"he estimates were from [^.]*")]
    private static partial Regex Selection();

    [GeneratedRegex(@"ariances were [^.]*")]
    private static partial Regex Variances();

    [GeneratedRegex(@"were refitted in [^.]*")]
    private static partial Regex Refit();

    [GeneratedRegex(@"Their standard errors were [^.]*")]
    private static partial Regex RefitErrors();
}

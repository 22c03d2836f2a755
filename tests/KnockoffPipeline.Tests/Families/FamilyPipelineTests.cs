using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;
using static KnockoffPipeline.Tests.FamilyOracle;

namespace KnockoffPipeline.Tests;

/// <summary>From a table in any order of rows to each level's fit, against R's fits of the same model.</summary>
public class FamilyPipelineTests
{
    private const string Plain = "aggregate: {rule: t-test}";
    private static readonly int[] Shuffle = new Rng(1).Permutation(Data.Columns["g"].Length);
    private static readonly Level[] Nested = [Level.Within, Level.Between, new("school")];

    public static TheoryData<string> Responses => ["binary", "count", "grade", "time"];

    [Theory]
    [MemberData(nameof(Responses))]
    public void Each_level_of_nested_data_gets_its_block_of_one_model(string response)
    {
        var fits = NestedFits(response);

        Close.To(Data.Fits[response + "Nested"].Coefficients, [.. fits.SelectMany(fit => fit.Estimates)], 1e-3);
        Assert.All(fits, fit => Assert.Equal(["school"], fit.Stratum.Independent));
        Assert.Equal(response == "time" ? [] : ["school", "g"], fits[0].Record.Random.Select(effect => effect.Name));
    }

    [Fact]
    public void The_influences_are_near_the_changes_from_leaving_each_school_out()
    {
        var found = NestedFits("time")[..2].SelectMany(fit => fit.Sandwiches.Head.Influences.Value);

        foreach (var (exact, oneStep) in Data.Fits["timeNested"].Influences!.Zip(found))
            Close.To(exact, oneStep, 0.25 * Math.Sqrt(Vectors.Dot(exact, exact)));
    }

    [Theory]
    [InlineData("binary", "", null)]
    [InlineData("count", "", null)]
    [InlineData("grade", "", null)]
    [InlineData("time", "", null)]
    [InlineData("binary", "ByCluster", "clusterWeight")]
    [InlineData("grade", "ByRow", "rowWeight")]
    [InlineData("time", "ByRow", "rowWeight")]
    public void Columns_that_are_not_split_keep_the_random_intercept_and_the_weights(
        string response,
        string variant,
        string? weights
    )
    {
        var table = TableOf(response) with
        {
            RowWeights = variant == "ByRow" ? Numbers(weights!) : null,
            ClusterWeights = variant == "ByCluster" ? Numbers(weights!) : null,
        };

        var fit = Stages.Fitted(table, Level.Pooled, Plain + ", decompose: {by: none, means: false}").First.Fit.Value;

        Close.To(Data.Fits[response + variant].Coefficients[^3..], fit.Estimates, 1e-3);
    }

    [Theory]
    [InlineData("binary")]
    [InlineData("count")]
    [InlineData("grade")]
    public void Data_with_one_level_get_the_ordinary_model_with_its_adjusters(string response)
    {
        var table = TableOf(response) with { Cluster = null, Predictors = [Numbers("x"), Numbers("b")], Adjust = [Numbers("z")] };

        var fit = Stages.Fitted(table, Level.Pooled, Plain).First.Fit.Value;

        Close.To(Data.Fits[response + "Marginal"].Coefficients[^3..^1], fit.Estimates, 1e-3);
    }

    [Fact]
    public void A_contextual_effect_is_the_difference_of_two_levels_coefficients()
    {
        var b = Data.Fits["binaryNested"].Coefficients;

        var fit = Stages.Fitted(InSchools("binary"), Level.Between, Plain + ", decompose: {means: contextual}").First.Fit.Value;

        Close.To([b[2] - b[0], b[3] - b[1], b[4]], fit.Estimates, 1e-3);
    }

    [Fact]
    public void The_shipped_example_finds_that_wages_go_with_unions_at_both_levels()
    {
        using var scratch = new Scratch();

        var outcome = Tool.Run(Repository.Root, "run", "pipelines/union.yaml", "--out", scratch.PathOf("out")).Succeeded();

        Assert.Contains("logistic model, 1,064 events", outcome.Output);
        Assert.All(["within,wage,true", "between,wage,true", "between,married,false"], line =>
            Assert.Contains(line, scratch.Read("out/selection.csv"))
        );
    }

    private static Core.Fit[] NestedFits(string response) =>
        Array.ConvertAll(Nested, level => Stages.Fitted(InSchools(response), level, Plain).First.Fit.Value);

    private static Column Numbers(string name) => new(name, Matrices.Pick(Data.Columns[name], Shuffle));

    private static Column Ids(string name, int first, int count) =>
        Numbers(name).Map((id, _) => id - first) with
        {
            Categories = [.. Enumerable.Range(first, count).Select(id => $"{id}")],
        };

    private static Table InSchools(string response) => TableOf(response) with { Outer = [Ids("school", 0, 12)] };

    private static Table TableOf(string response) =>
        new(Ids("g", 1, 60), Numbers(response), [Numbers("x"), Numbers("b"), Numbers("z")], [])
        {
            Family = response switch
            {
                "binary" => Family.Binomial,
                "count" => Family.Poisson,
                "grade" => Family.Ordinal,
                _ => Family.Cox,
            },
            Exposure = response == "count" ? Numbers("exposure") : null,
            Event = response == "time" ? Numbers("event") : null,
        };
}

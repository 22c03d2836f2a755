using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>With 24,000 rows a bias shows in one run. So one run of each pair of features holds every null's |z| under 4.5.</summary>
public class MixTests
{
    private static readonly double Least = Tails.F(4.5 * 4.5, 1, double.PositiveInfinity);

    public static TheoryData<string, string, string, string, string> Mixes =>
        [.. Mix.Covering().Select(mix => (mix[0], mix[1], mix[2], mix[3], mix[4]))];

    [Theory]
    [MemberData(nameof(Mixes))]
    [InlineData("two levels", "gaussian", "rows", "none", "none")]
    [InlineData("two levels", "binomial", "rows", "none", "none")]
    [InlineData("two levels", "cox", "rows", "none", "none")]
    [InlineData("crossed outside", "gaussian", "none", "impute", "none")]
    [InlineData("two levels", "gaussian", "none", "impute", "product")]
    public void No_null_stands_out(string design, string family, string weights, string gaps, string terms)
    {
        var mix = new Mix(design, family, weights, gaps, terms);

        var levels = Pipeline.run(Stages.Context(explain: false), mix.Settings(), [], mix.Draw()).Levels;

        var all = levels.SelectMany(level => level.Variables.Select(own => (level.Name, own.Column, P: own.PValue))).ToList();
        Assert.DoesNotContain(all, own => own.Column.Contains('0') && !(own.P > Least));
        Assert.All(["x1", "z1", "s1"], name => Assert.Contains(all, own => own.Column == name && own.P < 0.01));
        Assert.All(["z0", "s0"], name => Assert.Contains(all, own => own.Column == name));
    }

    [Fact]
    public void Weighting_rows_and_not_pairs_makes_a_null_stand_out()
    {
        var table = new Mix("two levels", "gaussian", "rows", "none", "none").Draw();
        var (clusters, weights) = (Columns.clustering(table.Cluster!), table.RowWeights!.Values);
        IAbsorption centring = new Centring(clusters, weights);
        ColumnView[] columns =
        [
            .. table.Predictors.Take(3).Append(table.Response).Select(own => centring.Residuals(ColumnView.Of(own.Values))),
        ];

        var rows = RowProblem.Of(columns, weights, hasConstant: false, new());

        var estimate = new Cholesky(Matrices.Block(rows.Gram, 0, 3)).Solve(rows.Gram[3][..3])[2];
        var variance = new Cr2(rows, clusters, [new(0, 1)], areSampled: true).Covariance(new()).Matrix[0][0];
        Assert.InRange(Math.Abs(estimate) / Math.Sqrt(variance), 4.5, 100);
    }

    [Theory]
    [InlineData("rows", "none", true, false)]
    [InlineData("both", "none", true, false)]
    [InlineData("both", "none", false, true)]
    [InlineData("rows", "product", true, true)]
    public void What_pairing_cannot_correct_is_in_doubt_if_the_weights_are_informative(
        string weights,
        string terms,
        bool hasOwn,
        bool isDoubted
    )
    {
        var mix = new Mix("two levels", "gaussian", weights, "none", terms);
        var table = mix.Draw();
        table = hasOwn ? table : table with { ClusterWeights = null };
        var unrelated = table with { Response = table.Response.Map((_, row) => Math.Sin(row * row % 1009)) };
        bool[] Doubts(Table data) =>
            [.. Pipeline.run(Stages.Context(explain: false), mix.Settings(), [], data).Levels.Select(level => level.InDoubt)];

        Assert.Equal([isDoubted, isDoubted, false, false], [.. Doubts(table), .. Doubts(unrelated)]);
    }
}

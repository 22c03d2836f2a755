using System.Text.Json;
using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

public sealed class MomentSelectorTests
{
    private static readonly Oracle Fixture = JsonSerializer.Deserialize<Oracle>(
        File.ReadAllText(Repository.PathOf("tests/oracles/selectors/selectors.json")),
        JsonSerializerOptions.Web
    )!;

    [Fact]
    public void Entries_match_glmnets_path() =>
        AssertClose(Fixture.Entry, Score("lasso-entry", Problem(1)), 0.002 * Fixture.Entry.Max());

    [Fact]
    public void Mlr_matches_the_exact_posterior() =>
        AssertClose(Fixture.Mlr, Score("mlr", Problem(1), ("sweeps", 200_000)), 0.01);

    [Theory]
    [InlineData(1e-8)]
    [InlineData(1e8)]
    public void The_responses_unit_does_not_matter(double unit)
    {
        AssertClose(Score("mlr", Problem(1)), Score("mlr", Problem(unit)), 1e-9);
        AssertClose(Score("lasso-entry", Problem(1)), [.. Score("lasso-entry", Problem(unit)).Select(w => w / unit)], 1e-9);
    }

    [Fact]
    public void Beside_an_orthogonal_factor_entries_stay_near_the_exact_ones_and_the_factors_is_its_norm()
    {
        int[] places = [0, 1, 2, 3, 6, 7, 8, 9];
        var (gram, products) = (Matrices.Identity(12), new double[] { 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 3, 4 });
        for (var j = 0; j < 8; j++)
        {
            products[places[j]] = Fixture.Products[j];
            for (var k = 0; k < 8; k++)
                gram[places[j]][places[k]] = Fixture.Gram[j][k];
        }

        Variable[] variables = [.. Problem(1).Variables, new("factor", VariableKind.Categorical, 4, 2)];
        var w = Score("lasso-entry", Build(variables, gram, products, Fixture.Squares + 26, Fixture.Df, Fixture.Variance));
        AssertClose(Fixture.Entry, w[..4], 0.02 * Fixture.Entry.Max());
        Assert.Equal(-5 / Math.Sqrt(2), w[4], 1e-6);
    }

    [Theory]
    [InlineData("mlr")]
    [InlineData("lasso-entry")]
    public void A_strong_effect_leads_without_a_residual_variance_and_under_unit_noise(string name)
    {
        var random = new Rng(1);
        var (design, knockoffs) = (Calls.Numeric(random.NormalMatrix(40, 30)), random.NormalMatrix(40, 30));
        var wide = Core.MomentForm.ofRows(
            design,
            knockoffs,
            new Response(Array.ConvertAll(design.Columns[0], x => 3 * x + random.NextNormal()))
        );
        Assert.Null(wide.ResidualVariance);
        var unit = Build(
            Problem(1).Variables,
            Matrices.Identity(8),
            [5000, 1, 0, -1, 0.5, 0, 1, 0],
            1e9 + 25e6,
            1_000_000_000,
            1
        );
        Assert.All([Score(name, wide), Score(name, unit)], w => Assert.True(w[0] > w[1..].Max(Math.Abs)));
    }

    [Theory]
    [InlineData("mlr")]
    [InlineData("lasso-entry")]
    public void A_response_of_zeros_gives_zeros(string name) => Assert.Equal(new double[4], Score(name, Problem(0)));

    private static Moments Problem(double unit) =>
        Build(
            Calls.Numeric(Fixture.Gram[..4]).Variables,
            Fixture.Gram,
            Array.ConvertAll(Fixture.Products, product => unit * product),
            unit * unit * Fixture.Squares,
            Fixture.Df,
            unit * unit * Fixture.Variance
        );

    private static Moments Build(
        IReadOnlyList<Variable> variables,
        double[][] gram,
        double[] products,
        double squares,
        int df,
        double variance
    ) =>
        new()
        {
            Variables = variables,
            Gram = gram,
            Products = products,
            ResponseSquares = squares,
            DegreesOfFreedom = df,
            ResidualVariance = variance,
        };

    private static double[] Score(string name, Moments moments, params (string, object)[] options)
    {
        var selector = Bundled.Get<IMomentSelector>(name);
        return selector.Score(moments, Calls.With(selector, 1, options));
    }

    private static void AssertClose(double[] expected, double[] actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);

    private sealed record Oracle(
        double[][] Gram,
        double[] Products,
        double Squares,
        int Df,
        double Variance,
        double[] Entry,
        double[] Mlr
    );
}

using KnockoffPipeline.Numerics;
using static KnockoffPipeline.Tests.FamilyOracle;

namespace KnockoffPipeline.Tests;

/// <summary>Separation, aliases, boundaries and extreme scales in the likelihood models, and their degrees of freedom.</summary>
public class AwkwardLikelihoodTests
{
    [Theory]
    [InlineData("binary")]
    [InlineData("count")]
    [InlineData("grade")]
    [InlineData("time")]
    public void A_dummy_without_events_is_stabilised_alone_and_is_not_significant(string response)
    {
        var problem = Problem(response);
        var outcome = response == "time" ? problem.Events! : problem.Response;
        var rows = Enumerable.Range(0, outcome.Length).Where(i => outcome[i] == 0).Where((_, k) => k % 20 == 0).Take(3).ToList();
        double[] dummy = [.. outcome.Select((_, i) => rows.Contains(i) ? 1.0 : 0)];

        var fit = Solve(problem with { RowColumns = [dummy, .. problem.RowColumns] });

        var k = fit.Intercepts;
        Assert.Equal([k], fit.Stabilised);
        Assert.InRange(fit.Coefficients[k], -4, 0);
        Assert.InRange(fit.Coefficients[k] / Math.Sqrt(fit.Covariance[k][k]), -2.5, 0);
        Close.To(Data.Fits[response].Coefficients[k..], fit.Coefficients[(k + 1)..], 0.1);
    }

    [Theory]
    [InlineData("binary")]
    [InlineData("grade")]
    [InlineData("time")]
    public void A_copy_of_the_response_is_stabilised(string response)
    {
        var problem = Problem(response);

        var fit = Solve(problem with { RowColumns = [problem.Response, .. problem.RowColumns] });

        Assert.Contains(fit.Intercepts, fit.Stabilised);
        Assert.InRange(Math.Abs(fit.Coefficients[fit.Intercepts]), 1, 20);
    }

    [Theory]
    [InlineData("binary")]
    [InlineData("time")]
    public void Aliases_and_constants_get_zeros_and_change_nothing(string response)
    {
        var problem = Problem(response);
        var z = problem.ClusterColumns[0];

        var fit = Solve(problem with { ClusterColumns = [z, [.. z.Select(value => 3 - value)], Vectors.Filled(60, 0.1)] });

        Assert.Equal([fit.Intercepts + 3, fit.Intercepts + 4], fit.Aliased);
        Close.To([.. Solve(problem).Coefficients, 0, 0], fit.Coefficients, 1e-6);
        Close.To([.. Solve(problem).Influences, new double[60], new double[60]], fit.Influences, 1e-4);
    }

    [Theory]
    [InlineData("binary")]
    [InlineData("count")]
    [InlineData("time")]
    public void Origins_and_units_do_not_matter(string response)
    {
        var problem = Problem(response, "clusterWeight");
        var fit = Solve(problem);

        var moved = Solve(
            problem with
            {
                RowColumns =
                [
                    [.. problem.RowColumns[0].Select(x => 1e12 + 1e6 * x)],
                    problem.RowColumns[1],
                ],
                Weights = [.. problem.Weights!.Select(weight => 1e5 * weight)],
            }
        );

        var k = fit.Intercepts;
        Assert.Equal(fit.Coefficients[k], 1e6 * moved.Coefficients[k], 1e-6);
        Assert.Equal(Vectors.Norm(fit.Influences[k]), 1e6 * Vectors.Norm(moved.Influences[k]), 1e-5);
        Close.To(
            fit.Freedom([
                [k],
                [k, k + 1],
            ]),
            moved.Freedom([
                [k],
                [k, k + 1],
            ]),
            1e-3
        );
    }

    [Fact]
    public void Counts_in_the_millions_keep_their_random_intercept()
    {
        var problem = Problem("count");

        var fit = Solve(problem with { Response = [.. problem.Response.Select(count => 1e6 * (count + 1))] });

        Assert.Equal(LikelihoodStop.Converged, fit.InterceptStop);
        Assert.InRange(fit.InterceptSd, 0.3, 1.5);
    }

    [Fact]
    public void Clusters_that_are_more_alike_than_chance_have_a_variance_of_zero()
    {
        var problem = Problem("binary");
        problem = problem with { Response = [.. problem.Response.Select((_, i) => (double)(i % 2))] };

        var fit = Solve(problem);

        Assert.Equal((LikelihoodStop.Converged, 0), (fit.InterceptStop, fit.InterceptSd));
        Close.To(Solve(problem with { RandomIntercept = false }).Influences, fit.Influences, 1e-12);
    }

    [Fact]
    public void A_response_that_is_constant_in_clusters_gets_the_marginal_model()
    {
        var problem = Problem("binary") with { Response = [.. Data.Columns["g"].Select(g => g % 2)] };

        var fit = Solve(problem);

        Assert.Equal(LikelihoodStop.Diverged, fit.InterceptStop);
        Close.To(Solve(problem with { RandomIntercept = false }).Coefficients, fit.Coefficients, 1e-12);
    }

    [Fact]
    public void Degrees_of_freedom_count_the_units_and_the_events_that_inform_a_coefficient()
    {
        var rng = new Rng(3);
        double[] Draw(Func<int, bool> isOne) => [.. Enumerable.Range(0, 4000).Select(i => isOne(i) ? 1.0 : 0)];
        double[][] columns = [Draw(i => i % 2 == 0), Draw(i => i % 4 < 2), Draw(i => i < 100 && i % 20 < 10)];
        int[] starts = [.. Enumerable.Range(0, 201).Select(j => 20 * j)];
        LikelihoodFit WithShare(double share) =>
            Solve(
                new(LikelihoodKind.Logit, Draw(_ => rng.NextUniform() < share), columns, [], starts) { RandomIntercept = true }
            );

        var common = WithShare(0.5)
            .Freedom([
                [1],
                [1, 2],
                [3],
            ]);
        var rare = WithShare(0.005)
            .Freedom([
                [1],
            ]);

        Assert.InRange(common[0], 190, 199);
        Assert.InRange(common[1], 190, 199);
        Assert.InRange(common[2], 4, 6);
        Assert.InRange(rare[0], 15, 50);
    }
}

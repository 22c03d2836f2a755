using KnockoffPipeline.Numerics;
using static KnockoffPipeline.Tests.FamilyOracle;

namespace KnockoffPipeline.Tests;

/// <summary>The likelihood models against lme4, ordinal and survival, and against their own definitions.</summary>
public class LikelihoodOracleTests
{
    [Theory]
    [InlineData("binary", "")]
    [InlineData("sticky", "")]
    [InlineData("count", "")]
    [InlineData("grade", "")]
    [InlineData("time", "")]
    [InlineData("binary", "Marginal")]
    [InlineData("count", "Marginal")]
    [InlineData("grade", "Marginal")]
    public void Estimates_and_standard_errors_match_R(string response, string variant)
    {
        var expected = Data.Fits[response + variant];

        var fit = Solve(Problem(response) with { RandomIntercept = variant == "" && response != "time" });

        Close.To(expected.Coefficients, fit.Coefficients, 2e-4);
        Close.To(expected.Se, StandardErrors(fit.Covariance), 5e-4);
        Assert.Equal(expected.Sd, fit.InterceptSd, 2e-4);
        Assert.Empty(fit.Stabilised);
    }

    [Theory]
    [InlineData("binary", "ByCluster", "clusterWeight")]
    [InlineData("binary", "ByRow", "rowWeight")]
    [InlineData("grade", "ByRow", "rowWeight")]
    [InlineData("time", "ByRow", "rowWeight")]
    public void Weighted_estimates_match_R(string response, string variant, string weights)
    {
        var fit = Solve(Problem(response, weights));

        Close.To(Data.Fits[response + variant].Coefficients, fit.Coefficients, 2e-4);
        Assert.Equal(Data.Fits[response + variant].Sd, fit.InterceptSd, 2e-4);
    }

    [Theory]
    [InlineData("time", null)]
    [InlineData("timeByRow", "rowWeight")]
    public void The_clusters_scores_in_Coxs_model_give_survivals_dfbeta(string name, string? weights)
    {
        var problem = Problem("time", weights);
        var design = new ClusteredDesign(problem.RowColumns, problem.ClusterColumns, problem.ClusterStarts!);
        var model = new CoxLikelihood(problem, design, problem.Weights, new());

        model.Evaluate(Data.Fits[name].Coefficients);

        var inverse = new Cholesky(model.Derivatives().Information).Inverse();
        var scores = model.Parts([.. Enumerable.Range(0, 61)]).Scores;
        Close.To(Data.Fits[name].Influences!, MatrixProduct.Multiply(scores, inverse), 1e-6);
    }

    [Theory]
    [InlineData("binary")]
    [InlineData("sticky")]
    [InlineData("count")]
    [InlineData("grade")]
    public void The_score_of_the_likelihood_integrated_on_a_fine_grid_is_zero(string response)
    {
        var problem = Problem(response);
        var fit = Solve(problem);
        double[] theta = [.. fit.Coefficients, fit.InterceptSd];
        double Moved(int k, double by) => OnGrid(problem, [.. theta.Select((value, m) => m == k ? value + by : value)]);

        var design = new ClusteredDesign(problem.RowColumns, problem.ClusterColumns, problem.ClusterStarts!);
        Assert.Equal(OnGrid(problem, theta), new LinkLikelihood(problem, design, null, new()).Evaluate(theta), 1e-3);
        Assert.All(Enumerable.Range(0, theta.Length), k => Assert.Equal(0, (Moved(k, 1e-5) - Moved(k, -1e-5)) / 2e-5, 5e-3));
    }

    [Theory]
    [InlineData("binary", null)]
    [InlineData("binary", "clusterWeight")]
    [InlineData("count", null)]
    [InlineData("grade", null)]
    [InlineData("grade", "rowWeight")]
    [InlineData("time", null)]
    public void Influences_are_close_to_refitting_without_each_cluster(string response, string? weights)
    {
        var fit = Solve(Problem(response, weights));

        var refits = Matrices.Transpose([
            .. Enumerable.Range(0, 60).Select(j => Solve(Problem(response, weights, j)).Coefficients),
        ]);

        for (var k = 0; k < refits.Length; k++)
        {
            var errors = refits[k].Select((without, j) => fit.Coefficients[k] - without - fit.Influences[k][j]).ToArray();
            Assert.InRange(Vectors.Norm(errors) / Vectors.Norm(fit.Influences[k]), 0, 0.15);
        }
    }

    [Fact]
    public void The_influence_of_a_run_of_clusters_is_one_Newton_step_without_it()
    {
        var problem = Problem("count") with { RandomIntercept = false, UnitStarts = [0, 25, 30, 45, 60] };
        var fit = Solve(problem);
        var design = new ClusteredDesign(problem.RowColumns, problem.ClusterColumns, problem.ClusterStarts!);
        double[] others = [.. Enumerable.Range(0, design.Rows).Select(i => i < design.Starts[25] ? 0.0 : 1)];
        var model = new LinkLikelihood(problem, design, others, new());

        model.Evaluate(fit.Coefficients);

        var (score, information) = model.Derivatives();
        // The ridge that guards a leverage h of 1 shortens the step by 10⁻⁴·h/(1 − h) of itself.
        Close.To(new Cholesky(information).Solve(score), [.. fit.Influences.Select(column => -column[0])], 3e-4);
    }

    private static double OnGrid(LikelihoodProblem problem, double[] theta)
    {
        var (starts, cuts) = (problem.ClusterStarts!, theta.Length - 4);
        double Row(int j, int i, double u)
        {
            var (x, y) = (problem.RowColumns, problem.Response[i]);
            var eta = theta[^4] * x[0][i] + theta[^3] * x[1][i] + theta[^2] * problem.ClusterColumns[0][j] + theta[^1] * u;
            double Above(int k) => k < 0 ? 1 : (k == cuts ? 0 : 1 / (1 + Math.Exp(-theta[k] - eta)));
            var logMean = theta[0] + eta + (problem.Offset?[i] ?? 0);
            return problem.Kind == LikelihoodKind.Poisson
                ? y * logMean - Math.Exp(logMean)
                : Math.Log(Above((int)y - 1) - Above((int)y));
        }

        double Cluster(int j)
        {
            var logs = Enumerable
                .Range(-200, 401)
                .Select(step => step * 0.03)
                .Select(u => Enumerable.Range(starts[j], starts[j + 1] - starts[j]).Sum(i => Row(j, i, u)) - u * u / 2)
                .ToArray();
            var largest = logs.Max();
            return largest + Math.Log(logs.Sum(value => Math.Exp(value - largest)) * 0.03 / Math.Sqrt(2 * Math.PI));
        }

        return Enumerable.Range(0, starts.Length - 1).Sum(Cluster);
    }
}

using System.Text.Json;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>The fixture that tests/oracles/families/families.R makes: 60 clusters of 1 to 16 rows, with many tied times.</summary>
internal sealed record FamilyOracle(Dictionary<string, double[]> Columns, Dictionary<string, FamilyOracle.Fit> Fits)
{
    public static FamilyOracle Data { get; } =
        JsonSerializer.Deserialize<FamilyOracle>(
            File.ReadAllText(Repository.PathOf("tests/oracles/families/families.json")),
            JsonSerializerOptions.Web
        )!;

    /// <summary>The regression of a response on x, b and the cluster column z, in all clusters but one if given.</summary>
    public static LikelihoodProblem Problem(string response, string? weights = null, int without = -1)
    {
        var kept = Enumerable.Range(0, Data.Columns["g"].Length).Where(i => Data.Columns["g"][i] != without + 1).ToArray();
        double[] Column(string name) => Matrices.Pick(Data.Columns[name], kept);
        var g = Column("g");
        int[] firsts = [.. Enumerable.Range(0, g.Length).Where(i => i == 0 || g[i] != g[i - 1])];
        var kind = response switch
        {
            "count" => LikelihoodKind.Poisson,
            "time" => LikelihoodKind.Cox,
            _ => LikelihoodKind.Logit,
        };
        return new(
            kind,
            Column(response),
            [Column("x"), Column("b")],
            [Matrices.Pick(Column("z"), firsts)],
            [.. firsts, g.Length]
        )
        {
            Offset = kind == LikelihoodKind.Poisson ? Array.ConvertAll(Column("exposure"), Math.Log) : null,
            Events = Column("event"),
            RandomIntercept = kind != LikelihoodKind.Cox && weights != "rowWeight",
            Weights = weights is null ? null : Column(weights),
        };
    }

    public static LikelihoodFit Solve(LikelihoodProblem problem)
    {
        var fit = LikelihoodModel.Fit(problem, new ParallelOptions { MaxDegreeOfParallelism = 1 });
        Assert.Equal(LikelihoodStop.Converged, fit.Stop);
        return fit;
    }

    public static double[] StandardErrors(double[][] covariance) => Array.ConvertAll(Matrices.Diagonal(covariance), Math.Sqrt);

    internal sealed record Fit(double[] Coefficients, double[] Se, double Sd, double[][]? Influences);
}

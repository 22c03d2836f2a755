using System.Text.Json;

namespace KnockoffPipeline.Tests;

/// <summary>The fixture that tests/oracles/penalised/penalised.R makes.</summary>
internal sealed record Oracle(
    double[][] X,
    double[] Weights,
    int[] Fold,
    int[] Cluster,
    Dictionary<string, double[]> Responses,
    Oracle.Fit[] Fits,
    Oracle.Choice[] Choices,
    Oracle.Graph[] Graphs,
    double[][] Jackknife
)
{
    public static Oracle Data { get; } =
        JsonSerializer.Deserialize<Oracle>(
            File.ReadAllText(Repository.PathOf("tests/oracles/penalised/penalised.json")),
            JsonSerializerOptions.Web
        )!;

    internal sealed record Fit(string Family, double Alpha, bool Weighted, double Lambda, double[][] Coefficients);

    internal sealed record Choice(string Family, double Alpha, bool Weighted, double[][] Min, double[][] Se);

    internal sealed record Graph(double Penalty, double[][] Precision);
}

using KnockoffPipeline.Tests;

namespace KnockoffPipeline.Benchmarks;

/// <summary>A data file, and the keys that load it.</summary>
internal sealed record Data(string File, string Keys);

/// <summary>The data that benchmarks share, each written when it is first wanted, and the commands that analyse them.</summary>
internal sealed class Workloads(Bench bench)
{
    /// <summary>The paper's method.</summary>
    public const string PaperMethod = "knockoffs: {generator: gaussian}, select: {selector: lasso-cv}";

    private int pipelines;

    public Data Paper
    {
        get
        {
            if (!Directory.Exists(bench.PathOf("paper")))
                bench.Time(new("dotnet", bench.Tool, "simulate", PaperStudy("knockoffs: {}"), "--out", "paper"));
            return new Data("paper/data.csv", "cluster: cluster, exclude: time, ");
        }
    }

    public Data Tall => Made(50_000, 1, 100);

    public Data Large => Made(100_000, 10, 50);

    public Data Wide => Made(20_000, 1, 1000);

    /// <summary>See <see cref="DataFiles.Write"/>.</summary>
    public Data Made(int clusters, int size, int predictors, bool shuffled = false)
    {
        var file = $"{clusters}-{size}-{predictors}-{shuffled}.csv";
        if (!File.Exists(bench.PathOf(file)))
            DataFiles.Write(bench.PathOf(file), clusters, size, predictors, shuffled);
        return new Data(file, size > 1 ? "cluster: cluster, " : "");
    }

    /// <summary>The same predictors with a yes/no response, as a logistic analysis.</summary>
    public Data Logistic(Data linear)
    {
        DataFiles.Dichotomise(bench.PathOf(linear.File), bench.PathOf($"{linear.File}.binary.csv"));
        return new Data($"{linear.File}.binary.csv", $"{linear.Keys}family: binomial, ");
    }

    /// <summary>An analysis by a tool, on one thread or all. Its results go to the folder "out".</summary>
    public Command Run(Data data, string stages = "", bool oneThread = true, string? tool = null) =>
        new([
            "dotnet",
            tool ?? bench.Tool,
            "run",
            Pipeline($"{{load: {{{data.Keys}file: {data.File}, response: y}}, {stages}}}"),
            "--out",
            tool is null ? "out" : "other",
            .. oneThread ? ["--threads", "1"] : Array.Empty<string>(),
        ]);

    /// <summary>The seconds of a fresh study of the paper's method on the paper's design.</summary>
    public double Study(int replicates, int threads) =>
        bench
            .Time(
                new(
                    "dotnet",
                    bench.Tool,
                    "study",
                    PaperStudy(PaperMethod),
                    "--replicates",
                    $"{replicates}",
                    "--threads",
                    $"{threads}",
                    "--out",
                    Path.GetRandomFileName()
                )
            )
            .Seconds;

    /// <summary>The seconds of one draw of the paper's generator on the tall file.</summary>
    public double TallDraw()
    {
        Command Draws(int count) => Run(Tall, $"knockoffs: {{generator: gaussian, draws: {count}}}");
        var seconds = bench.InTurn(3, Draws(31), Draws(1));
        return (seconds[0] - seconds[1]) / 30;
    }

    private string PaperStudy(string method)
    {
        var design = File.ReadAllText(Repository.PathOf("pipelines/paper-study.yaml")).Split("simulate:")[1].Split("scenarios:")[
            0
        ];
        return Pipeline($"simulate:{design}scenarios: {{name: paper}}\nmethods: {{name: timed, {method}}}");
    }

    private string Pipeline(string text)
    {
        var name = $"pipeline-{++pipelines}.yaml";
        File.WriteAllText(bench.PathOf(name), text);
        return name;
    }
}

namespace KnockoffPipeline.Yaml;

/// <summary>The kinds of value that a scenario's keys take.</summary>
internal static class ScenarioValues
{
    public static readonly Takes<double> Any = Takes.Number(new()),
        Variance = Takes.Number(new(0)),
        Share = Takes.Number(new(0, 0.95)),
        Serial = Takes.Number(new(-1, 1) { Open = true });

    public static readonly Takes<Named<bool>> Names = new(
        new ListShape(new TextShape("names such as X1, or ranges such as X1-X5")),
        (node, reading) => new([.. ((Sequence)node).Items.Select(item => (item.Name(), true))], node.Place, reading.Problems)
    );

    public static readonly Takes<Named<double>> Coefficients = ByName(Any);

    /// <summary>One standard deviation for all, or one for each that is named.</summary>
    public static readonly Takes<Named<double>> Slopes = new Takes<Named<double>>(Variance.Shape, (node, reading) =>
        new([(null, node.Number())], node.Place, reading.Problems)
    ).Or(ByName(Variance));

    public static readonly Takes<double[]> Shares = new(new ListShape(new NumberShape(0) { Open = true }), ReadShares);

    private static readonly Takes<int> Size = Takes.Whole(1, 1e7);

    public static readonly Takes<ClusterSizes> Sizes = Size.Then(size => new ClusterSizes(size, size))
        .Or(
            new Block<ClusterSizes>()
                .Key("min", Size, "The least size. Default 1.", (s, x) => s with { Least = x })
                .Key("max", Size, "It is the greatest size.", (s, x) => s with { Most = x }, isRequired: true)
                .Key("log-mean", Any, "Draw log-normal sizes, with this mean of the logarithm.", (s, x) => s with { LogMean = x })
                .Key("log-sd", Variance, "The standard deviation of the logarithm. Default 1.", (s, x) => s with { LogSd = x })
                .From(new(1, int.MaxValue))
        );

    public static Takes<Named<T>> ByName<T>(Takes<T> value) =>
        new(new DictionaryShape(value.Shape), (node, reading) =>
            new(
                [.. ((Mapping)node).Entries.Select(one => (one.Name(), value.Read(one.Value, reading)))],
                node.Place,
                reading.Problems
            )
        );

    private static double[] ReadShares(Node node, Reading reading)
    {
        var given = Takes.ListOf(Any).Read(node, reading);
        if (given is [var count and >= 2 and <= 1000] && double.IsInteger(count))
            return [.. Enumerable.Repeat(1 / count, (int)count)];
        const string rule = "a factor takes a number of categories from 2 to 1000, or their shares, which add up to 1.";
        if (given.Length < 2 || Math.Abs(given.Sum() - 1) > 1e-6)
            reading.Problems.Add(node.Place, rule);
        return given;
    }
}

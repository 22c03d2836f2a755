using System.Globalization;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>A table that is built column by column from the row's number and seeded noise.</summary>
internal sealed class MadeUp(int rows, int seed = 1)
{
    private readonly Random random = new(seed);
    private readonly List<(string Name, Func<int, object> Cell)> columns = [];

    public string Text =>
        string.Concat(
            Enumerable
                .Range(0, rows)
                .Select(row =>
                    string.Join(',', columns.Select(column => Convert.ToString(column.Cell(row), CultureInfo.InvariantCulture)))
                    + "\n"
                )
                .Prepend(string.Join(',', columns.Select(column => column.Name)) + "\n")
        );

    /// <summary>A standard normal value, to three places, for each run of so many rows.</summary>
    public Func<int, double> Noise(int run = 1)
    {
        double Draw() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        double[] values = [.. Enumerable.Range(0, (rows / run) + 1).Select(_ => Math.Round(Draw(), 3))];
        return row => values[row / run];
    }

    public MadeUp With<T>(string name, Func<int, T> cell)
        where T : notnull
    {
        columns.Add((name, row => cell(row)));
        return this;
    }

    public LoadedTable Load(string load = "cluster: id") => Loading.FromText(Text, RoleTests.Settings(load));

    public (string Text, LoadSettings Load, LoadedTable Loaded) Init(string load = "cluster: id") => Loading.Init(Text, load);
}

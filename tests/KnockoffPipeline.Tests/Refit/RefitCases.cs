using KnockoffPipeline.Model;
using Microsoft.FSharp.Collections;

namespace KnockoffPipeline.Tests;

/// <summary>Runs the refit on a selection that a test states.</summary>
internal static class RefitCases
{
    public static RefitResult Fit(Table table, params LevelResult[] levels) => Fit([table], levels);

    public static RefitResult Fit(Table[] tables, params LevelResult[] levels) =>
        Core.Refit.fit(ListModule.OfArray(tables), ListModule.OfArray(levels));

    public static LevelResult Selecting(Level level, Part part, params string[] columns) =>
        new()
        {
            Name = level,
            Rows = 0,
            Control = new Control(ControlKind.Pfer, 1),
            Variables =
            [
                .. columns.Select(name => new VariableResult
                {
                    Name = name,
                    Column = name,
                    Part = part,
                    Selected = true,
                    Frequency = 1,
                }),
            ],
        };

    public static LevelResult Within(params string[] columns) => Selecting(Level.Within, Part.Within, columns);

    public static LevelResult Means(params string[] columns) => Selecting(Level.Between, Part.Between, columns);

    public static LevelResult Between(params string[] columns) => Selecting(Level.Between, Part.Whole, columns);

    public static LevelResult Pooled(params string[] columns) => Selecting(Level.Pooled, Part.Whole, columns);

    public static Column Clusters(double[] codes) =>
        new("g", codes, [.. Enumerable.Range(0, (int)codes.Max() + 1).Select(code => $"c{code}")]);

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double relative)
    {
        Assert.Equal(expected.Count(), actual.Count());
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, relative * Math.Abs(pair.First)));
    }
}

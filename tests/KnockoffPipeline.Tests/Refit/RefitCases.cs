using System.Text.Json.Nodes;
using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using Microsoft.FSharp.Collections;

namespace KnockoffPipeline.Tests;

/// <summary>Runs the refit on a selection that a test states.</summary>
internal static class RefitCases
{
    // The t-test refuses no design, and independent errors set no term aside.
    public static PipelineSettings Default { get; } = Plain("");

    public static PipelineSettings Plain(string decompose) =>
        Stages.Settings($"aggregate: {{rule: t-test}}, decompose: {{errors: independent, {decompose}}}");

    public static RefitResult Fit(Table table, params LevelResult[] levels) => Fit([table], levels);

    public static RefitResult Fit(Table[] tables, params LevelResult[] levels) => Fit(Default, tables, levels);

    public static RefitResult Fit(PipelineSettings settings, Table[] tables, params LevelResult[] levels)
    {
        var (context, given) = (Stages.Context(), ListModule.OfArray(tables));
        var loaded = new Loaded(
            Load.code(settings, [.. Enumerable.Range(0, tables[0].Response.Rows)], given),
            given,
            tables.Length > 1,
            null
        );
        var decomposed = Decompose.run(context, settings, loaded);
        var estimations = EstimateModule.run(context, settings, loaded.IsImputed, decomposed);
        return Core.Refit.run(context, new Analysed(loaded, decomposed, estimations, ListModule.OfArray(levels)));
    }

    /// <summary>A field of one of the files in tests/oracles/refit.</summary>
    public static double[] Fixture(string file, string name, string field) =>
        [
            .. JsonNode.Parse(File.ReadAllText(Repository.PathOf($"tests/oracles/refit/{file}.json")))![name]![field]!
                .AsArray()
                .GetValues<double>(),
        ];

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

    public static Column Clusters(double[] codes, string name = "g") =>
        new(name, codes, [.. Enumerable.Range(0, (int)codes.Max() + 1).Select(code => $"c{code}")]);

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double relative)
    {
        Assert.Equal(expected.Count(), actual.Count());
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, relative * Math.Abs(pair.First)));
    }
}

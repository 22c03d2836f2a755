using System.Text.Json.Nodes;
using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Yaml;

/// <summary>The keys of a study.</summary>
internal static class StudyShape
{
    /// <summary>Scenarios and methods are checked one by one, once their grids are expanded.</summary>
    public static MapShape Study { get; } =
        new([
            .. PipelineShape.Heading,
            new("replicates", NumberShape.Count(1, 1e7), "The data sets of each scenario. Default 100."),
            new("pooled", new FlagShape(), "Also run each method on all rows at once. Default false."),
            new("simulate", new DictionaryShape(null), "What all scenarios share; each is merged over it key by key."),
            new("scenarios", new ListShape(new DictionaryShape(null)), "It lists the ways to make data.", IsRequired: true),
            new("methods", new ListShape(new DictionaryShape(null)), "The ways to analyse the data."),
        ]);

    public static MapShape Method(IReadOnlyList<IPlugin> plugins) =>
        new([
            new("name", new TextShape(), "The method's name in the results."),
            new("scenarios", new ListShape(new TextShape()), "The scenarios that it runs on. Default: all."),
            new(
                "load",
                new MapShape([
                    .. LoadKeys.Block(needsFile: false).Only("missing", "imputations", "impute-from-response").Keys,
                    new("family", Takes.Choice<Family>().Shape, "The model of the response. Default: the scenario's."),
                    new("time", new ChoiceShape(Scenario.TimeColumn), "Use the time, even if the scenario has no 'time' key."),
                    new("adjust", new ListShape(new ChoiceShape(Scenario.TimeColumn)), "Adjust for time, as a factor."),
                    new(
                        "ignore",
                        new ListShape(new TextShape()),
                        "Parts of the design to leave out: a grouping's name, outer, crossed, weights, cluster-weights, time, start, strata or offset."
                    ),
                ]),
                "Missing values, and what the method is told of the scenario's design."
            ),
            new("terms", TermKeys.Block.Shape, TermKeys.Help),
            .. PipelineShape.Stages(plugins),
        ]);

    public static JsonObject Schema(IReadOnlyList<IPlugin> plugins)
    {
        var schema = Study.Schema(grids: false);
        var properties = schema["properties"]!;
        properties["simulate"] = ScenarioKeys.Block.Shape.Schema(grids: true);
        properties["scenarios"] = new JsonObject { ["type"] = "array", ["items"] = ScenarioKeys.Block.Shape.Schema(grids: true) };
        properties["methods"] = new JsonObject { ["type"] = "array", ["items"] = Method(plugins).Schema(grids: true) };
        return schema;
    }
}

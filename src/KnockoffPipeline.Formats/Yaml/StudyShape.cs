using System.Text.Json.Nodes;
using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>The keys of a study.</summary>
internal static class StudyShape
{
    public const int MostPredictors = 5000;

    private static readonly NumberShape Any = new(),
        Size = NumberShape.Count(1, 1e7),
        Variance = new(0),
        Serial = new(-1, 1) { Open = true };
    private static readonly ListShape Names = new(new TextShape("names such as X1, or ranges such as X1-X5"));
    private static readonly DictionaryShape Coefficients = new(Any);

    private static readonly ListShape Correlations = new(
        new MapShape(
            new("rho", new NumberShape(-1, 1), "The correlation.", IsRequired: true),
            new("among", Names, "The predictors. Default: all."),
            new("with", Names, "Set only the pairs of one predictor from 'among' and one from here."),
            new("matched", Names, "Set only the pairs in the same position of 'among' and here."),
            new("decay", new FlagShape(), "Raise rho to the distance between the two in 'among'.")
        )
    );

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

    public static MapShape Simulation { get; } =
        new(
            new("name", new TextShape(), "The scenario's name in the results."),
            new("clusters", Size, "The number of clusters. Default 100."),
            new(
                "size",
                new EitherShape(
                    Size,
                    new MapShape(
                        new("min", Size, "The least size. Default 1."),
                        new("max", Size, "It is the greatest size.", IsRequired: true),
                        new("log-mean", Any, "Draw log-normal sizes with this mean of the logarithm, not uniform ones."),
                        new("log-sd", Variance, "The standard deviation of the logarithm. Default 1.")
                    )
                ),
                "The rows of a cluster. Default 5; 1 gives data with one level."
            ),
            new(
                "within",
                new MapShape(
                    new("count", NumberShape.Count(0, MostPredictors), "The level-1 predictors X1, X2, ... Default 0."),
                    new("correlation", Correlations, "Rules for their deviations; a later one overrides an earlier one."),
                    new("trend", Any, "Their slope on time."),
                    new("serial", Serial, "Their AR(1) coefficient over time.")
                ),
                "Level 1."
            ),
            new(
                "between",
                new MapShape(
                    new("count", NumberShape.Count(0, MostPredictors), "The level-2 predictors Z1, Z2, ... Default 0."),
                    new("correlation", Correlations, "Rules for the Z and the means of the X.")
                ),
                "Level 2."
            ),
            new("binary", Names, "Predictors that are cut at 0."),
            new(
                "categorical",
                new DictionaryShape(new ListShape(new NumberShape(0) { Open = true })),
                "For each factor, its number of categories or their shares."
            ),
            new("skewed", Names, "Predictors that are log-normal."),
            new(
                "means",
                new ChoiceShape("observed", "generating"),
                "Which cluster means the response and the analysis use. Default observed."
            ),
            new(
                "effects",
                new MapShape(
                    new("within", Coefficients, "Of deviations from the cluster mean."),
                    new("between", Coefficients, "Of cluster means and level-2 predictors."),
                    new("within-squared", Coefficients, "Of squared deviations."),
                    new("between-squared", Coefficients, "Of squared means and level-2 predictors."),
                    new("scale", Any, "Multiplies them all. Default 1.")
                ),
                "The coefficients; any other is 0."
            ),
            new(
                "errors",
                new MapShape(
                    new("cluster-variance", Variance, "Of the random intercepts. Default 1."),
                    new("variance", Variance, "Of the rows' errors. Default 1."),
                    new("serial", Serial, "The errors' AR(1) coefficient over time."),
                    new("slope-sd", Variance, "Of a random slope on each level-1 predictor."),
                    new(
                        "t",
                        new NumberShape(2) { Open = true },
                        "Student's t with these degrees of freedom instead of the normal."
                    )
                ),
                "The random part."
            ),
            new("response", new ChoiceShape("numeric", "binary"), "A binary response follows a logistic model."),
            new(
                "missing",
                new MapShape(
                    new("columns", Names, "It lists the predictors with gaps.", IsRequired: true),
                    new("share", new NumberShape(0, 0.95), "It is the share of each that is missing.", IsRequired: true),
                    new("on-response", Any, "The rise in the log-odds of a gap for one standard deviation of the response.")
                ),
                "Missing values."
            )
        );

    public static MapShape Method(IReadOnlyList<IPlugin> plugins) =>
        new([
            new("name", new TextShape(), "The method's name in the results."),
            new(
                "load",
                new MapShape([
                    .. PipelineShape.MissingKeys,
                    new("adjust", new ListShape(new ChoiceShape(Scenario.TimeColumn)), "Adjust for time, as a factor."),
                ]),
                "Missing values and adjustment."
            ),
            .. PipelineShape.Stages(plugins),
        ]);

    public static JsonObject Schema(IReadOnlyList<IPlugin> plugins)
    {
        var schema = Study.Schema(grids: false);
        var properties = schema["properties"]!;
        properties["simulate"] = Simulation.Schema(grids: true);
        properties["scenarios"] = new JsonObject { ["type"] = "array", ["items"] = Simulation.Schema(grids: true) };
        properties["methods"] = new JsonObject { ["type"] = "array", ["items"] = Method(plugins).Schema(grids: true) };
        return schema;
    }
}

namespace KnockoffPipeline.Yaml;

/// <summary>The keys of a scenario.</summary>
internal static class ScenarioShape
{
    private static readonly NumberShape Any = new(),
        Size = NumberShape.Count(1, 1e7),
        Predictors = NumberShape.Count(0, 5000),
        Variance = new(0),
        Positive = new(0) { Open = true },
        Share = new(0, 0.95),
        Serial = new(-1, 1) { Open = true };
    private static readonly ListShape Names = new(new TextShape("names such as X1, or ranges such as X1-X5"));
    private static readonly DictionaryShape Coefficients = new(Any);
    private static readonly EitherShape Slopes = new(Variance, new DictionaryShape(Variance));
    private static readonly string[] Families = ["gaussian", "binomial", "poisson", "ordinal", "cox"];

    private static readonly EitherShape Sizes = new(
        Size,
        new MapShape(
            new("min", Size, "The least size. Default 1."),
            new("max", Size, "It is the greatest size.", IsRequired: true),
            new("log-mean", Any, "Draw log-normal sizes with this mean of the logarithm, not uniform ones."),
            new("log-sd", Variance, "The standard deviation of the logarithm. Default 1.")
        )
    );

    private static readonly ListShape Correlations = new(
        new MapShape(
            new("rho", new NumberShape(-1, 1), "The correlation.", IsRequired: true),
            new("among", Names, "The predictors. Default: all."),
            new("with", Names, "Set only the pairs of one predictor from 'among' and one from here."),
            new("matched", Names, "Set only the pairs in the same position of 'among' and here."),
            new("decay", new FlagShape(), "Raise rho to the distance between the two in 'among'.")
        )
    );

    private static readonly DictionaryShape Groupings = new(
        new MapShape(
            new("units", Sizes, "It is their number, in each unit of the grouping above if there is one.", IsRequired: true),
            new("count", Predictors, "Its own predictors, such as school1, school2, ... Default 0."),
            new("correlation", Correlations, "Rules for the predictors' parts at this level."),
            new("effects", Coefficients, "The coefficients at this level."),
            new("variance", Variance, "Of the units' random intercepts. Default 1."),
            new("slope-sd", Variance, "Of each unit's random slope on each predictor that varies inside it.")
        )
    );

    private static readonly MapShape Effects = new(
        new("within", Coefficients, "Of deviations from the cluster mean, and of products such as Z1:X1."),
        new("between", Coefficients, "Of cluster means, level-2 predictors and their products."),
        new("contextual", Coefficients, "By how much the coefficient of a cluster mean exceeds that within."),
        new("squared", Coefficients, "Of the square of a whole column: a U shape at every level."),
        new("within-squared", Coefficients, "Of squared deviations."),
        new("between-squared", Coefficients, "Of squared means and level-2 predictors."),
        new("scale", Any, "Multiplies them all, the groupings' too. Default 1.")
    );

    private static readonly MapShape Errors = new(
        new("cluster-variance", Variance, "Of the random intercepts. Default 1."),
        new("variance", Variance, "Of the rows' errors. Default 1."),
        new("serial", Serial, "The errors' AR(1) coefficient over time."),
        new("moving-average", NumberShape.Count(1, 1000), "Make each error a mean of shocks over this many periods."),
        new("random-walk", Variance, "Add a random walk whose steps have this variance."),
        new("slope-sd", Slopes, "Of an independent random slope on each level-1 predictor, or on those named."),
        new("shared-slope-sd", Slopes, "Of one random slope that all level-1 predictors share, or those named."),
        new(
            "unequal",
            new MapShape(
                new("log-sd", Variance, "The standard deviation, over clusters, of its logarithm."),
                new("by", Coefficients, "The rise in its logarithm for one standard deviation of a predictor.")
            ),
            "How the errors' standard deviation varies."
        ),
        new("t", new NumberShape(2) { Open = true }, "Student's t with these degrees of freedom instead of the normal.")
    );

    private static readonly EitherShape Response = new(
        new ChoiceShape(["numeric", "binary", .. Families]),
        new MapShape(
            new("family", new ChoiceShape(Families), "It is the model of the response.", IsRequired: true),
            new("events", new NumberShape(0, 1) { Open = true }, "binomial: the share of events. Default 0.5."),
            new("mean", new NumberShape(0, 1e9) { Open = true }, "poisson: the mean count. Default 2."),
            new("exposure-sd", new NumberShape(0, 10), "poisson: add a log-normal exposure with this spread of the logarithm."),
            new("overdispersion", Variance, "poisson: a count with mean m has the variance m + this * m * m."),
            new("categories", new ListShape(Positive), "ordinal: their number, or their shares. Default 4."),
            new("censoring", Share, "cox: the share of times that are censored. Default 0.3."),
            new("ties", NumberShape.Count(2, 1e7), "cox: round the times up to this many distinct values.")
        )
    );

    public static MapShape Simulation { get; } =
        new(
            new("name", new TextShape(), "The scenario's name in the results."),
            new("clusters", Sizes, "The number of clusters: in all (default 100), or in each outer unit (default 5)."),
            new("size", Sizes, "The rows of a cluster. Default 5; 1 gives data with one level."),
            new(
                "within",
                new MapShape(
                    new("count", Predictors, "The level-1 predictors X1, X2, ... Default 0."),
                    new("correlation", Correlations, "Rules for their deviations; a later one overrides an earlier one."),
                    new("trend", Any, "Their slope on time."),
                    new("serial", Serial, "Their AR(1) coefficient over time.")
                ),
                "Level 1."
            ),
            new(
                "between",
                new MapShape(
                    new("count", Predictors, "The level-2 predictors Z1, Z2, ... Default 0."),
                    new("correlation", Correlations, "Rules for the Z and the means of the X.")
                ),
                "Level 2."
            ),
            new("outer", Groupings, "Groupings that hold the clusters, by name, outermost first."),
            new("crossed", Groupings, "Groupings that cut across the clusters, by name."),
            new(
                "time",
                new MapShape(
                    new("trend", Any, "The response's slope on time."),
                    new("period-sd", Variance, "Of an effect of each period on the response."),
                    new("skipped", Share, "The chance that a cluster is not seen in a period.")
                ),
                "Periods that the clusters share."
            ),
            new("binary", Names, "Predictors that are cut at 0."),
            new(
                "categorical",
                new DictionaryShape(new ListShape(Positive)),
                "For each factor, its number of categories or their shares."
            ),
            new("skewed", Names, "Predictors that are log-normal."),
            new(
                "copies",
                new ListShape(
                    new MapShape(
                        new("of", new TextShape(), "It names the original.", IsRequired: true),
                        new("are", Names, "It lists the copies.", IsRequired: true),
                        new("rho", Serial, "Their correlation with the original, at every level. Default 0.999.")
                    )
                ),
                "Predictors that are near copies of another."
            ),
            new(
                "means",
                new ChoiceShape("observed", "generating"),
                "Which cluster means the response and the analysis use. Default observed."
            ),
            new("effects", Effects, "The coefficients; any other is 0."),
            new("errors", Errors, "The random part."),
            new("response", Response, "The response's family, alone or with its settings."),
            new(
                "sampling",
                new MapShape(
                    new("rows", Coefficients, "Rows are favoured whose error has the sign of these predictors' deviations."),
                    new("clusters", Coefficients, "Clusters are favoured whose intercept has the sign of these predictors.")
                ),
                "Informative sampling, with the weights that undo it."
            ),
            new(
                "missing",
                new MapShape(
                    new("columns", Names, "It lists the predictors with gaps.", IsRequired: true),
                    new("share", Share, "It is the share of each that is missing.", IsRequired: true),
                    new("on-response", Any, "The rise in the log-odds of a gap for one standard deviation of the response.")
                ),
                "Missing values."
            )
        );
}

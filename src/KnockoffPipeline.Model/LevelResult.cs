using System.Text.Json.Serialization;

namespace KnockoffPipeline.Model;

/// <summary>The selection at one level.</summary>
internal sealed record LevelResult
{
    public required Level Name { get; init; }

    /// <summary>The variables that were up for selection, in the order of the predictors.</summary>
    public required IReadOnlyList<VariableResult> Variables { get; init; }

    public required int Rows { get; init; }

    /// <summary>Null when the level could not be analysed; <see cref="WhyEmpty"/> then says why.</summary>
    public MethodUsed? Method { get; init; }

    /// <summary>The fit that was judged. Null where plugins got rows instead; a stored result may have none.</summary>
    public FitRecord? Fit { get; init; }

    public required Control Control { get; init; }

    /// <summary>The selection frequency that a variable must reach; null under FDR control and for a direct selector.</summary>
    [Bounds(0, 1)]
    public double? Threshold { get; init; }

    /// <summary>The mean e-value that a variable must reach; only under FDR control with several draws.</summary>
    public double? EValueThreshold { get; init; }

    /// <summary>What is guaranteed, and under which assumptions.</summary>
    public string? Guarantee { get; init; }

    /// <summary>The sentences of <see cref="Guarantee"/>: the promise, then its qualifications. A stored result may have none.</summary>
    public IReadOnlyList<string> GuaranteeParts { get; init; } = [];

    /// <summary>Whether the design gives cause to doubt the guarantee. Its last sentence then says why.</summary>
    public bool InDoubt { get; init; }

    /// <summary>Whether a mean is judged by how its effect differs from that at the next level in.</summary>
    public bool Contextual { get; init; }

    /// <summary>Why nothing is selected, when that is so.</summary>
    public string? WhyEmpty { get; init; }

    [JsonRequired]
    public IReadOnlyList<LeftOut> LeftOut { get; init; } = [];

    /// <summary>The level's own warnings, each of which names the level. The run's warnings include them.</summary>
    [JsonRequired]
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>What ran at a level.</summary>
/// <param name="Generator">Null for a direct selector and for the t-test.</param>
/// <param name="Selector">The selector's name, or "t-test".</param>
/// <param name="Draws">The draws for each completed data set.</param>
/// <param name="Errors">Independent or robust.</param>
/// <param name="Weights">Only at a level whose rows are a grouping's units.</param>
/// <param name="IsFallback">Whether <c>auto</c> had too few rows for its first choice.</param>
/// <param name="Reason">Why <c>auto</c> chose this method, if it did.</param>
internal sealed record MethodUsed(
    string? Generator,
    string Selector,
    int Draws,
    ErrorModel Errors,
    Weighting? Weights,
    [property: JsonPropertyName("fallback")] bool IsFallback,
    string? Reason
)
{
    /// <summary>What stands for the selector under the t-test, in which no plugin runs.</summary>
    public const string TTest = "t-test";

    /// <summary>Null for a direct selector. A stored result without it went by frequency or e-values, on jackknife variances.</summary>
    public Rule? Rule { get; init; }

    /// <summary>Under robust errors, the groupings whose units are taken as independent; none if the rows are.</summary>
    public IReadOnlyList<string> RobustBy { get; init; } = [];
}

/// <summary>The part of a column that a variable stands for: deviations, cluster means, or the column as it is.</summary>
internal enum Part
{
    Within,
    Between,
    Whole,
}

internal enum Direction
{
    Positive,
    Negative,
}

internal sealed record VariableResult
{
    /// <summary>The column's name. Only a cluster mean at the pooled level has "(cluster mean)" added.</summary>
    public required string Name { get; init; }

    public required bool Selected { get; init; }

    /// <summary>The share of draws that selected it; 1 or 0 where there are no draws.</summary>
    [Bounds(0, 1)]
    public required double Frequency { get; init; }

    public required string Column { get; init; }

    public required Part Part { get; init; }

    /// <summary>Whether it stands for the units' means of something that varies inside them. A stored result may not say.</summary>
    public bool IsMean { get; init; }

    /// <summary>Whether it is within Monte Carlo error of the threshold, so that another seed may decide otherwise.</summary>
    [JsonRequired]
    public bool Borderline { get; init; }

    /// <summary>The sign of its coefficient given all other variables; null for three or more categories.</summary>
    public Direction? Direction { get; init; }

    /// <summary>For two categories, what the direction compares, such as "yes vs no".</summary>
    public string? Contrast { get; init; }

    /// <summary>
    /// The least target at which it is selected, on the scale of the level's control: a PFER, which may exceed 1, an FDR or
    /// a k-FWER's α. Null under the rules that go by draws.
    /// </summary>
    [Bounds(0)]
    public double? AdjustedP { get; init; }

    /// <summary>The plain two-sided p-value of its t or F test, where it has an adjusted one.</summary>
    [Bounds(0, 1)]
    public double? PValue { get; init; }

    /// <summary>This and the next five are those of <see cref="EffectSize"/>, for a variable of one column. A stored result may have none.</summary>
    public double? Estimate { get; init; }

    [Bounds(0)]
    public double? Se { get; init; }

    public double? Corrected { get; init; }

    public double? Low { get; init; }

    public double? High { get; init; }

    public Cutoffs? Cutoffs { get; init; }

    /// <summary>Whether it has two numbers that are not 1 apart, so that its effect is for one unit and not for its contrast.</summary>
    public bool PerUnit { get; init; }

    /// <summary>The effects of a variable of several columns.</summary>
    public IReadOnlyList<EffectSize> Contrasts { get; init; } = [];

    /// <summary>Its one effect, or its contrasts.</summary>
    [JsonIgnore]
    public IReadOnlyList<EffectSize> Effects =>
        (Estimate, Se) is ({ } estimate, { } se)
            ?
            [
                new(Name, PerUnit ? null : Contrast, estimate, se)
                {
                    Corrected = Corrected,
                    Low = Low,
                    High = High,
                    Cutoffs = Cutoffs,
                },
            ]
            : Contrasts ?? [];

    public TermKind Kind { get; init; }

    /// <summary>A group's columns, or a product's two with the treatment first; otherwise empty.</summary>
    public IReadOnlyList<string> Members { get; init; } = [];

    public double? EValue { get; init; }

    /// <summary>The spread of W over draws; null for a direct selector.</summary>
    public Spread? W { get; init; }

    /// <summary>Its mean correlation with its knockoff. Near 1, the two cannot be told apart.</summary>
    public double? KnockoffCorrelation { get; init; }

    public VariableResult With(EffectSize[] effects) =>
        effects is [var only] && Kind != TermKind.Curve && (Direction is not null || only.Name == Name)
            ? this with
            {
                Estimate = only.Estimate,
                PerUnit = Contrast is not null && only.Contrast is null,
                Se = only.Se,
                Corrected = only.Corrected,
                Low = only.Low,
                High = only.High,
                Cutoffs = only.Cutoffs,
            }
            : this with
            {
                Contrasts = effects,
            };
}

/// <summary>The 5%, 25%, 50%, 75% and 95% quantiles.</summary>
internal sealed record Spread(
    [property: JsonPropertyName("q05")] double Low,
    [property: JsonPropertyName("q25")] double LowerQuartile,
    [property: JsonPropertyName("q50")] double Median,
    [property: JsonPropertyName("q75")] double UpperQuartile,
    [property: JsonPropertyName("q95")] double High
);

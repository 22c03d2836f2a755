using System.Text.Json.Serialization;

namespace KnockoffPipeline.Model;

internal enum RefitModel
{
    /// <summary>Nothing could be estimated; the notes say why.</summary>
    None,

    /// <summary>A random intercept for each grouping, and any random slopes.</summary>
    RandomIntercept,

    LeastSquares,

    /// <summary>Least squares on one row a cluster.</summary>
    ClusterMeans,

    /// <summary>Each level's own weighted least squares.</summary>
    ByLevel,

    /// <summary>Maximum likelihood without a random intercept.</summary>
    Marginal,
}

/// <summary>The model on the selected terms and the adjustment columns. Its figures are on the scale of the family's link.</summary>
/// <param name="Model">What was fitted.</param>
/// <param name="Terms">Any intercepts, the adjustment terms, the selected terms by level, then those that they bring.</param>
/// <param name="SdCluster">The standard deviation of the innermost clusters' random intercept, if there is one.</param>
/// <param name="SdResidual">The standard deviation of the residuals; null if the model has no single one.</param>
/// <param name="Notes">Sentences that say what was done in a special case.</param>
internal sealed record RefitResult(
    RefitModel Model,
    IReadOnlyList<RefitTerm> Terms,
    double? SdCluster,
    double? SdResidual,
    IReadOnlyList<string> Notes
)
{
    /// <summary>The intraclass correlation: the share of the unexplained variance that lies between units. Null with slopes.</summary>
    public double? Icc =>
        Groupings?.Any(one => one.Slopes?.Count > 0) == true ? null : Shared / (Shared + SdResidual * SdResidual);

    /// <summary>Null without a fit. A stored result may have none.</summary>
    public FitRecord? Fit { get; init; }

    /// <summary>Whether it is the linear model of a response with two values, coded 0 and 1. A stored result may not say.</summary>
    public bool LinearProbability { get; init; }

    /// <summary>The groupings that have a random intercept, as in the record. A stored result may not list its one.</summary>
    public IReadOnlyList<RandomEffect> Groupings { get; init; } = [];

    /// <summary>The groupings whose units the robust errors take as independent; none if the rows are, or in a stored result.</summary>
    public IReadOnlyList<string> RobustBy { get; init; } = [];

    /// <summary>For each mean that was selected for its contextual effect: its coefficient less that at the next level in.</summary>
    public IReadOnlyList<RefitTerm> Contextual { get; init; } = [];

    /// <summary>For each selected product: the effect of its first column at some values of its second.</summary>
    public IReadOnlyList<RefitTerm> Modified { get; init; } = [];

    public IReadOnlyList<RefitCurve> Curves { get; init; } = [];

    /// <summary>
    /// Makes the first completed table as it was fitted. Its predictors are the numbers of each of <see cref="Terms"/> but
    /// the intercepts, its outer groupings all that the model or its errors know, and its adjusters the columns with random
    /// slopes. Null in a stored result, or without a fit.
    /// </summary>
    [JsonIgnore]
    public Func<Table>? Data { get; init; }

    /// <summary>Null in a stored result, or without a fit.</summary>
    [JsonIgnore]
    public Func<Predictor>? Predictor { get; init; }

    [JsonIgnore]
    public Func<FittedValues>? Fitted { get; init; }

    public RefitResult ReadAs(LoadSettings load, LoadedTable loaded) =>
        Predictor is { } make ? this with { Predictor = () => make().ReadAs(load, loaded) } : this;

    // The variance that rows share if they share all their units.
    private double? Shared => Groupings is { Count: > 0 } ? Groupings.Sum(one => one.Sd * one.Sd) : SdCluster * SdCluster;
}

/// <summary>A selected curve, as the difference from the response at a reference value.</summary>
/// <param name="Name">Its column.</param>
/// <param name="Level">Where it was selected.</param>
/// <param name="Reference">The column's median.</param>
/// <param name="Points">By rising value, with pointwise 95% intervals.</param>
internal sealed record RefitCurve(string Name, Level Level, double Reference, IReadOnlyList<CurvePoint> Points);

internal sealed record CurvePoint(double Value, double Estimate, double Low, double High);

/// <summary>Why a term that is neither selected nor an adjustment column is in the model.</summary>
internal enum TermReason
{
    Time,

    /// <summary>The effects of a grouping with too few units for a level.</summary>
    Grouping,

    /// <summary>The selection could not judge it, and kept it in the model.</summary>
    SetAside,

    /// <summary>It is a column of a selected product, or the part of that product that goes through its columns' means.</summary>
    Product,

    /// <summary>A contextual effect needs both a mean and the term at the next level in.</summary>
    Contextual,
}

internal enum TermRole
{
    Intercept,
    Adjust,
    Selected,
}

/// <summary>One coefficient of the refit.</summary>
/// <param name="Name">The variable's name, with the category added for a factor of three or more.</param>
/// <param name="Level">The level whose part of the column it is.</param>
/// <param name="Role">Why it is in the model.</param>
/// <param name="Contrast">What a dummy compares, such as "yes vs no", or "vs north" when the name holds the category.</param>
/// <param name="Estimate">The change in the response for one unit of the term.</param>
/// <param name="Se">The model-based standard error.</param>
/// <param name="RobustSe">The sandwich standard error, by cluster where there are several.</param>
/// <param name="Low">The lower end of the wider of the two 95% intervals. It takes no account of the selection.</param>
/// <param name="High">Its upper end.</param>
/// <param name="Sd">The standard deviation of the term over the rows, which puts effects on one scale.</param>
internal sealed record RefitTerm(
    string Name,
    Level Level,
    TermRole Role,
    string? Contrast,
    double Estimate,
    double Se,
    double RobustSe,
    double Low,
    double High,
    double Sd
)
{
    /// <summary>The selection's variable that it belongs to, such as a factor, a group or a product.</summary>
    public string? Variable { get; init; }

    public TermReason? Reason { get; init; }

    /// <summary>For a modified effect: the modifier's value, such as "age = 24 (low)".</summary>
    public string? At { get; init; }

    /// <summary>Whether its sign is not the direction in which it was selected.</summary>
    public bool SignDiffers { get; init; }

    /// <summary>Whether it would be infinite, and was given a weak prior.</summary>
    public bool Stabilised { get; init; }

    /// <summary>The degrees of freedom of the model-based and of the robust error. A stored result may have none.</summary>
    public IReadOnlyList<double> Freedom { get; init; } = [];

    public RefitTerm Explained(string variable, TermReason? reason, bool signDiffers) =>
        this with
        {
            Variable = variable,
            Reason = reason,
            SignDiffers = signDiffers,
        };

    /// <summary>As the effect at some value of a modifier, under a selected product.</summary>
    public RefitTerm Modified(string product, string at) => this with { Role = TermRole.Selected, Variable = product, At = at };
}

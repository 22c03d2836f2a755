namespace KnockoffPipeline.Model;

/// <summary>The refit as a calculation on new rows: the content of predictor.json. It has no steps if nothing was fitted.</summary>
/// <param name="Family">Gives the link.</param>
/// <param name="Inputs">The columns that it reads, other than groupings.</param>
/// <param name="Groupings">Each after the one that holds it.</param>
/// <param name="Steps">Each gives a number for every row. The last two are the fixed and the random part of the linear predictor.</param>
internal sealed record Predictor(
    Family Family,
    IReadOnlyList<PredictorInput> Inputs,
    IReadOnlyList<PredictorGrouping> Groupings,
    IReadOnlyList<PredictorStep> Steps
)
{
    /// <summary>Whether the model has no baseline, as Cox's and that of matched sets, and so only compares rows.</summary>
    public bool IsRelative { get; init; }

    /// <summary>Of an ordinal response, lowest first.</summary>
    public IReadOnlyList<string> Categories { get; init; } = [];

    /// <summary>The log odds of exceeding each category but the last, where the linear predictor is 0.</summary>
    public IReadOnlyList<double> Thresholds { get; init; } = [];

    /// <summary>Null unless some inputs are features.</summary>
    public FeatureScale? Features { get; init; }

    /// <summary>Those that new data must have themselves.</summary>
    public IEnumerable<string> Columns() =>
        Inputs
            .Select(one => one.Name)
            .Except((Features?.Needed ?? []).Select(one => one.Name))
            .Union(Groupings.Select(one => one.Name));

    /// <summary>With the pipeline's codes for missing values and its scale of the features, which then hold for new data too.</summary>
    public Predictor ReadAs(LoadSettings load, LoadedTable loaded) =>
        this with
        {
            Features = loaded.ScaleOf?.Invoke(Inputs.Select(input => input.Name).ToHashSet()),
            Inputs =
            [
                .. Inputs.Select(input =>
                    input with
                    {
                        MissingCodes =
                        [
                            .. load.MissingCodes,
                            .. load
                                .ColumnMissingCodes.Where(own =>
                                    own.Column.Name.Equals(input.Name, StringComparison.OrdinalIgnoreCase)
                                )
                                .SelectMany(own => own.Codes),
                        ],
                    }
                ),
            ],
        };
}

/// <summary>A column of numbers or, if it has labels, of those.</summary>
/// <param name="Name">Its header.</param>
/// <param name="Labels">A factor's categories, or the times as the data wrote them.</param>
/// <param name="Values">The number that each label stands for.</param>
internal sealed record PredictorInput(string Name, IReadOnlyList<string> Labels, IReadOnlyList<double> Values)
{
    /// <summary>Whether it is a time with a smooth trend, which has a value between the labels too.</summary>
    public bool IsSmooth { get; init; }

    public IReadOnlyList<string> MissingCodes { get; init; } = [];
}

/// <summary>The units that the model knows.</summary>
/// <param name="Name">Its column.</param>
/// <param name="Units">Their ids. An id that several outer units share follows the outer one's and a slash.</param>
/// <param name="Outer">The place of the grouping that holds it, if one does.</param>
/// <param name="Holders">For each unit, its unit there.</param>
internal sealed record PredictorGrouping(string Name, IReadOnlyList<string> Units, int? Outer, IReadOnlyList<int> Holders);

internal enum Operation
{
    /// <summary>The input at the index.</summary>
    Input,

    /// <summary>1 where a step has the one value, and else 0.</summary>
    Is,
    Log,

    /// <summary>The column at the index of a natural spline of a step, with the values as knots.</summary>
    Spline,

    /// <summary>The steps with the values as weights, and the last value as a constant.</summary>
    Sum,
    Product,

    /// <summary>A value for each unit of the grouping at the index. A new unit gets the mean of a step over its rows.</summary>
    ByUnit,
}

/// <summary>An operation on earlier steps, which are given by their places.</summary>
internal sealed record PredictorStep(Operation Operation, IReadOnlyList<int> Of, int Index, IReadOnlyList<double> Values);

/// <summary>New rows, as a predictor takes them. NaN is missing.</summary>
/// <param name="Rows">Their number.</param>
/// <param name="Inputs">The numbers of each input.</param>
/// <param name="Units">For each grouping, each row's unit. New ones are numbered after those that are known; −1 is missing.</param>
internal sealed record NewRows(int Rows, double[][] Inputs, int[][] Units);

/// <summary>What R and Python need of a refit besides its table of coefficients.</summary>
/// <param name="Columns">For each row analysed: its number in the data, its response, and both parts of its linear predictor.</param>
/// <param name="Covariance">Of the refit's terms, by the model.</param>
/// <param name="Robust">The same by the sandwich.</param>
internal sealed record FittedValues(IReadOnlyList<Column> Columns, double[][] Covariance, double[][] Robust);

namespace KnockoffPipeline.Abstractions;

/// <summary>What a variable's columns hold.</summary>
public enum VariableKind
{
    /// <summary>Any numbers. A factor that was centred or averaged is numeric too, and may span several columns.</summary>
    Numeric,

    /// <summary>One column of 0 and 1.</summary>
    Binary,

    /// <summary>A column of 0 and 1 for each category but the first; a row has at most one 1.</summary>
    Categorical,
}

/// <summary>One candidate for selection: a run of adjacent columns.</summary>
/// <param name="name">The name of the column in the user's data.</param>
/// <param name="kind">What the columns hold.</param>
/// <param name="start">The index of the first column.</param>
/// <param name="width">The number of columns.</param>
public sealed class Variable(string name, VariableKind kind, int start, int width)
{
    /// <summary>The name of the column in the user's data.</summary>
    public string Name { get; } = name;

    /// <summary>What the columns hold.</summary>
    public VariableKind Kind { get; } = kind;

    /// <summary>The index of the first column.</summary>
    public int Start { get; } = start;

    /// <summary>The number of columns: 1 except for factors.</summary>
    public int Width { get; } = width;
}

/// <summary>
/// The predictors of one level, with no missing values. A matrix, here and throughout the contract, is an array
/// of columns. Arrays from the host are shared between threads: a plugin must not write to them.
/// </summary>
/// <param name="variables">The variables, which cover the columns in order.</param>
/// <param name="columns">p columns of n rows.</param>
public sealed class Design(IReadOnlyList<Variable> variables, double[][] columns)
{
    /// <summary>The variables, which cover the columns in order.</summary>
    public IReadOnlyList<Variable> Variables { get; } = variables;

    /// <summary>p columns of n rows.</summary>
    public double[][] Columns { get; } = columns;

    /// <summary>The number of rows, n.</summary>
    public int Rows => Columns[0].Length;

    /// <summary>
    /// The dimension of the space in which the centred columns lie: n − 1, or less when cluster means or
    /// adjustment columns were taken out. Divide sums of squares by this to estimate a variance.
    /// </summary>
    public int DegreesOfFreedom { get; init; } = columns[0].Length - 1;

    /// <summary>
    /// Takes out of a column of n values, in place, all that the host took out of the predictors; null if it took
    /// out nothing. A generator applies it to the noise that it draws, so that knockoffs lie in the predictors' space.
    /// </summary>
    public Action<double[]>? Project { get; init; }
}

/// <summary>What a response holds.</summary>
public enum ResponseKind
{
    /// <summary>Any numbers. A two-valued response that was centred or averaged is numeric too.</summary>
    Numeric,

    /// <summary>0 and 1.</summary>
    Binary,
}

/// <summary>The response of one level.</summary>
/// <param name="values">One value a row.</param>
public sealed class Response(double[] values)
{
    /// <summary>One value a row.</summary>
    public double[] Values { get; } = values;

    /// <summary>What the values are.</summary>
    public ResponseKind Kind { get; init; }

    /// <summary>A positive weight for each row, with mean 1; null when all are equal.</summary>
    public double[]? Weights { get; init; }

    /// <summary>
    /// Adjustment columns that a model should include without penalty. They come only with a binary response:
    /// out of a numeric one the host has taken them already.
    /// </summary>
    public double[][] Covariates { get; init; } = [];
}

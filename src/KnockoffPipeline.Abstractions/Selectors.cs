namespace KnockoffPipeline.Abstractions;

/// <summary>
/// A selector implements one of <see cref="IMomentSelector"/>, <see cref="IRowSelector"/> and
/// <see cref="IDirectSelector"/>. The first two return one W for each variable: large and positive when the variable
/// beats its knockoff, and changed in sign only when the two are swapped. The error bound rests on that symmetry.
/// </summary>
public interface ISelector : IPlugin;

/// <summary>Scores variables against their knockoffs from the rows.</summary>
public interface IRowSelector : ISelector
{
    /// <summary>One finite W for each variable.</summary>
    /// <param name="design">The predictors.</param>
    /// <param name="knockoffs">Their knockoffs, column for column.</param>
    /// <param name="response">The response and the weights.</param>
    /// <param name="context">The options and the random stream.</param>
    double[] Score(Design design, double[][] knockoffs, Response response, PluginContext context);
}

/// <summary>Scores variables against their knockoffs from cross-products alone, which allows the fast path.</summary>
public interface IMomentSelector : ISelector
{
    /// <summary>One finite W for each variable.</summary>
    double[] Score(Moments moments, PluginContext context);
}

/// <summary>Selects without knockoffs, and so without an error bound.</summary>
public interface IDirectSelector : ISelector
{
    /// <summary>For each variable, whether it is selected.</summary>
    bool[] Choose(Design design, Response response, PluginContext context);
}

/// <summary>
/// One draw as cross-products of [X, X̃] and y, after weighting and centring. Column p + j is the knockoff of
/// column j. The columns of each variable are orthonormal, and so are those of each knockoff.
/// </summary>
public sealed class Moments
{
    /// <summary>The variables, which cover the first p columns in order.</summary>
    public required IReadOnlyList<Variable> Variables { get; init; }

    /// <summary>[X, X̃]'[X, X̃]: 2p × 2p.</summary>
    public required double[][] Gram { get; init; }

    /// <summary>[X, X̃]'y: 2p values.</summary>
    public required double[] Products { get; init; }

    /// <summary>y'y.</summary>
    public required double ResponseSquares { get; init; }

    /// <summary>The dimension of the space in which y lies: the rows, less what was projected out.</summary>
    public required int DegreesOfFreedom { get; init; }

    /// <summary>The residual variance of least squares on [X, X̃]; null when that leaves no degrees of freedom.</summary>
    public required double? ResidualVariance { get; init; }
}

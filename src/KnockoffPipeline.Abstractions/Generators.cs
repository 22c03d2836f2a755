namespace KnockoffPipeline.Abstractions;

/// <summary>Makes knockoffs. It never sees the response.</summary>
public interface IGenerator : IPlugin
{
    /// <summary>Does the work that all draws of one level share, such as estimating a covariance.</summary>
    IKnockoffSampler Prepare(Design design, PluginContext context);
}

/// <summary>A generator that is prepared for one design. It is called from many threads at once.</summary>
public interface IKnockoffSampler
{
    /// <summary>Draws a knockoff matrix with the shape of <see cref="Design.Columns"/>.</summary>
    double[][] Draw(PluginContext context);
}

/// <summary>
/// A generator whose knockoffs have exactly the Gram matrix [[G, G − S], [G − S, G]] and are otherwise uniformly
/// random (Barber and Candès, 2015). With an <see cref="IMomentSelector"/> the host samples the moments from S and
/// makes no rows. For rows, the design comes weighted and projected, with orthonormal columns in each variable
/// and more than 2p degrees of freedom.
/// </summary>
public interface IFixedXGenerator : IGenerator
{
    /// <summary>The diagonal of S, such that S and 2G − S are positive definite.</summary>
    /// <param name="gram">G: p × p, positive definite, with a unit diagonal.</param>
    /// <param name="context">The options and the random stream.</param>
    double[] SolveS(double[][] gram, PluginContext context);
}

/// <summary>
/// A generator for more candidates than rows. It draws nothing: it says what predicts each variable, and the host takes the
/// variable's knockoff to be its least-squares fit on that, plus a fresh rest. The design comes weighted and projected, with
/// orthonormal columns in each variable.
/// </summary>
public interface IConditionalGenerator : IGenerator
{
    /// <summary>Does the work that all variables of one level share.</summary>
    IColumnModel Model(Design design, PluginContext context);

    /// <inheritdoc />
    IKnockoffSampler IGenerator.Prepare(Design design, PluginContext context) =>
        throw new NotSupportedException("A conditional generator draws no knockoffs.");
}

/// <summary>
/// What predicts each variable of one design from the others. The error bound rests on a variable's rest being unrelated to all
/// other variables. It is called from many threads at once.
/// </summary>
public interface IColumnModel
{
    /// <summary>Columns of n rows that predict every variable, such as common factors; there may be none.</summary>
    double[][] Common { get; }

    /// <summary>For each of a run of variables, a few further columns of n rows that predict it. None may be its own.</summary>
    /// <param name="first">The place of the run's first variable.</param>
    /// <param name="count">The number of variables.</param>
    /// <param name="context">The options and the random stream.</param>
    double[][][] Regressors(int first, int count, PluginContext context);
}

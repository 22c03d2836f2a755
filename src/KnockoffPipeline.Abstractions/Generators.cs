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

namespace KnockoffPipeline.Numerics;

/// <summary>
/// A log-likelihood in θ: a coefficient for each column of the design and then, if θ is one longer, the standard deviation of
/// the random intercept. It is a workspace, whose other members describe the last θ evaluated.
/// </summary>
internal interface ILikelihood
{
    ClusteredDesign Design { get; }

    /// <summary>How many of the first columns are intercepts.</summary>
    int Intercepts { get; }

    /// <summary>The sampling weights of the rows of its parts' curvature, or null.</summary>
    double[]? Weights { get; }

    /// <summary>False if a search inside the last evaluation ran out of steps.</summary>
    bool IsSettled => true;

    /// <summary>The coefficients without predictors.</summary>
    double[] Start();

    /// <summary>The log-likelihood; NaN or −∞ where θ is impossible.</summary>
    double Evaluate(double[] theta);

    /// <summary>The gradient, and minus the Hessian.</summary>
    (double[] Score, double[][] Information) Derivatives();

    /// <summary>The same by independent unit, each a run of clusters.</summary>
    UnitParts Parts(int[] unitStarts);
}

/// <summary>What the independent units contribute to a likelihood.</summary>
/// <param name="Scores">A column for each entry of θ, and a row a unit; weighted.</param>
/// <param name="Curvature">Their informations about the coefficients, unweighted. They may fall a little short of the total.</param>
/// <param name="FourthCumulants">Of each row's residual, whose variance is the curvature's diagonal; at least 0.</param>
internal sealed record UnitParts(double[][] Scores, Curvature Curvature, double[] FourthCumulants);

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Fixed-X draws with σ = 1 that share the Gram matrix [G, G − S; G − S, G]. Each group's own block of G is the identity.
/// </summary>
/// <param name="Gram">G.</param>
/// <param name="S">The diagonal of S.</param>
/// <param name="Groups">The columns of each variable.</param>
/// <param name="Originals">For each column, its product with y in each draw.</param>
/// <param name="Knockoffs">The same for its knockoff.</param>
internal sealed record DrawBatch(double[][] Gram, double[] S, ColumnGroup[] Groups, double[][] Originals, double[][] Knockoffs)
{
    /// <summary>The draws in a batch, which fill whole registers of any width.</summary>
    public const int Size = 64;
}

/// <summary>A bundled moment selector that scores many draws at once, far faster than one by one.</summary>
internal interface IBatchSelector
{
    /// <summary>For each variable its W in each draw, in arrays of the lease; or null to be asked one draw at a time.</summary>
    double[][]? Score(DrawBatch batch, Lease lease);
}

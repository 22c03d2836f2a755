using static KnockoffPipeline.Numerics.ClusteredDesign;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Degrees of freedom for a robust covariance, by matching its variance to a Wishart's. If unit j has the share hⱼ of a
/// coefficient's variance, and its score has the excess kurtosis κⱼ, then ν = (Σhⱼ)²/Σhⱼ²(1 + κⱼ/2). For rare events κⱼ is
/// about one over the unit's expected events, so ν cannot much exceed twice their number. For a block of d coefficients,
/// whose shares are matrices Ωⱼ that sum to I, hⱼ² becomes (tr Ωⱼ² + (tr Ωⱼ)²)/(d(d + 1)).
/// </summary>
internal sealed class UnitShares
{
    private const int BatchBlocks = 16;

    private readonly Curvature variances;
    private readonly int[] unitStarts;
    private readonly double[] inflations;

    /// <param name="parts">The units' parts of the likelihood.</param>
    /// <param name="variances">The variances of their weighted scores under the model.</param>
    /// <param name="unitStarts">Each unit's first cluster.</param>
    public UnitShares(UnitParts parts, Curvature variances, int[] unitStarts)
    {
        (this.variances, this.unitStarts) = (variances, unitStarts);
        var rowStarts = variances.Design.RowStarts(unitStarts);
        var (second, fourth) = (Sums(parts.Curvature.Diagonal, null, rowStarts), Sums(parts.FourthCumulants, null, rowStarts));
        inflations = [.. second.Select((variance, j) => variance > 1e-100 ? 1 + fourth[j] / variance / variance / 2 : 1)];
    }

    /// <summary>ν for each block. A block has a column H⁻¹c for each of its contrasts c, which are uncorrelated with equal variances.</summary>
    public double[] Freedom(double[][][] blocks)
    {
        var freedom = new List<double>();
        foreach (var batch in blocks.Chunk(BatchBlocks))
        {
            var (byRow, next) = (variances.Design.Apply([.. batch.SelectMany(block => block)]), 0);
            foreach (var block in batch)
                freedom.Add(OfBlock(byRow[next..(next += block.Length)]));
        }

        return [.. freedom];
    }

    private double OfBlock(double[][] byRow)
    {
        var (d, traces, squares) = (byRow.Length, new double[inflations.Length], 0.0);
        for (var a = 0; a < d; a++)
        {
            for (var b = 0; b <= a; b++)
            {
                var shares = variances.Products(byRow[a], byRow[b], unitStarts);
                squares += (a == b ? 1 : 2) * Vectors.Dot(Times(shares, shares), inflations);
                if (a == b)
                    Vectors.AddScaled(traces, 1, shares);
            }
        }

        var total = Vectors.Sum(traces);
        var freedom = total * total * (d + 1) / d / (squares + Vectors.Dot(Times(traces, traces), inflations));
        return freedom > 1 ? freedom : 1;
    }
}

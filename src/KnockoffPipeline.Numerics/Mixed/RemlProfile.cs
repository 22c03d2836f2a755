using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The REML criterion as a function of the ratios λ = τ²/σ² alone, innermost first (Bates et al., 2015, section 3.4). With W
/// the Gram matrix of the deviations and Bₙ that of the means of the clusters of size n, σ²[X, y]'V⁻¹[X, y] is
/// W + Σₙ n/(1 + nλ) Bₙ, less λ/(1 + λt) ss' for each outer unit, where s is the weighted total of its members and t that of
/// their weights. No evaluation touches a row.
/// </summary>
internal sealed class RemlProfile(MixedDesign design)
{
    /// <summary>The weight of the means of a cluster.</summary>
    public static double Weight(double size, double ratio) => size / (1 + size * ratio);

    /// <summary>For each outer grouping, s by column and unit. The constant's is t.</summary>
    public double[][][] Totals(double[] ratios)
    {
        var totals = new double[ratios.Length - 1][][];
        for (var level = 1; level < ratios.Length; level++)
        {
            var (ratio, units) = (ratios[level - 1], design.Nesting[level]);
            var members = level == 1 ? design.CellSums : totals[level - 2];
            var holders = level == 1 ? [.. design.CellHolders] : units.OfRow;
            var weights =
                level == 1
                    ? [.. design.CellSizes.ConvertAll(size => Weight(size, ratio))]
                    : Array.ConvertAll(members[0], total => 1 / (1 + ratio * total));
            totals[level - 1] = Array.ConvertAll(members, column => Total(column, weights, holders, units.Count));
        }

        return totals;
    }

    /// <summary>σ²[1, X, y]'V⁻¹[1, X, y], and log |V/σ²|. At λ = 0 it is the plain Gram matrix of the centred columns.</summary>
    public (double[][] Gram, double LogDeterminant) At(double[] ratios)
    {
        var (gram, logDeterminant) = (Matrices.Copy(design.Within), 0.0);
        for (var g = 0; g < design.Sizes.Count; g++)
        {
            MixedDesign.AddAt(gram, design.Upper, Weight(design.Sizes[g], ratios[0]), design.BySize[g]);
            logDeterminant += design.BySize[g][0][0] * Math.Log(1 + design.Sizes[g] * ratios[0]);
        }

        var totals = Totals(ratios);
        for (var level = 1; level < ratios.Length; level++)
        {
            var (ratio, sums) = (ratios[level], totals[level - 1]);
            var shares = Array.ConvertAll(sums[0], total => ratio / (1 + ratio * total));
            MixedDesign.AddAt(gram, design.Upper, -1, CrossProducts.Gram(sums, shares));
            foreach (var total in sums[0])
                logDeterminant += Math.Log(1 + ratio * total);
        }

        return (gram, logDeterminant);
    }

    /// <summary>log |V| + log |X'V⁻¹X| + (N − p) log RSS, less a constant, for independent columns.</summary>
    public double Deviance(double[] ratios)
    {
        var (gram, logDeterminant) = At(ratios);
        var (factor, p) = (new Cholesky(gram, 1e-14), design.Width);
        // The last pivot is √RSS, and the factor's determinant has counted it once.
        return factor.IsFullRank
            ? logDeterminant + factor.LogDeterminant + 2.0 * (design.Rows - p - 1) * Math.Log(factor.Upper[p][p])
            : double.PositiveInfinity;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Total(double[] column, double[] weights, int[] holders, int count)
    {
        var totals = new double[count];
        for (var i = 0; i < column.Length; i++)
            totals[holders[i]] += weights[i] * column[i];
        return totals;
    }
}

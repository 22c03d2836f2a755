namespace KnockoffPipeline.Numerics;

/// <summary>The middle of the sandwich variance (Liang and Zeger, 1986): the Gram matrix of the scores of independent units.</summary>
internal static class Sandwich
{
    /// <summary>Σⱼ sⱼsⱼ' over all columns of the design, with sⱼ = σ²Xⱼ'Vⱼ⁻¹rⱼ. In a single cluster the units are the rows.</summary>
    /// <param name="design">The columns.</param>
    /// <param name="residual">The combination of the columns that is the residual: (−β, 1).</param>
    /// <param name="ratio">τ²/σ².</param>
    public static double[][] Meat(MixedDesign design, double[] residual, double ratio) =>
        design.Clusters.Count > 1 ? ByCluster(design, residual, ratio) : ByRow(design, residual);

    private static double[][] ByCluster(MixedDesign design, double[] residual, double ratio)
    {
        var weighted = Matrices.Apply(design.Between, residual);
        for (var j = 0; j < weighted.Length; j++)
            weighted[j] *= RemlProfile.Weight(design.Clusters.Sizes[j], ratio);
        var scores = Matrices.Zeros(weighted.Length, design.Between.Length);
        for (var k = 0; k < scores.Length; k++)
            Vectors.ShiftAndMultiply(scores[k], design.Between[k], 0, weighted);

        design.AddWithinScores(residual, scores);
        return CrossProducts.Gram(scores);
    }

    private static double[][] ByRow(MixedDesign design, double[] residual)
    {
        var meat = Matrices.Zeros(residual.Length, residual.Length);
        var combination = Matrices.Pick(residual, design.Varying);
        design.ForEachBlock(deviations =>
        {
            var squares = Matrices.Apply(deviations, combination);
            Vectors.ShiftAndMultiply(squares, squares, 0, squares);
            design.AddToVarying(meat, CrossProducts.Gram(deviations, squares));
            meat[0][0] += Vectors.Sum(squares);
            for (var v = 0; v < deviations.Length; v++)
                meat[0][design.Varying[v]] = meat[design.Varying[v]][0] += Vectors.Dot(deviations[v], squares);
        });
        return meat;
    }
}

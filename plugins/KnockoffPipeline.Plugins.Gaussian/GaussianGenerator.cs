using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Gaussian;

/// <summary>Second-order model-X knockoffs: X̃ = X(I − Σ⁻¹S) + ZC, with C'C = 2S − SΣ⁻¹S and Z standard normal.</summary>
internal sealed class GaussianGenerator : IGenerator
{
    public PluginInfo Info { get; } =
        new("gaussian", "Normal knockoffs with the predictors' means and covariances.")
        {
            Options = [SOption.Declaration],
            Citation =
                "Candès, E., Fan, Y., Janson, L. and Lv, J. (2018). Panning for gold: 'model-X' knockoffs for high "
                + "dimensional controlled variable selection. Journal of the Royal Statistical Society B, 80(3), 551–577.",
        };

    public IKnockoffSampler Prepare(Design design, PluginContext context)
    {
        var centres = Array.ConvertAll(design.Columns, column => Vectors.Mean(column));
        var gram = CrossProducts.Gram(design.Columns, null, centres);
        var correlation = Matrices.ScaleBothSides(gram, Matrices.UnitScales(gram));
        if (design.DegreesOfFreedom < 2 * correlation.Length || !new Cholesky(correlation).IsFullRank)
            Shrink(correlation, design.DegreesOfFreedom);
        var factors = new KnockoffFactors(correlation, SOption.Solve(correlation, context)).ForColumnsOf(gram);

        var means = Matrices.Copy(design.Columns);
        for (var j = 0; j < means.Length; j++)
            Vectors.Shift(means[j], -centres[j]);
        MatrixProduct.MultiplyInPlace(means, factors.Pull);
        for (var j = 0; j < means.Length; j++)
        {
            Vectors.AddScaled(means[j], 1, design.Columns[j]);
            // The host projects the noise into the predictors' space, where its squares add up to the degrees of freedom.
            Vectors.Scale(factors.Noise[j], 1 / Math.Sqrt(design.DegreesOfFreedom));
        }

        return new Sampler(means, factors.Noise);
    }

    // Towards the identity, by the correlations' sampling variance over their size (Schäfer and Strimmer, 2005).
    private static void Shrink(double[][] correlation, int degreesOfFreedom)
    {
        var pairs = correlation.SelectMany((column, j) => column.Take(j)).Select(r => r * r).ToList();
        var variance = pairs.Sum(square => (1 - square) * (1 - square)) / degreesOfFreedom;
        var intensity = Math.Clamp(variance / Math.Max(pairs.Sum(), 1e-300), 0.01, 1);
        for (var j = 0; j < correlation.Length; j++)
        {
            Vectors.Scale(correlation[j], 1 - intensity);
            correlation[j][j] = 1;
        }
    }

    private sealed class Sampler(double[][] means, double[][] noiseFactor) : IKnockoffSampler
    {
        public double[][] Draw(PluginContext context)
        {
            var knockoffs = new Rng(context.Random.NextBits()).NormalMatrix(means[0].Length, means.Length);
            MatrixProduct.MultiplyInPlace(knockoffs, noiseFactor);
            for (var j = 0; j < means.Length; j++)
                Vectors.AddScaled(knockoffs[j], 1, means[j]);
            return knockoffs;
        }
    }
}

using KnockoffPipeline.Abstractions;
using MathNet.Numerics.LinearAlgebra;

namespace MyPlugin;

/// <summary>Gaussian knockoffs with S a multiple of the variances: X̃ = X − (X − mean)Σ⁻¹S + ZC, C'C = 2S − SΣ⁻¹S.</summary>
public sealed class Generator : IGenerator
{
    public PluginInfo Info { get; } =
        new("PLUGIN-NAME", "Equicorrelated Gaussian knockoffs.")
        {
            Options = [PluginOption.Number("share", 0.6, 0.01, 0.99, "S as a share of the largest that is possible.")],
        };

    // Called once for each level: do here what all draws share.
    public IKnockoffSampler Prepare(Design design, PluginContext context)
    {
        var x = Matrix<double>.Build.DenseOfColumnArrays(design.Columns);
        var means = x.ColumnSums() / design.Rows;
        var centred = x.MapIndexed((_, j, value) => value - means[j], Zeros.Include);
        var covariance = centred.TransposeThisAndMultiply(centred) / design.DegreesOfFreedom;
        var correlation = covariance.MapIndexed((i, j, value) => value / Math.Sqrt(covariance[i, i] * covariance[j, j]));
        var least = correlation.Evd(Symmetricity.Symmetric).D.Diagonal().Minimum();
        if (!(least > 1e-8))
            throw new UnsuitableInputException("The predictors are collinear, or outnumber the rows. Use fewer.");

        var share = context.Options.Number("share") * Math.Min(2 * least, 1);
        var s = Matrix<double>.Build.DenseOfDiagonalVector(share * covariance.Diagonal());
        var pull = covariance.Solve(s);
        return new Sampler(design, x - centred * pull, (2 * s - s * pull).Cholesky().Factor.Transpose());
    }

    private sealed class Sampler(Design design, Matrix<double> mean, Matrix<double> root) : IKnockoffSampler
    {
        // Many threads call this at once: keep no state, and take all randomness from context.Random.
        public double[][] Draw(PluginContext context)
        {
            var noise = new double[design.Columns.Length][];
            for (var j = 0; j < noise.Length; j++)
            {
                noise[j] = [.. Enumerable.Range(0, design.Rows).Select(_ => context.Random.NextNormal())];
                // Within clusters, this centres the noise as the predictors were centred.
                design.Project?.Invoke(noise[j]);
            }

            return (mean + Matrix<double>.Build.DenseOfColumnArrays(noise) * root).ToColumnArrays();
        }
    }
}

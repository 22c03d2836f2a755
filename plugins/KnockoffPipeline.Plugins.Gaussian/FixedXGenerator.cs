using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Gaussian;

/// <summary>
/// Fixed-X knockoffs: X̃ = X(I − G⁻¹S) + UC, with U uniform among the orthonormal frames that are orthogonal to X and
/// to all that was projected out.
/// </summary>
internal sealed class FixedXGenerator : IFixedXGenerator
{
    public PluginInfo Info { get; } =
        new("fixed-x", "Exact knockoffs for any predictors; needs over twice as many rows as columns.")
        {
            Options = [SOption.Declaration],
            Citation =
                "Barber, R. F. and Candès, E. J. (2015). Controlling the false discovery rate via knockoffs. "
                + "The Annals of Statistics, 43(5), 2055–2085.",
        };

    public double[] SolveS(double[][] gram, PluginContext context) => SOption.Solve(gram, context);

    public IKnockoffSampler Prepare(Design design, PluginContext context)
    {
        if (design.DegreesOfFreedom < 2 * design.Columns.Length)
            throw new UnsuitableInputException("There are fewer than twice as many degrees of freedom as columns.");
        return new Sampler(design, context);
    }

    private sealed class Sampler : IKnockoffSampler
    {
        private readonly Design design;
        private readonly Action<double[]> project;
        private readonly double[][] centred;
        private readonly KnockoffFactors factors;

        public Sampler(Design design, PluginContext context)
        {
            this.design = design;
            project = design.Project ?? (column => Vectors.Shift(column, -Vectors.Mean(column)));
            centred = Matrices.Copy(design.Columns);
            Array.ForEach(centred, project);
            var gram = CrossProducts.Gram(centred);
            var correlation = Matrices.ScaleBothSides(gram, Matrices.UnitScales(gram));
            factors = new KnockoffFactors(correlation, SOption.Solve(correlation, context)).ForColumnsOf(gram);
        }

        public double[][] Draw(PluginContext context)
        {
            var p = centred.Length;
            var noise = new Rng(context.Random.NextBits()).NormalMatrix(design.Rows, p);
            Array.ForEach(noise, project);
            // Gram-Schmidt on [X, noise] leaves U in its last p columns.
            double[][] both = [.. centred, .. noise];
            var toFrame = new Cholesky(CrossProducts.Gram(both), 1e-15).InverseUpper()[p..];
            var factor = MatrixProduct.Multiply(toFrame, factors.Noise);
            for (var j = 0; j < p; j++)
                Vectors.AddScaled(factor[j].AsSpan(0, p), 1, factors.Pull[j]);
            var knockoffs = MatrixProduct.Multiply(both, factor);
            for (var j = 0; j < p; j++)
                Vectors.AddScaled(knockoffs[j], 1, design.Columns[j]);
            return knockoffs;
        }
    }
}

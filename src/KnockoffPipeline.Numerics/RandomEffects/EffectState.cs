namespace KnockoffPipeline.Numerics;

/// <summary>
/// A mixed model at given variances, as the penalised least squares of its working response on X and ZΛ. With V the working
/// covariance over σ², V⁻¹X is W(X − ZΛC).
/// </summary>
internal sealed class EffectState
{
    /// <param name="factor">A.</param>
    /// <param name="gram">X'WX, which may have further columns after those of X.</param>
    /// <param name="sums">Z'WX, with the same further columns.</param>
    /// <param name="width">The number of columns of X.</param>
    /// <param name="parallel">The threads.</param>
    public EffectState(EffectFactor factor, double[][] gram, double[][] sums, int width, ParallelOptions parallel)
    {
        (Factor, Pulls, Gram) = (factor, new double[sums.Length][], Matrices.Copy(gram));
        Parallel.For(0, sums.Length, parallel, a =>
            Pulls[a] = factor.Solve(factor.Design.Apply(factor.Roots, sums[a], transposed: true))
        );
        Parallel.For(0, sums.Length, parallel, a =>
        {
            var effects = factor.Design.Apply(factor.Roots, Pulls[a]);
            for (var b = 0; b <= a; b++)
                Gram[a][b] -= Vectors.Dot(effects, sums[b]);
        });
        Matrices.MirrorLower(Gram);
        Information = new Cholesky(Matrices.Block(Gram, 0, width), 1e-14);
    }

    public EffectFactor Factor { get; }

    /// <summary>C = A⁻¹Λ'Z'WX: the spherical effects that each column would be taken for.</summary>
    public double[][] Pulls { get; }

    /// <summary>X'V⁻¹X.</summary>
    public double[][] Gram { get; }

    /// <summary>The factor of that, for the columns of X alone.</summary>
    public Cholesky Information { get; }

    public int Width => Information.Upper.Length;

    /// <summary>Takes ZΛC off a copy of one column of X, in place.</summary>
    public double[] Partialled(double[] column, int j)
    {
        Factor.Design.AddTo(column, -1, Factor.Design.Apply(Factor.Roots, Pulls[j]));
        return column;
    }

    /// <summary>C times a root of (X'V⁻¹X)⁻¹, whose outer product is what not knowing β adds to the covariance of u.</summary>
    public double[][] Unknown() => MatrixProduct.Multiply(Pulls[..Width], Information.InverseUpper());

    /// <summary>Σⱼ (I − A⁻¹ⱼⱼ) for each term: the derivative of log |A| in the covariance of u.</summary>
    public double[][][] Reliabilities()
    {
        var design = Factor.Design;
        var sums = Array.ConvertAll(design.Terms, term => Matrices.Zeros(term.Width, term.Width));
        foreach (var (g, sum) in sums.Index())
        {
            for (var unit = design.Offsets[g]; unit < design.Offsets[g + 1]; unit += sum.Length)
            {
                for (var a = 0; a < sum.Length; a++)
                {
                    for (var b = 0; b < sum.Length; b++)
                        sum[a][b] += (a == b ? 1 : 0) - Factor.Posterior(unit, a, b);
                }
            }
        }

        return sums;
    }

    /// <summary>w'Pw for the columns w = ZΛd, where P is V⁻¹ with X projected out.</summary>
    public double[][] Projected(double[][] directions)
    {
        var left = Array.ConvertAll(directions, Factor.Solve);
        var (fixedPart, products) = (new double[directions.Length][], new double[directions.Length][]);
        for (var k = 0; k < directions.Length; k++)
        {
            Vectors.Scale(left[k], -1);
            Vectors.AddScaled(left[k], 1, directions[k]);
            Information.SolveTransposed(fixedPart[k] = Matrices.ApplyTransposed(Pulls[..Width], directions[k]));
        }

        for (var k = 0; k < directions.Length; k++)
        {
            products[k] = Matrices.ApplyTransposed(directions, left[k]);
            Vectors.AddScaled(products[k], -1, Matrices.ApplyTransposed(fixedPart, fixedPart[k]));
        }

        Matrices.MirrorLower(products);
        return products;
    }
}

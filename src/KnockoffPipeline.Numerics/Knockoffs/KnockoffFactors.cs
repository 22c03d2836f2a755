namespace KnockoffPipeline.Numerics;

/// <summary>The two p × p factors of X̃ = X + X·Pull + U·Noise, where U has orthonormal columns, exactly or on average.</summary>
internal sealed class KnockoffFactors
{
    /// <summary>For centred columns of unit length with Gram matrix Σ, and the diagonal of S.</summary>
    public KnockoffFactors(double[][] correlation, double[] s)
    {
        Pull = new Cholesky(correlation, 1e-15).Inverse();
        var covariance = Matrices.ScaleBothSides(Pull, s);
        for (var j = 0; j < s.Length; j++)
        {
            Vectors.Scale(Pull[j], -s[j]);
            Vectors.Scale(covariance[j], -1);
            covariance[j][j] += 2 * s[j];
        }

        Noise = new Cholesky(covariance).Upper;
    }

    /// <summary>−Σ⁻¹S.</summary>
    public double[][] Pull { get; }

    /// <summary>C, upper triangular, with C'C = 2S − SΣ⁻¹S.</summary>
    public double[][] Noise { get; }

    /// <summary>Rescales both, in place, for centred columns with the lengths that a Gram matrix gives.</summary>
    public KnockoffFactors ForColumnsOf(double[][] gram)
    {
        var scales = Matrices.UnitScales(gram);
        for (var j = 0; j < scales.Length; j++)
        {
            Vectors.ShiftAndMultiply(Pull[j], Pull[j], 0, scales);
            Vectors.Scale(Pull[j], Math.Sqrt(gram[j][j]));
            Vectors.Scale(Noise[j], Math.Sqrt(gram[j][j]));
        }

        return this;
    }
}

namespace KnockoffPipeline.Numerics;

/// <summary>A model with any random terms, fitted. Its columns start with the intercepts' and are otherwise centred.</summary>
/// <param name="State">At the estimates.</param>
/// <param name="Coefficients">β.</param>
/// <param name="Modes">The spherical effects u, as they enter the score of β.</param>
/// <param name="Variance">σ², which is 1 in a likelihood's model.</param>
/// <param name="Rows">Makes the working rows: X, and last the residuals that make that score.</param>
internal sealed record EffectFit(EffectState State, double[] Coefficients, double[] Modes, double Variance, Func<RowProblem> Rows)
{
    public LikelihoodStop Stop { get; init; }

    /// <summary>Whether the variances allow for the freedom that β uses up.</summary>
    public bool IsRestricted { get; init; }

    /// <summary>For each coefficient, its standard error over that of the working model.</summary>
    public Lazy<double[]> Widening { get; init; } = new(Vectors.Filled(Coefficients.Length, 1));

    /// <summary>The term with the largest entry of Λ.</summary>
    public int Widest => State.Factor.Roots.Index().MaxBy(root => root.Item.Max(column => column.Max(Math.Abs))).Index;

    /// <summary>That of β, given the variances.</summary>
    public double[][] Covariance => Scaled(Matrices.ScaleBothSides(State.Information.Inverse(), Widening.Value));

    /// <summary>Whether a term's covariance lacks full rank.</summary>
    public bool IsSingular(int term) => Matrices.Diagonal(State.Factor.Roots[term]).Any(IsZero);

    /// <summary>The covariance of a unit's effects.</summary>
    public double[][] CovarianceOf(int term)
    {
        var root = Matrices.Copy(State.Factor.Roots[term]);
        for (var c = 0; c < root.Length; c++)
            root[c][c] = IsZero(root[c][c]) ? 0 : root[c][c];
        return Scaled(CrossProducts.Gram(Matrices.Transpose(root)));
    }

    private static bool IsZero(double diagonal) => Math.Abs(diagonal) <= 2 * VarianceParameters.Least;

    private double[][] Scaled(double[][] matrix)
    {
        Array.ForEach(matrix, column => Vectors.Scale(column, Variance));
        return matrix;
    }
}

/// <summary>What the search for a mixed model's variances is told.</summary>
internal sealed record EffectOptions(ParallelOptions Parallel)
{
    /// <summary>Each term's Λ in a like model; null for none.</summary>
    public double[][][]? Start { get; init; }

    public int LargestDense { get; init; } = EffectFactor.LargestDense;
}

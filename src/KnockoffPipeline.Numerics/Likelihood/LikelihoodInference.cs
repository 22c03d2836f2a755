namespace KnockoffPipeline.Numerics;

/// <summary>
/// Covariances at an optimum, for the columns as they were before centring. The jackknife holds the random intercept's standard
/// deviation σ fixed, where H − Hⱼ is sure to be positive, and then adds what σ's own change does to the coefficients.
/// </summary>
internal sealed class LikelihoodInference
{
    private readonly int intercepts;
    private readonly double[] shifts;
    private readonly UnitShares shares;
    private readonly double[][] directions;
    private readonly int units;

    /// <summary>The model must last have been evaluated at the optimum. The shifts were taken off the columns after the intercepts.</summary>
    public LikelihoodInference(
        ILikelihood model,
        Optimum optimum,
        double[] shifts,
        int[] unitStarts,
        bool halves,
        ParallelOptions parallel
    )
    {
        (intercepts, this.shifts, units) = (model.Intercepts, shifts, unitStarts.Length - 1);
        var width = model.Design.Width;
        var information = Matrices.Block(optimum.Information, 0, width);
        var inverse = new Cholesky(information, Newton.PivotTolerance).Inverse();
        var parts = model.Parts(unitStarts);
        var curvature = parts.Curvature.Weighted(model.Weights);
        var variances = curvature.Weighted(model.Weights);
        shares = new UnitShares(parts, variances, unitStarts);

        Influences = parts.Scores[..width];
        var first = model.Design.RowColumns.Length;
        var plain = halves && model.Weights is null && first < width ? MatrixProduct.Multiply(Influences, inverse[first..]) : [];
        FoundInfluences = UnitInfluence.Replace(Influences, curvature, inverse, unitStarts, parallel);
        IsHalved = plain.Length > 0;
        for (var k = 0; k < plain.Length; k++)
        {
            Vectors.AddScaled(Influences[first + k], 1, plain[k]);
            Vectors.Scale(Influences[first + k], 0.5);
        }

        var covariance = Matrices.Copy(inverse);
        if (model.Weights is not null && width > 0)
        {
            // A weight enters a score's variance twice, and the information once.
            var once = curvature.Total(parallel);
            Matrices.AddTo(information, variances.Total(parallel));
            for (var k = 0; k < width; k++)
                Vectors.AddScaled(information[k], -1, once[k]);
            covariance = Matrices.Congruence(information, inverse);
        }

        if (optimum.Theta.Length > width)
            AllowForSd(optimum.Information[width], parts.Scores[width], inverse, covariance);

        Coefficients = optimum.Theta[..width];
        for (var k = 0; k < intercepts; k++)
            Coefficients[k] -= Vectors.Dot(shifts, Coefficients.AsSpan(intercepts));
        Covariance = Uncentre(Matrices.Transpose(Uncentre(covariance)));
        Influences = Uncentre(Influences);
        directions = Uncentre(inverse);
    }

    public double[] Coefficients { get; }

    public double[][] Covariance { get; }

    public double[][] Influences { get; }

    public bool FoundInfluences { get; }

    public bool IsHalved { get; }

    // Aliases have no variance to be unsure of, so they are passed over.
    public double[] Freedom(int[][] blocks)
    {
        var most = Math.Max(units - 1, 1);
        var known = Array.ConvertAll(blocks, block => Array.FindAll(block, k => Covariance[k][k] > 0));
        var found = new Queue<double>(shares.Freedom([.. known.Where(block => block.Length > 0).Select(Whiten)]));
        return Array.ConvertAll(known, block => block.Length > 0 ? Math.Min(found.Dequeue(), most) : most);
    }

    private double[][] Whiten(int[] block) =>
        MatrixProduct.Multiply(
            Array.ConvertAll(block, k => directions[k]),
            new Cholesky(Matrices.Submatrix(Covariance, block)).InverseUpper()
        );

    // The coefficients move by −follow for a unit of σ, and the bend is the information in σ's profile.
    private void AllowForSd(double[] sdColumn, double[] sdScores, double[][] inverse, double[][] covariance)
    {
        var follow = Matrices.Apply(inverse, sdColumn);
        var bend = sdColumn[^1] - Vectors.Dot(follow, sdColumn);
        if (!(bend > 0))
            return;
        Vectors.AddCombination(sdScores, -1, Influences, sdColumn.AsSpan(0, follow.Length));
        for (var k = 0; k < follow.Length; k++)
        {
            Vectors.AddScaled(Influences[k], -follow[k] / bend, sdScores);
            Vectors.AddScaled(covariance[k], follow[k] / bend, follow);
        }
    }

    // In place, on a matrix with a column a coefficient.
    private double[][] Uncentre(double[][] columns)
    {
        for (var k = 0; k < intercepts; k++)
            Vectors.AddCombination(columns[k], -1, columns[intercepts..], shifts);
        return columns;
    }
}

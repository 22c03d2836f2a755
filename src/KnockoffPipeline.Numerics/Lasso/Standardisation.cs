namespace KnockoffPipeline.Numerics;

/// <summary>
/// The means and scales of a regression's columns, taken from a Gram matrix whose column 0 is the constant 1.
/// Predictors get unit variance (dividing by the total weight, as glmnet does); the response is only centred.
/// </summary>
internal sealed class Standardisation
{
    private readonly int[] predictors;
    private readonly int response;
    private readonly double responseMean;
    private readonly double[] means;

    public Standardisation(double[][] gram, int[] predictors, int response)
    {
        (this.predictors, this.response) = (predictors, response);
        Weight = gram[0][0];
        responseMean = gram[0][response] / Weight;
        (means, Scales) = (new double[predictors.Length], new double[predictors.Length]);
        for (var j = 0; j < predictors.Length; j++)
        {
            means[j] = gram[0][predictors[j]] / Weight;
            var meanSquare = gram[predictors[j]][predictors[j]] / Weight;
            var variance = meanSquare - means[j] * means[j];
            Scales[j] = variance > 1e-10 * meanSquare ? 1 / Math.Sqrt(variance) : 0;
        }
    }

    public double Weight { get; }

    /// <summary>One over each predictor's standard deviation; 0 for a constant one.</summary>
    public double[] Scales { get; }

    /// <summary>The problem of these rows, or of other rows on this scale, divided by <see cref="Weight"/>.</summary>
    public GramProblem Problem(double[][] gram, Lease? lease = null)
    {
        var sums = Matrices.Pick(gram[0], predictors);
        var standardised = new double[predictors.Length][];
        for (var j = 0; j < predictors.Length; j++)
            standardised[j] = Centre(gram, predictors[j], means[j], Scales[j], sums, lease);
        var squares = gram[response][response] - responseMean * (2 * gram[0][response] - responseMean * gram[0][0]);
        return new GramProblem(standardised, Centre(gram, response, responseMean, 1, sums, lease), squares / Weight);
    }

    // Σ w(x − mean x)(z − mean) for each predictor x and one column z, scaled.
    private double[] Centre(double[][] gram, int column, double mean, double scale, double[] sums, Lease? lease)
    {
        var (products, source) = (lease?.Take(predictors.Length) ?? new double[predictors.Length], gram[column]);
        for (var j = 0; j < products.Length; j++)
            products[j] = source[predictors[j]];
        Vectors.AddScaled(products, -mean, sums);
        Vectors.AddScaled(products, mean * gram[0][0] - gram[0][column], means);
        Vectors.ShiftAndMultiply(products, products, 0, Scales);
        Vectors.Scale(products, scale / Weight);
        return products;
    }
}

namespace KnockoffPipeline.Numerics;

/// <summary>The loss ½b'Gb − b'c of least squares, with G = X'X, c = X'y and y'y.</summary>
internal sealed record GramProblem(double[][] Gram, double[] Products, double ResponseSquares = 0)
{
    public int Size => Products.Length;

    /// <summary>The least λ at which the lasso's solution is all zeros.</summary>
    public double LargestLambda
    {
        get
        {
            var largest = 0.0;
            foreach (var product in Products)
                largest = Math.Max(largest, Math.Abs(product));
            return largest;
        }
    }

    /// <summary>c − Gb: the products of the columns with the residuals.</summary>
    public double[] Gradient(double[] coefficients, double[]? target = null)
    {
        var gradient = target ?? new double[Size];
        Products.CopyTo(gradient, 0);
        Vectors.AddCombination(gradient, -1, Gram, coefficients);
        return gradient;
    }
}

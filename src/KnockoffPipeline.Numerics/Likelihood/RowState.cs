namespace KnockoffPipeline.Numerics;

/// <summary>
/// The rows of a logit or log model at one θ, unweighted. With a random intercept σu, where u is standard normal, the
/// derivatives are expectations over each cluster's posterior of u.
/// </summary>
internal sealed class RowState(bool isLogit, double[] response, int[] starts)
{
    /// <summary>Keeps products of a few exponentials finite. No sound fit comes near it.</summary>
    public const double LargestLink = 100;

    public bool IsLogit => isLogit;

    public double[] Response => response;

    public int[] Starts => starts;

    /// <summary>Null if each row of a logit is one trial.</summary>
    public double[]? Trials { get; init; }

    /// <summary>The linear predictor without the random intercept.</summary>
    public double[] Eta { get; set; } = [];

    /// <summary>y − μ.</summary>
    public double[] Residuals { get; } = new double[response.Length];

    /// <summary>The variance function at μ.</summary>
    public double[] Variances { get; } = new double[response.Length];

    /// <summary>Columns ℓ such that Σℓℓ' is the posterior covariance of a cluster's residuals. For counts its rank is 1.</summary>
    public double[][] Loadings => field ??= Matrices.Zeros(response.Length, isLogit ? 4 : 1);

    /// <summary>Minus the second derivative in a row's η and σ.</summary>
    public double[] SdCross => field ??= new double[response.Length];

    /// <summary>By cluster, as are the rest.</summary>
    public double[] LogLikelihoods { get; } = new double[starts.Length - 1];

    public double[] SdScores { get; } = new double[starts.Length - 1];

    public double[] SdInformations { get; } = new double[starts.Length - 1];

    /// <summary>The posterior modes of u, from which the next search starts.</summary>
    public double[] Modes { get; } = new double[starts.Length - 1];

    public bool FoundModes { get; set; }

    /// <summary>The quadrature rules' grades. They never fall, so that Newton's method cannot cycle between two.</summary>
    public int[] Grades { get; } = new int[starts.Length - 1];

    public double TrialsOf(int row) => Trials is null ? 1 : Trials[row];

    /// <summary>Fills the residuals and variances for σ = 0, and returns the weighted log-likelihood.</summary>
    public double EvaluateFixed(double[]? weights)
    {
        var sum = 0.0;
        for (var i = 0; i < response.Length; i++)
        {
            var eta = Math.Clamp(Eta[i], -LargestLink, LargestLink);
            var odds = Math.Exp(eta);
            var rest = isLogit ? 1 / (1 + odds) : 1;
            var (y, n) = (response[i], TrialsOf(i));
            Residuals[i] = isLogit ? y * rest - (n - y) * odds * rest : y - odds;
            Variances[i] = n * odds * rest * rest;
            var term =
                !isLogit ? y * eta - odds
                : y == n ? n * Math.Log(odds * rest)
                : y * eta + n * Math.Log(rest);
            sum += (weights?[i] ?? 1) * term;
        }

        return sum;
    }
}

using static KnockoffPipeline.Numerics.ClusteredDesign;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The logit, cumulative-logit and log models. With a random intercept, a cluster's rows must share one sampling weight,
/// which multiplies the log of the cluster's integrated likelihood.
/// </summary>
internal sealed class LinkLikelihood : ILikelihood
{
    private const int StrandClusters = 1024;

    private readonly Cuts? cuts;
    private readonly double[]? offset;
    private readonly double[]? clusterWeights;
    private readonly RowState state;
    private readonly ParallelOptions parallel;
    private double[] theta = [];

    public LinkLikelihood(LikelihoodProblem problem, ClusteredDesign design, double[]? weights, ParallelOptions parallel)
    {
        var response = problem.Response;
        if (problem is { Kind: LikelihoodKind.Logit, Trials: null })
        {
            cuts = new Cuts(response, design.Starts, weights);
            (Design, response, Weights, offset) = cuts.Expand(design, problem.Offset);
        }
        else
        {
            Design = design with { RowColumns = [Vectors.Filled(design.Rows, 1), .. design.RowColumns] };
            (Weights, offset) = (weights, problem.Offset);
        }

        clusterWeights = weights is null ? null : Matrices.Pick(weights, design.Starts[..^1]);
        state = new RowState(problem.Kind == LikelihoodKind.Logit, response, Design.Starts) { Trials = problem.Trials };
        this.parallel = parallel;
    }

    public ClusteredDesign Design { get; }

    public int Intercepts => cuts?.Count ?? 1;

    public double[]? Weights { get; }

    public bool IsSettled => state.FoundModes;

    private bool IsMixed => theta.Length > Design.Width;

    private Curvature Curvature => new(Design, state.Variances, IsMixed ? state.Loadings : []);

    public double[] Start()
    {
        var (mean, shift) = (Vectors.Mean(state.Response, Weights), offset is null ? 0 : Vectors.Mean(offset, Weights));
        var against =
            state.Trials is { } trials ? Vectors.Mean(trials, Weights) - mean
            : offset is null ? 1
            : Vectors.Mean(Array.ConvertAll(offset, value => Math.Exp(value - shift)), Weights);
        var intercepts = cuts?.Start() ?? [Math.Log(mean / against)];
        Vectors.Shift(intercepts, -shift);
        return [.. intercepts, .. new double[Design.Width - Intercepts]];
    }

    public double Evaluate(double[] theta)
    {
        (this.theta, state.FoundModes) = (theta, true);
        state.Eta = Design.Apply(theta);
        if (offset is not null)
            Vectors.AddScaled(state.Eta, 1, offset);
        return (cuts?.LogLikelihood(theta) ?? 0) + (IsMixed ? Integrate() : state.EvaluateFixed(Weights));
    }

    public (double[] Score, double[][] Information) Derivatives()
    {
        var score = Design.ApplyTransposed(Times(state.Residuals, Weights));
        var information = Curvature.Weighted(Weights).Total(parallel);
        cuts?.AddDerivatives(theta, score, information);
        if (!IsMixed)
            return (score, information);
        var cross = Design.ApplyTransposed(Times(state.SdCross, Weights));
        return (
            [.. score, Total(state.SdScores)],
            [.. information.Select((column, k) => (double[])[.. column, cross[k]]), [.. cross, Total(state.SdInformations)]]
        );
    }

    public UnitParts Parts(int[] unitStarts)
    {
        var scores = Design.ApplyTransposed(Times(state.Residuals, Weights), unitStarts);
        cuts?.AddScores(theta, unitStarts, scores);
        return new(
            IsMixed ? [.. scores, Sums(state.SdScores, clusterWeights, unitStarts)] : scores,
            Curvature,
            state.IsLogit
                ? [.. state.Variances.Select((w, i) => Math.Max(w * (1 - 6 * w / state.TrialsOf(i)), 0))]
                : state.Variances
        );
    }

    private double Total(double[] byCluster) => Vectors.Sum(Times(byCluster, clusterWeights));

    private double Integrate()
    {
        // These are made on first use, which must not fall to the threads.
        _ = (state.Loadings, state.SdCross);
        Parallel.For(0, (Design.Clusters + StrandClusters - 1) / StrandClusters, parallel, strand =>
        {
            var integral = new ClusterIntegral(state, theta[^1]);
            for (var j = strand * StrandClusters; j < Math.Min((strand + 1) * StrandClusters, Design.Clusters); j++)
                integral.Evaluate(j);
        });
        return Total(state.LogLikelihoods);
    }
}

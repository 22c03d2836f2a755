namespace KnockoffPipeline.Model;

/// <summary>The model of the response: <c>load.family</c>.</summary>
internal enum Family
{
    Gaussian,
    Binomial,
    Poisson,
    Ordinal,
    Cox,
}

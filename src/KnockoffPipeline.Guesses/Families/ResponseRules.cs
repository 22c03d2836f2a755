namespace KnockoffPipeline.Guesses;

/// <summary>What a family's response and its further columns may hold.</summary>
/// <param name="NeedsNumbers">Whether the response must be numbers.</param>
/// <param name="Fit">Refuses what does not fit, and codes the rest as <see cref="Table"/> promises. It gets the response.</param>
internal sealed record ResponseRules(bool NeedsNumbers, Action<Sheet, TypedColumn, LoadSettings> Fit)
{
    public const string Mend = "Correct it, or list it under 'missing-codes'.";

    public static ResponseRules Of(Family family) =>
        family switch
        {
            Family.Gaussian => new(NeedsNumbers: false, GaussianResponse.Fit),
            Family.Binomial => new(NeedsNumbers: false, BinomialResponse.Fit),
            Family.Poisson => new(NeedsNumbers: true, PoissonResponse.Fit),
            Family.Ordinal => new(NeedsNumbers: false, OrdinalResponse.Fit),
            Family.Cox => new(NeedsNumbers: true, CoxResponse.Fit),
        };
}

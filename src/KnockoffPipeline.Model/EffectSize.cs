namespace KnockoffPipeline.Model;

/// <summary>What an estimate had to reach to be selected, with all else held fixed. Its interval follows, at any level.</summary>
/// <param name="Below">It is selected this many standard errors below 0, or further.</param>
/// <param name="Above">Or this many above.</param>
/// <param name="Share">The part of its error budget that goes to the positive side.</param>
/// <param name="Freedom">Its standard error's degrees of freedom.</param>
internal sealed record Cutoffs(
    [property: Bounds(0)] double Below,
    [property: Bounds(0)] double Above,
    [property: Bounds(0, 1)] double Share,
    [property: Bounds(0)] double Freedom
);

/// <summary>One coefficient given all candidates, on the link's scale and for one unit of the user's column.</summary>
/// <param name="Name">Its column's label, as in the refit.</param>
/// <param name="Contrast">What a dummy compares.</param>
/// <param name="Estimate">As it was tested.</param>
/// <param name="Se">Likewise.</param>
internal sealed record EffectSize(string Name, string? Contrast, double Estimate, [property: Bounds(0)] double Se)
{
    /// <summary>As likely too high as too low, given that it was selected. This and the rest are null if it was not, or by draws.</summary>
    public double? Corrected { get; init; }

    /// <summary>The ends of a 95% interval that holds given the selection.</summary>
    public double? Low { get; init; }

    public double? High { get; init; }

    public Cutoffs? Cutoffs { get; init; }
}

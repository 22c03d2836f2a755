namespace KnockoffPipeline.Guesses;

/// <summary>Counts, and their exposure.</summary>
internal static class PoissonResponse
{
    public static void Fit(Sheet sheet, TypedColumn response, LoadSettings _)
    {
        const string Rate =
            "For a rate, give the count as the response and its denominator under 'exposure'; or use 'family: gaussian'.";
        sheet.RefuseAny(response.Column, count => count < 0, "is a negative count", ResponseRules.Mend);
        sheet.RefuseAny(response.Column, count => count > 0 && !double.IsInteger(count), "is not a whole count", Rate);
        foreach (var exposure in sheet.With(Role.Exposure))
            sheet.RefuseAny(exposure.Column, size => size <= 0, "is not a positive exposure", ResponseRules.Mend);
    }
}

namespace KnockoffPipeline.Guesses;

/// <summary>Numbers, or two categories.</summary>
internal static class GaussianResponse
{
    public static void Fit(Sheet sheet, TypedColumn response, LoadSettings _)
    {
        if (response.Column.Categories is not { Count: > 2 } labels)
            return;
        var remedy = response.IsSettled
            ? "If that is their order, set 'family: ordinal'. To analyse the codes behind the labels, list it under 'numeric'."
            : $"If they have an order, set 'family: ordinal' and {OrdinalResponse.Advice(labels)}.";
        sheet.Refuse(
            response.Column,
            $"the response has {labels.Count:N0} categories: {CellText.ShowSome(labels)}. It must be numbers or two categories. "
                + $"{remedy} Otherwise recode it, or list under 'missing-codes' any that mean a missing value."
        );
    }
}

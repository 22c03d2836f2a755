using KnockoffPipeline.Model;

namespace KnockoffPipeline.Reporting;

/// <summary>The refitted model, with the terms that no level's section shows.</summary>
internal static class RefitSection
{
    public static void Write(ReportPage page, RefitResult refit, DataSummary data)
    {
        var words = new RefitWording(refit, data);
        page.Add($"<h2>The refitted model</h2>");
        if (refit.Model != RefitModel.None)
        {
            page.Paragraph(
                string.Join(
                    ' ',
                    [$"The selected terms and any adjustment terms are refitted in {words.Fitting}.", .. words.Spread()]
                )
            );
        }

        foreach (var note in refit.Notes)
            page.Paragraph(note);
        if (refit.Terms.Count == 0)
            return;

        List<RefitTerm> rest = [.. refit.Terms.Where(term => term.Role != TermRole.Selected)];
        var columns = words.Columns(words.Reason);
        if (rest.Select(term => term.Level).Distinct().Count() > 1)
            columns.Insert(1, new("Level", false, term => term.Role == TermRole.Intercept ? "" : term.Level.Name));
        if (rest.Count > 0)
            page.FoldedTable("The model's other terms", rest, columns);
        var robust = words.RobustUnit is { } unit ? $"any dependence within {unit}, given enough of them" : "unequal variances";
        page.Paragraph(
            words.IsDesignBased
                ? $"SE allows for the sampling weights, and for {robust}."
                : $"SE rests on the model; the robust SE allows for {robust}. Each interval is the wider of the two that they give.",
            "aside"
        );
    }

    /// <summary>What the methods paragraph says of the refit.</summary>
    public static IEnumerable<string> Methods(RunResult run, References references)
    {
        if (run.Refit is not { Model: not RefitModel.None } refit || !refit.Terms.Any(term => term.Role == TermRole.Selected))
            yield break;
        var words = new RefitWording(refit, run.Data);
        var by =
            run.Data.Groupings.Count > 1 && refit.RobustBy is { Count: > 0 } names ? $" (by {RunWording.Series(names)})" : "";
        var errors =
            words.IsDesignBased ? $"design-based{by}"
            : words.Ratio is not null ? $"model-based and one-step jackknife{by}"
            : words.RobustUnit is not null ? $"model-based and cluster-robust{by}{references.Cite(References.Sandwich)}"
            : $"model-based and heteroskedasticity-consistent (HC1){references.Cite(References.Hc1)}";
        var pooling = run.Data.Imputations > 1 ? $", pooled by Rubin's rules{references.Cite(References.Rubin)}" : "";
        yield return $"The selected terms were refitted in {words.Fitting}, with {errors} standard errors{pooling}.";
        yield return $"Each 95% interval {(words.IsDesignBased ? "" : "is the wider of the two; it ")}takes no account of the selection and is therefore optimistic.";
        if (words.Scope is { } scope)
            yield return scope;
    }
}

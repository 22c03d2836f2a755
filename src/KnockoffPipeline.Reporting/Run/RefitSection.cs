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
        var pooling = run.Data.Imputations > 1 ? $", and pooled by Rubin's rules{references.Cite(References.Rubin)}" : "";
        var by = refit.RobustBy.Count == 0 && words.RobustUnit is not null ? [run.Data.Cluster ?? "cluster"] : refit.RobustBy;
        yield return $"The selected terms were refitted in {words.Fitting}{pooling}.";
        yield return $"Their standard errors were {(words.IsDesignBased ? "" : "both model-based and ")}{FitWording.Robust(refit.Fit, by, references)}.";
        yield return $"Each 95% interval {(words.IsDesignBased ? "" : "is the wider of the two; it ")}takes no account of the selection and is therefore optimistic.";
        if (words.Scope is { } scope)
            yield return scope;
    }
}

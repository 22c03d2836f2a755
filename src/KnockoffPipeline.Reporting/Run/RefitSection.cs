using KnockoffPipeline.Model;

namespace KnockoffPipeline.Reporting;

/// <summary>The refitted effects at each level, and the rest of the refitted model.</summary>
internal static class RefitSection
{
    private const string Optimism =
        "These intervals are optimistic. The same data chose the variables and estimated their effects, so the intervals "
        + "may cover less often than 95% and the estimates tend to be too large. The guarantee is about the selection, not about them.";

    // On a common axis, an effect this many times smaller than the largest is a dot at zero.
    private const double WidestCommonScale = 30;

    public static void WriteEffects(ReportPage page, RunResult run, Level level)
    {
        var terms = run.Refit?.Terms.Where(term => term.Role == TermRole.Selected && term.Level == level).ToList() ?? [];
        if (terms.Count == 0)
            return;
        page.Add($"<h3>Refitted effects</h3>");
        page.Paragraph(Optimism, "caution");
        var perSd = terms.Max(Reach) > WidestCommonScale * terms.Min(Reach);
        var caption = perSd
            ? "The terms have very different units, so the figure shows the effect of one standard deviation of each, and the table that of one unit."
            : "The change in the response for one unit of each term, or against the reference category, with its 95% interval.";
        if (level == Level.Between && terms.Exists(term => term.Contrast is not null))
        {
            caption +=
                " For a category that varies within clusters, one unit is the step from none of a cluster's rows to all of them.";
        }

        page.Figures(
            $"{LevelWording.FileStem(level, run)}-effects",
            terms,
            (name, rows) => Plot(name, rows, terms, perSd),
            caption
        );
        page.Table(terms, Columns());
    }

    public static void WriteModel(ReportPage page, RefitResult refit, DataSummary data)
    {
        page.Add($"<h2>The refitted model</h2>");
        if (refit is { Model: RefitModel.RandomIntercept, SdCluster: { } sdCluster, SdResidual: { } sdResidual, Icc: { } icc })
        {
            page.Paragraph(
                "One linear model holds the selected terms, any adjustment columns and a random intercept for each cluster, fitted by REML. "
                    + $"The standard deviation is {Numbers.Significant(sdCluster)} between clusters and {Numbers.Significant(sdResidual)} within them. "
                    + $"The intraclass correlation, the share of the unexplained variance that lies between clusters, is {Numbers.Fixed(icc, 2)}."
            );
        }
        else if (refit.SdResidual is { } sd)
        {
            page.Paragraph(
                $"One linear model holds the selected terms and any adjustment columns. Its residual standard deviation is {Numbers.Significant(sd)}."
            );
        }

        foreach (var note in refit.Notes)
            page.Paragraph(note);
        if (refit.Terms.Count == 0)
            return;
        page.FoldedTable(
            "The intercept and the adjustment terms",
            [.. refit.Terms.Where(term => term.Role != TermRole.Selected)],
            Columns()
        );
        var robust = RobustByCluster(refit, data)
            ? "any dependence within a cluster, given enough clusters"
            : "unequal variances";
        page.Paragraph(
            $"SE rests on the model; the robust SE allows for {robust}. Each interval is the wider of the two that they give.",
            "aside"
        );
    }

    /// <summary>What the methods paragraph says of the refit.</summary>
    public static IEnumerable<string> Methods(RunResult run, References references)
    {
        if (run.Refit is not { Model: not RefitModel.None } refit || !refit.Terms.Any(term => term.Role == TermRole.Selected))
            yield break;
        var isBinary = run.Data.Columns.Any(column => column is { Role: ColumnRole.Response, Categories: not null });
        var fitting = refit.Model switch
        {
            RefitModel.RandomIntercept => "with a random intercept for each cluster, by restricted maximum likelihood",
            RefitModel.ClusterMeans => "by least squares on the cluster means",
            _ => "by least squares",
        };
        var robust = RobustByCluster(refit, run.Data)
            ? $"cluster-robust{references.Cite(References.Sandwich)}"
            : $"heteroskedasticity-consistent (HC1){references.Cite(References.Hc1)}";
        var pooling = run.Data.Imputations > 1 ? $", pooled by Rubin's rules{references.Cite(References.Rubin)}" : "";
        yield return $"The selected terms were refitted in a linear {(isBinary ? "probability " : "")}model {fitting}, with model-based and "
            + $"{robust} standard errors{pooling}. Each 95% interval is the wider of the two; it takes no account of the selection and is therefore optimistic.";
    }

    private static bool RobustByCluster(RefitResult refit, DataSummary data) =>
        data.Clusters > 1 && refit.Model != RefitModel.ClusterMeans;

    private static List<TableColumn<RefitTerm>> Columns() =>
        [
            new("Term", false, term => term.Name),
            new("Compares", false, term => term.Contrast ?? ""),
            new("Estimate", true, term => Numbers.Beside(term.Estimate, term.Se)),
            new("SE", true, term => Numbers.Beside(term.Se, term.Se)),
            new("Robust\u00a0SE", true, term => Numbers.Beside(term.RobustSe, term.Se)),
            new("95% interval", true, term => $"{Numbers.Beside(term.Low, term.Se)} to {Numbers.Beside(term.High, term.Se)}"),
        ];

    private static double Reach(RefitTerm term) => Math.Max(Math.Abs(term.Low), Math.Abs(term.High));

    private static Figure Plot(string name, List<RefitTerm> rows, List<RefitTerm> all, bool perSd)
    {
        double Unit(RefitTerm term) => perSd ? term.Sd : 1;
        var title = perSd ? "Effect of one standard deviation" : "Effect of one unit";
        var scale = Scale.Around(title, all.Min(term => term.Low * Unit(term)), all.Max(term => term.High * Unit(term)));
        var panel = new Panel(scale, Scale.Rows(rows.Count));
        panel.ZeroLine();
        for (var row = 0; row < rows.Count; row++)
        {
            var (term, unit) = (rows[row], Unit(rows[row]));
            panel.Segment(term.Low * unit, -row, term.High * unit, -row, Palette.Blue, 2);
            panel.Point(term.Estimate * unit, -row, Palette.Selected);
        }

        return RowChart.Draw(name, "Refitted effects with 95% intervals", rows.ConvertAll(term => term.Name), [panel]);
    }
}

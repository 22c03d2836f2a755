using KnockoffPipeline.Model;

namespace KnockoffPipeline.Reporting;

/// <summary>A paragraph to paste into a paper. It describes what ran, and takes its guarantees from the levels as they stand.</summary>
internal sealed class MethodsSection(RunResult run)
{
    private readonly References references = new();

    public static void Write(ReportPage page, RunResult run) => new MethodsSection(run).Write(page);

    private void Write(ReportPage page)
    {
        page.Add($"<h2>Methods</h2>");
        page.Paragraph(string.Join(' ', [Data(), .. Split(), .. Selection(), .. Guarantees(), .. Refit()]), "methods");
        page.Add($"<ol class=\"references\">");
        foreach (var source in references.Cited)
            page.Add($"<li>{source}</li>");
        page.Add($"</ol>");
    }

    private string Data()
    {
        var adjust = RunWording.Adjustments(run.Data) is { Count: > 0 } names
            ? $", adjusting for {RunWording.Series(names)}"
            : "";
        var predictors = Numbers.Count(run.Data.Columns.Count(column => column.Role == ColumnRole.Predictor), "candidate");
        var how = run.Levels.Any(level => level.Method?.Generator is not null)
            ? $" by knockoffs{references.Cite(References.Knockoffs)}"
            : "";
        return $"We selected predictors of {RunWording.Response(run.Data)} from {predictors}{how}{adjust}, on {RunWording.Size(run.Data)}, "
            + $"with KnockoffPipeline {run.Provenance.Version} (seed {run.Provenance.Seed}).{DataSection.Missing(run.Data)}";
    }

    private IEnumerable<string> Split()
    {
        if (run.Levels.Any(level => level.Name != Level.Pooled))
        {
            yield return $"The data were split by level{references.Cite(References.Clustered)}: deviations from the cluster means "
                + "were analysed within clusters, and one row a cluster between them.";
        }
        else if (run.Data.Clusters is not null)
        {
            yield return "The levels were not separated: one selection was made on all rows.";
        }
    }

    private IEnumerable<string> Selection()
    {
        var procedures = run.Levels.Where(RunWording.WasAnalysed).GroupBy(Procedure).ToList();
        foreach (var alike in procedures)
        {
            var place =
                alike.Count() > 1 ? "At each level, we"
                : alike.First().Name == Level.Pooled ? "We"
                : $"{Place(alike.First())}, we";
            yield return $"{place} {alike.Key}";
        }

        foreach (var level in run.Levels)
        {
            if (!RunWording.WasAnalysed(level))
                yield return $"{Place(level)}, no selection could be made.";
            else if (Details(level.Method!) is { Count: > 0 } details)
                yield return $"{Place(level)}, {RunWording.Series(details)}.";
        }
    }

    // A qualification that all levels share is said once, after them.
    private IEnumerable<string> Guarantees()
    {
        var levels = run.Levels.Where(level => level is { Method.Generator: not null, Guarantee.Length: > 0 }).ToList();
        var sentences = levels.ConvertAll(level => level.Guarantee!.TrimEnd('.').Split(". "));
        var shared = sentences
            .SelectMany(own => own.Skip(1))
            .Distinct()
            .Where(sentence => sentences.TrueForAll(own => own.Contains(sentence)))
            .ToList();
        for (var i = 0; i < levels.Count; i++)
            yield return After(Place(levels[i]), string.Join(". ", sentences[i].Except(shared)));
        if (shared.Count > 0)
            yield return levels.Count > 1 ? After("At both levels", string.Join(". ", shared)) : $"{string.Join(". ", shared)}.";
    }

    private static string After(string place, string text) =>
        text is [var first, >= 'a' and <= 'z', ..] ? $"{place}, {char.ToLowerInvariant(first)}{text[1..]}." : $"{place}, {text}.";

    private string Place(LevelResult level) =>
        level.Name == Level.Pooled ? "On all rows" : RunWording.Title(level.Name, run.Data);

    private string Procedure(LevelResult level)
    {
        var method = level.Method!;
        if (method.Generator is null)
            return $"selected variables with {Plugin(method.Selector, "selector")}, which uses no knockoffs and bounds no error rate.";
        var each = run.Data.Imputations > 1 ? " for each completed data set" : "";
        return $"drew {Numbers.Count(method.Draws, "set")} of knockoffs{each} with "
            + $"{Plugin(method.Generator, "generator")}, compared each variable with its knockoff by {Plugin(method.Selector, "selector")}, "
            + $"and {Rule(level)}, with a target of {Target(level.Control)}.";
    }

    private string Plugin(string name, string kind) =>
        $"the “{name}” {kind}{references.Cite(run.Provenance.Plugins.FirstOrDefault(plugin => plugin.Name == name)?.Citation)}";

    private string Rule(LevelResult level)
    {
        var several = (long)level.Method!.Draws * Math.Max(1, run.Data.Imputations) > 1;
        if (level.Control.Kind == ControlKind.Fdr)
        {
            return several
                ? $"selected by e-values averaged over all draws{references.Cite(References.EValues)}"
                : "applied the knockoff+ threshold";
        }

        var threshold =
            $"applied the knockoff threshold for the number of false selections{references.Cite(References.PferThreshold)}";
        return several && level.Threshold is { } share
            ? $"{threshold}. We kept the variables chosen in at least {Numbers.Short(100 * RunWording.ShareOfDraws(share))}% of all draws{references.Cite(References.Derandomizing)}"
            : threshold;
    }

    private static string Target(Control control) =>
        $"at most {Numbers.Short(control.Target)} for "
        + control.Kind switch
        {
            ControlKind.Pfer => "the expected number of false selections (PFER)",
            ControlKind.Fdr => "the false discovery rate (FDR)",
            _ => $"the probability of {control.K} or more false selections (k-FWER)",
        };

    private static List<string> Details(MethodUsed method)
    {
        List<string> details = [];
        if (method.Weights is { } weights)
        {
            details.Add(
                "each cluster was weighted "
                    + weights switch
                    {
                        Weighting.Precision => "by the estimated precision of its mean response",
                        Weighting.Size => "by its size",
                        _ => "equally",
                    }
            );
        }

        if (method is { Generator: not null, Errors: ErrorModel.Robust })
            details.Add("the knockoffs were built on jackknife (robust) variances");
        return details;
    }

    private IEnumerable<string> Refit()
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
        var robust = RefitSection.RobustByCluster(refit, run.Data)
            ? $"cluster-robust{references.Cite(References.Sandwich)}"
            : $"heteroskedasticity-consistent (HC1){references.Cite(References.Hc1)}";
        var pooling = run.Data.Imputations > 1 ? $", pooled by Rubin's rules{references.Cite(References.Rubin)}" : "";
        yield return $"The selected terms were refitted in a linear {(isBinary ? "probability " : "")}model {fitting}, with model-based and "
            + $"{robust} standard errors{pooling}. Each 95% interval is the wider of the two; it takes no account of the selection and is therefore optimistic.";
    }
}

namespace KnockoffPipeline.Reporting;

/// <summary>The sentences of the methods paragraph on how each level selected. Levels that did alike share a sentence.</summary>
internal sealed class SelectionMethods(RunResult run, References references)
{
    public IEnumerable<string> Sentences() => [.. Said(Procedure), .. Said(Weights), .. Said(Variances), .. Said(Intervals)];

    private IEnumerable<string> Said(Func<LevelResult, string?> about) =>
        run
            .Levels.GroupBy(about)
            .Where(alike => alike.Key is not null)
            .Select(alike => new Statement(LevelWording.Places([.. alike], run), alike.Key!).ToString());

    private string Procedure(LevelResult level)
    {
        if (!RunWording.WasAnalysed(level))
            return "No selection could be made.";
        var method = level.Method!;
        if (!RunWording.IsControlled(level))
            return $"We selected variables with {Plugin(method.Selector, "selector")}, which uses no knockoffs and bounds no error rate.";
        var how = method.Rule is Rule.Calibrated or Rule.TTest ? ByPValues(level, method) : ByDraws(level, method);
        return $"We {how}, with a target of {Target(level.Control)}.";
    }

    private string ByPValues(LevelResult level, MethodUsed method)
    {
        var pooled = run.Data.Imputations > 1 ? $", on estimates pooled by Rubin's rules{references.Cite(References.Rubin)}" : "";
        var tested = $"tested each variable given all others by a t-test, or an F-test if it had several columns{pooled}";
        string StepUp() => $"Benjamini and Hochberg's step-up rule{references.Cite(References.StepUp)}";
        var isFdr = level.Control.Kind == ControlKind.Fdr;
        if (level.Fit?.Method == Fitting.ScaledLasso)
        {
            return $"split each variable into what the others predict, by {Plugin(method.Generator!, "generator")}, and a rest, which was tested against "
                + $"the residual{pooled}. Its adjusted p-value came from the expected number of knockoffs that would score higher. "
                + $"We selected by {(isFdr ? StepUp() : "the adjusted p-values")}";
        }

        if (method.Rule == Rule.TTest)
            return $"{tested}, and applied {(isFdr ? StepUp() : "Bonferroni's correction")}";
        return $"{tested}. The p-values were adjusted by an adaptation of conditional calibration{references.Cite(References.Calibration)}: "
            + $"knockoffs from {Plugin(method.Generator!, "generator")}, scored by {Plugin(method.Selector, "selector")}, "
            + "shared the error budget among the variables, and a lasso on the other variables shared it between a test's two tails. "
            + $"We selected by {(isFdr ? StepUp() : "the adjusted p-values")}";
    }

    private string ByDraws(LevelResult level, MethodUsed method)
    {
        var each = run.Data.Imputations > 1 ? " for each completed data set" : "";
        return $"drew {Numbers.Count(method.Draws, "set")} of knockoffs{each} with {Plugin(method.Generator!, "generator")}, "
            + $"compared each variable with its knockoff by {Plugin(method.Selector, "selector")}, and {Threshold(level)}";
    }

    private string Plugin(string name, string kind) =>
        $"the “{name}” {kind}{references.Cite(run.Provenance.Plugins.FirstOrDefault(plugin => plugin.Name == name)?.Citation)}";

    private string Threshold(LevelResult level)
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
            ? $"{threshold}. We kept the variables chosen in at least {Numbers.Short(100 * Evidence.ShareOfDraws(share))}% of all draws{references.Cite(References.Derandomizing)}"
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

    private static string? Intervals(LevelResult level) =>
        level.Variables.Any(variable => variable.Effects.Any(effect => effect.Corrected is not null))
            ? "Each selected effect was estimated given all candidates, with a median-unbiased value and a 95% interval that were conditional on its selection."
            : null;

    private static string? Weights(LevelResult level) =>
        level.Method?.Weights switch
        {
            Weighting.Precision => "Each unit was weighted by the estimated precision of its mean response.",
            Weighting.Size => "Each unit was weighted by its size.",
            Weighting.Equal => "The units were weighted equally.",
            _ => null,
        };

    private string? Variances(LevelResult level)
    {
        if (level.Method is not { Errors: ErrorModel.Robust } method || !RunWording.IsControlled(level))
            return null;
        return method.Rule is null
            ? "The knockoffs were built on jackknife (robust) variances."
            : $"Variances were {FitWording.Robust(level.Fit, method.RobustBy, references)}.";
    }
}

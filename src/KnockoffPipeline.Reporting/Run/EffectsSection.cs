namespace KnockoffPipeline.Reporting;

/// <summary>The effects at one level: those given all candidates, and then the refit's coefficients, contextual effects, modified effects and curves.</summary>
internal sealed class EffectsSection(ReportPage page, RunResult run, RefitResult refit, LevelResult level)
{
    private const string Optimism =
        "This is the model to predict with. Its intervals are optimistic. The same data chose the variables and estimated their effects, so the intervals "
        + "may cover less often than 95% and the estimates tend to be too large. The guarantee is about the selection, not about them.";

    // On a common axis, an effect this many times smaller than the largest is a dot at zero.
    private const double WidestCommonScale = 30;

    private readonly RefitWording words = new(refit, run.Data);
    private readonly string stem = LevelWording.FileStem(level.Name, run);

    public void Write()
    {
        WriteCorrected([
            .. EffectWording.Selected(level).Where(effect => effect is { Corrected: not null, Low: not null, High: not null }),
        ]);
        var terms = Own(refit.Terms);
        if (terms.Count == 0)
            return;
        page.Add($"<h3>Refitted effects</h3>");
        page.Paragraph(Optimism, "caution");
        page.Paragraph(words.Scope);
        WriteCoefficients(terms.FindAll(term => !IsDrawn(term)));
        WriteContextual(Own(refit.Contextual));
        WriteModified(Own(refit.Modified));
        foreach (var (number, curve) in refit.Curves.Where(curve => curve.Level == level.Name && curve.Points.Count > 1).Index())
        {
            page.Add($"<h3>The curve of {curve.Name}</h3>");
            page.Figure(
                EffectPlots.Curve($"{stem}-curve-{number + 1}", curve, words.Ratio),
                $"{words.Change} as {curve.Name} moves from its median, {Numbers.Short(curve.Reference)}, "
                    + $"{LevelWording.Comparing(level.Name, run.Data)}. The band is 95% at each point, and so has no width at the median."
            );
        }
    }

    private static double Reach(RefitTerm term) => Math.Max(Math.Abs(term.Low), Math.Abs(term.High));

    private List<RefitTerm> Own(IEnumerable<RefitTerm> terms) =>
        [.. terms.Where(term => term.Role == TermRole.Selected && term.Level == level.Name)];

    // A spline's coefficients say little alone, so its figure stands for them.
    private bool IsDrawn(RefitTerm term) =>
        refit.Curves.Any(curve =>
            curve.Level == term.Level && term.Name.StartsWith($"{curve.Name}: spline ", StringComparison.Ordinal)
        );

    private string? About(RefitTerm term) =>
        level.Variables.FirstOrDefault(variable => variable.Name == term.Variable) switch
        {
            { Kind: TermKind.Group } group => $"in the group {group.Name}",
            { Kind: TermKind.Curve } => "other terms determine part of this curve, so it is not drawn",
            { IsMean: true } when level.Contextual => "the mean's whole effect",
            { Kind: TermKind.Product, Members: [var first, var second] } =>
                $"how the {words.Effect} of {first} changes with {second}",
            _ => null,
        };

    private void WriteCorrected(List<EffectSize> effects)
    {
        if (effects.Count == 0)
            return;
        page.Add($"<h3>Effects given all candidates</h3>");
        var perSe = effects.Max(effect => effect.Se) > WidestCommonScale / 3 * effects.Min(effect => effect.Se);
        page.Figures(
            $"{stem}-corrected",
            effects,
            (file, rows) => EffectPlots.Corrected(file, rows, effects, perSe, words.Ratio),
            "Filled marks and their 95% intervals allow for the selection. Open marks are the estimates as they were tested."
                + (perSe ? " The terms have very different units, so each is drawn in its own standard errors." : "")
        );
        page.Table(effects, new EffectWording(run.Data).Columns(effects));
    }

    private void WriteCoefficients(List<RefitTerm> terms)
    {
        if (terms.Count == 0)
            return;
        var categories =
            level.Name != Level.Within && level.Name != Level.Pooled && terms.Exists(IsShare)
                ? " Where a category enters as its share of the rows, one unit is the step from none of them to all."
                : "";
        Show(
            "effects",
            terms,
            $"{words.Change} for one unit of each term, or against the reference category, with its 95% interval.{categories}",
            About
        );
    }

    // A stored result does not say which variable a term is of.
    private bool IsShare(RefitTerm term) =>
        term.Variable is null
            ? term.Contrast is not null
            : level.Variables.Any(one =>
                one.IsMean && one.Name == term.Variable && (term.Contrast is not null || one.Contrast == "1 vs 0")
            );

    private void WriteContextual(List<RefitTerm> terms)
    {
        if (terms.Count == 0)
            return;
        page.Add($"<h3>Contextual effects</h3>");
        Show(
            "contextual",
            terms,
            $"{words.Change} for one unit of each mean, with the value at the next level in held fixed. This is what the selection judged.",
            _ => null
        );
    }

    private void WriteModified(List<RefitTerm> terms)
    {
        if (terms.Count == 0)
            return;
        page.Add($"<h3>Effects by modifier</h3>");
        var numbers = terms.Exists(term => term.At?.EndsWith(" (low)", StringComparison.Ordinal) == true)
            ? " Low and high are the 10th and 90th percentiles, or the extremes if those are equal."
            : "";
        Show(
            "modified",
            terms,
            $"{words.Change} for one unit of the term, at given values of a modifier and with any others at their means.{numbers}",
            _ => null
        );
    }

    private void Show(string name, List<RefitTerm> terms, string caption, Func<RefitTerm, string?> about)
    {
        var perSd = terms.Max(Reach) > WidestCommonScale * terms.Min(Reach) && terms.DistinctBy(term => term.Name).Count() > 1;
        var units = perSd
            ? " The terms have very different units, so the figure shows the effect of one standard deviation of each, and the table that of one unit."
            : "";
        page.Figures(
            $"{stem}-{name}",
            terms,
            (file, rows) => EffectPlots.Intervals(file, rows, terms, perSd, words.Ratio),
            caption + units
        );
        page.Table(terms, words.Columns(about));
    }
}

namespace KnockoffPipeline.Reporting;

/// <summary>The top of a run's report: what was selected, what to beware of, and what is guaranteed.</summary>
internal static class AnswerSection
{
    // More are left to the level's own section.
    private const int MostEffects = 30;

    public static void Write(ReportPage page, RunResult run)
    {
        var file = run.Provenance.DataFile is { } name ? $"{name}: " : "";
        page.Paragraph(file + DataWording.Outline(run.Data), "subtitle");
        var terms = new TermWording(run.Data);
        var doubts = new HashSet<string>();
        foreach (var level in run.Levels)
        {
            page.Add($"<div class=\"answer\"><h3>{LevelWording.Title(level.Name, run.Data)}</h3>");
            WriteFinding(page, level, run, terms);
            if (EffectWording.Selected(level, most: EffectWording.FewContrasts) is { Count: > 0 and <= MostEffects } effects)
                page.Table(effects, new EffectWording(run.Data).Columns(effects));
            WriteReversals(page, run.Refit, level);
            if (GuaranteeWording.Doubt(level) is { } doubt)
                page.Add($"<p class=\"caution\"><b>In doubt.</b> {(doubts.Add(doubt) ? doubt : "The reason is as above.")}</p>");
            page.Add($"</div>");
        }

        page.List("Warnings", [.. run.Warnings.Concat(run.Levels.SelectMany(level => level.Warnings)).Distinct()], "warnings");
        if (GuaranteeWording.Statements(run, withDoubts: false) is { Count: > 0 } statements)
            page.Add($"<p class=\"aside\"><b>Guarantee.</b> {string.Join(' ', statements)}</p>");
        page.Add($"<p class=\"aside\"><b>How to read this.</b> {string.Join(' ', Cautions(run, terms))}</p>");
    }

    private static void WriteFinding(ReportPage page, LevelResult level, RunResult run, TermWording terms)
    {
        if (level.Variables.Any(variable => variable.Selected))
        {
            foreach (var paragraph in new Finding(level, run, terms).Paragraphs())
                page.Add($"<p>{paragraph}</p>");
        }
        else
        {
            page.Paragraph(
                level.WhyEmpty ?? (RunWording.WasAnalysed(level) ? "Nothing was selected." : "This level was not analysed.")
            );
        }

        var borderline = level.Variables.Where(variable => variable.Borderline).ToList();
        if (borderline.Count > 0)
            page.Add($"<p>Another seed may decide otherwise about {Finding.Names(borderline, v => Finding.Bold(v.Name))}.</p>");
    }

    private static void WriteReversals(ReportPage page, RefitResult? refit, LevelResult level)
    {
        var terms = refit?.Terms.Concat(refit.Contextual) ?? [];
        var reversed = terms.Where(term => term.SignDiffers && term.Level == level.Name).Select(term => term.Variable).ToList();
        var names = Finding.Names([.. level.Variables.Where(one => reversed.Contains(one.Name))], one => Finding.Bold(one.Name));
        if (reversed.Count > 0)
            page.Add($"<p class=\"caution\">In the refit, without the other candidates, the sign is reversed for {names}.</p>");
    }

    private static IEnumerable<string> Cautions(RunResult run, TermWording terms)
    {
        bool AnySelected(Func<LevelResult, VariableResult, bool> holds) =>
            run.Levels.Any(level => level.Variables.Any(variable => variable.Selected && holds(level, variable)));

        foreach (var sentence in new EffectWording(run.Data).Key(run))
            yield return sentence;
        if (Evidence.Key(run) is { } key)
            yield return key;
        yield return "These are associations, which need not be causes. A variable that was not selected may still have an effect.";
        if (AnySelected((level, variable) => !level.Contextual && terms.IsMean(variable)))
            yield return "A selected mean says that the between effect is not zero, not that it differs from the within effect.";
        if (AnySelected((level, variable) => level.Contextual && terms.IsMean(variable)))
            yield return "A selected mean has a contextual effect: its effect differs from that at the next level in, and the direction is that of the difference.";
        if (AnySelected((_, variable) => variable.Kind == TermKind.Group))
            yield return "A selected group has a member that matters, and does not say which.";
        if (AnySelected((_, variable) => variable.Kind == TermKind.Curve))
            yield return "A selected curve may be a straight line.";
        if (run.Levels.Where(RunWording.IsControlled).ToList() is { Count: > 1 } bounded)
        {
            yield return bounded.TrueForAll(level => level.Control.Kind == ControlKind.Pfer)
                ? "The levels' expected numbers of false selections add up."
                : "Each level's bound holds for that level alone.";
        }
    }
}

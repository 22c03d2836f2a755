namespace KnockoffPipeline.Yaml;

/// <summary>Settles <c>aggregate.rule</c> for a level whose other keys are read.</summary>
internal static class RuleChoice
{
    public static IReadOnlyDictionary<string, Rule> Names { get; } =
        new Dictionary<string, Rule>
        {
            ["calibrated"] = Rule.Calibrated,
            ["t-test"] = Rule.TTest,
            ["frequency"] = Rule.Frequency,
            ["e-values"] = Rule.EValues,
        };

    /// <param name="level">With the method that the stages name, and its fallbacks.</param>
    /// <param name="stages">The level's stages, with its overrides merged in.</param>
    /// <param name="methods">Finds the plugins.</param>
    /// <param name="problems">Gets a rule that does not fit the control or the method.</param>
    public static LevelSettings Apply(LevelSettings level, Mapping stages, MethodReader methods, Problems problems)
    {
        var (aggregate, none) = (stages.Section("aggregate"), new Mapping(stages.Place, []));
        Rule? written = Names.TryGetValue(aggregate.Text("rule") ?? "", out var known) ? known : null;
        if (Misfit(written, level, methods) is { } misfit)
            problems.Add(aggregate["rule"]!.Place, misfit);
        if (level.Method.IsConditional && level.Method.Selector.Info.Name != MethodReader.Lasso)
        {
            problems.Add(
                stages.Section("select")["selector"]!.Place,
                $"'{level.Method.Generator!.Info.Name}' draws no knockoffs for a selector to score. Use 'selector: auto'."
            );
        }

        var alone = level with { Fallback = null, WideFallback = null };
        return written switch
        {
            Rule.Calibrated => alone with { Rule = Rule.Calibrated },
            // No plugin runs. The default's stands in, since it asks of the data what a t-test does.
            Rule.TTest => alone with
            {
                Rule = Rule.TTest,
                Conditional = null,
                Method = methods.Read(none, none)?[0] ?? level.Method,
            },
            null when level.Method.IsConditional => level with { Rule = Rule.Calibrated },
            null when !NamesPlugin(stages) && aggregate["threshold"] is null => level with { Rule = Rule.Calibrated },
            _ => level with { Rule = level.Control.RuleForDraws, Conditional = null },
        };
    }

    /// <summary>Sentences on what the stages set and the level's rule or selector does not use.</summary>
    public static IEnumerable<string> Unused(LevelSettings level, Mapping stages)
    {
        var namesGenerator = MethodReader.Named(stages.Section("knockoffs"), "generator") is not null;
        if (level.Method.Generator is null && (namesGenerator || stages.Section("select")["control"] is not null))
            yield return $"'{level.Method.Selector.Info.Name}' uses no knockoffs, so 'knockoffs' and 'control' have no effect on it.";
        if (level.Rule == Rule.TTest && NamesPlugin(stages))
            yield return "The t-test uses no knockoffs, so 'generator' and 'selector' have no effect on it.";
        if (level.Rule is Rule.Calibrated or Rule.TTest && stages.Section("aggregate")["threshold"] is not null)
            yield return "'threshold' has no effect on a rule that goes by p-values.";
    }

    private static bool NamesPlugin(Mapping stages) =>
        (MethodReader.Named(stages.Section("knockoffs"), "generator") ?? MethodReader.Named(stages.Section("select"), "selector"))
            is not null;

    private static string? Misfit(Rule? rule, LevelSettings level, MethodReader methods) =>
        (rule, level.Control.Kind) switch
        {
            (Rule.Frequency or Rule.EValues, _) when level.Method.IsConditional =>
                $"'{level.Method.Generator!.Info.Name}' makes no draws. Use 'rule: calibrated'.",
            (Rule.Frequency, ControlKind.Fdr) when level.Draws != 1 =>
                "selection by frequency does not control the FDR. Use 'rule: e-values', or control the pfer or kfwer.",
            (Rule.EValues, not ControlKind.Fdr) => "e-values are for the FDR. Use 'control: {fdr: 0.1}', or 'rule: frequency'.",
            (Rule.Calibrated, _) when level.Method.UsesRows =>
                $"the calibrated rule is not possible for {DesignRules.Describe(level.Method)}. It needs {methods.MomentPairing}.",
            _ => null,
        };
}

namespace KnockoffPipeline.Reporting;

/// <summary>The words for a run's method and target that the terminal and the report share.</summary>
internal static class RunWording
{
    public static string Word(Enum value) => value.ToString().ToLowerInvariant();

    public static bool WasAnalysed(LevelResult level) => level.Method is not null && level.Variables.Count > 0;

    /// <summary>False for a direct selector.</summary>
    public static bool IsControlled(LevelResult level) => level.Method is { Generator: not null } or { Rule: Rule.TTest };

    /// <summary>One line for each reason, as many as names on a line.</summary>
    public static List<string> LeftOut(IEnumerable<LeftOut> leftOut, int mostNamed)
    {
        var reasons = leftOut.GroupBy(item => item.Reason, item => item.Name).ToList();
        var rest = reasons.Skip(mostNamed).Sum(names => names.Count());
        return
        [
            .. reasons
                .Take(mostNamed)
                .Select(names =>
                    string.Join(", ", names.Take(mostNamed))
                    + (names.Count() > mostNamed ? $" and {Numbers.Whole(names.Count() - mostNamed)} more" : "")
                    + $": {(names.Count() > 1 ? "each " : "")}{names.Key.TrimEnd('.')}."
                ),
            .. rest > 0 ? [$"{Numbers.Whole(rest)} more, for the reasons in result.json."] : Array.Empty<string>(),
        ];
    }

    public static string RateName(Control control) =>
        control.Kind switch
        {
            ControlKind.Pfer => "PFER",
            ControlKind.Fdr => "FDR",
            _ => $"{control.K}-FWER",
        };

    public static string Target(Control control) => $"{RateName(control)} ≤ {Numbers.Short(control.Target)}";

    /// <summary>What ran at a level, as a list without a full stop.</summary>
    public static string Method(LevelResult level, MethodUsed method)
    {
        if (!IsControlled(level))
            return $"{method.Selector} without knockoffs";
        var knockoffs = $"{method.Generator} knockoffs with {method.Selector}";
        List<string> parts = method.Rule switch
        {
            Rule.TTest =>
            [
                $"t-tests with {(level.Control.Kind == ControlKind.Fdr ? "Benjamini and Hochberg's" : "Bonferroni's")} correction",
            ],
            Rule.Calibrated when level.Fit?.Method == Fitting.ScaledLasso =>
            [
                $"{method.Generator} knockoffs for many candidates",
            ],
            Rule.Calibrated => [$"calibrated {knockoffs}"],
            _ => [knockoffs, Numbers.Count(method.Draws, "draw")],
        };
        parts.Add($"{Word(method.Errors)} errors");
        parts.Add($"target {Target(level.Control)}");
        if (level.Threshold is { } threshold)
            parts.Add($"frequency threshold {Numbers.Short(Evidence.ShareOfDraws(threshold))}");
        if (Evidence.EValueThreshold(level) is { } eValue)
            parts.Add($"e-value threshold {Numbers.Significant(eValue)}");
        return string.Join(", ", parts);
    }

    /// <summary>"a", "a and b", or "a, b and c".</summary>
    public static string Series(IReadOnlyList<string> items) =>
        items.Count < 2 ? string.Concat(items) : $"{string.Join(", ", items.Take(items.Count - 1))} and {items[^1]}";

    /// <summary>With a capital first letter. The text must start with a word of ours.</summary>
    public static string Capital(string text) => char.ToUpperInvariant(text[0]) + text[1..];
}

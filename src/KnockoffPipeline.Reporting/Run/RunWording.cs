using KnockoffPipeline.Model;

namespace KnockoffPipeline.Reporting;

/// <summary>The words for a run that the terminal and the report share.</summary>
internal static class RunWording
{
    public const string Borderline =
        "Borderline: within Monte Carlo error of the threshold, so another seed may decide otherwise.";

    public static string Word(Enum value) => value.ToString().ToLowerInvariant();

    public static string Word(Level level) => level.Name;

    public static string Title(Level level, DataSummary data) =>
        level switch
        {
            { Name: "within" } => "Within clusters",
            { Name: "between" } => "Between clusters",
            _ => data.Clusters is null ? "All rows" : "Both levels pooled",
        };

    public static string Response(DataSummary data) =>
        data.Columns.FirstOrDefault(column => column.Role == ColumnRole.Response)?.Name ?? "the response";

    public static List<string> Adjustments(DataSummary data) =>
        [.. data.Columns.Where(column => column.Role == ColumnRole.Adjust).Select(column => column.Name)];

    public static string Size(DataSummary data) =>
        Numbers.Count(data.Rows, "row") + (data.Clusters is { } clusters ? $" in {Numbers.Count(clusters, "cluster")}" : "");

    public static bool WasAnalysed(LevelResult level) => level.Method is not null && level.Variables.Count > 0;

    /// <summary>Whether a variable is the cluster mean of a column that varies within clusters.</summary>
    public static bool IsClusterMean(VariableResult variable, DataSummary data) =>
        variable.Part == Part.Between
        && data.Columns.Any(column => column.Level == Level.Within && column.Name == variable.Column);

    /// <summary>One line for each reason.</summary>
    public static List<string> LeftOut(IEnumerable<LeftOut> leftOut) =>
        [
            .. leftOut
                .GroupBy(item => item.Reason, item => item.Name)
                .Select(names => $"{string.Join(", ", names)}: {names.Key.TrimEnd('.')}."),
        ];

    /// <summary>The selected first, then by falling evidence.</summary>
    public static List<VariableResult> Ranked(LevelResult level) =>
        [.. level.Variables.Order(Comparer<VariableResult>.Create(ByEvidence))];

    private static string Direction(VariableResult variable) =>
        variable.Direction is not { } direction ? (variable.Contrast ?? "")
        : variable.Contrast is null ? Word(direction)
        : $"{Word(direction)} ({variable.Contrast})";

    /// <summary>The table of a level's variables.</summary>
    public static List<TableColumn<VariableResult>> Columns(LevelResult level)
    {
        List<TableColumn<VariableResult>> columns =
        [
            new("Variable", false, variable => variable.Name),
            new("Direction", false, Direction),
        ];
        columns.Add(new("Frequency", true, variable => Numbers.Fixed(ShareOfDraws(variable.Frequency), 3)));
        if (level.Variables.Any(variable => variable.EValue is not null))
            columns.Add(new("E-value", true, variable => variable.EValue is { } eValue ? Numbers.Fixed(eValue, 2) : ""));
        columns.Add(
            new("Selected", false, variable => (variable.Selected ? "yes" : "no") + (variable.Borderline ? ", borderline" : ""))
        );
        return columns;
    }

    /// <summary>Rounded down to three decimals, so that 500 of 1001 draws is not shown as reaching one half.</summary>
    public static double ShareOfDraws(double share) => Math.Floor(share * 1000 + 1e-9) / 1000;

    public static string RateName(Control control) =>
        control.Kind switch
        {
            ControlKind.Pfer => "PFER",
            ControlKind.Fdr => "FDR",
            _ => $"{control.K}-FWER",
        };

    public static string Target(Control control) => $"{RateName(control)} ≤ {Numbers.Short(control.Target)}";

    /// <summary>What ran at a level, then why.</summary>
    public static string Method(LevelResult level, MethodUsed method)
    {
        List<string> parts = method.Generator is null
            ? [$"{method.Selector} without knockoffs"]
            :
            [
                $"{method.Generator} knockoffs with {method.Selector}",
                Numbers.Count(method.Draws, "draw"),
                $"{Word(method.Errors)} errors",
            ];
        if (method.Weights is { } weights)
            parts.Add($"{Word(weights)} weights");
        if (method.Generator is not null)
            parts.Add($"target {Target(level.Control)}");
        if (level.Threshold is { } threshold)
            parts.Add($"frequency threshold {Numbers.Short(ShareOfDraws(threshold))}");
        if (EValueThreshold(level) is { } eValue)
            parts.Add($"e-value threshold {Numbers.Significant(eValue)}");
        return $"{string.Join(", ", parts)}. {method.Reason}".TrimEnd();
    }

    public static double? EValueThreshold(LevelResult level) =>
        level.EValueThreshold is { } threshold && double.IsFinite(threshold) ? threshold : null;

    /// <summary>"a", "a and b", or "a, b and c".</summary>
    public static string Series(IReadOnlyList<string> items) =>
        items.Count < 2 ? string.Concat(items) : $"{string.Join(", ", items.Take(items.Count - 1))} and {items[^1]}";

    private static int ByEvidence(VariableResult a, VariableResult b) =>
        a.Selected != b.Selected ? b.Selected.CompareTo(a.Selected)
        : a.Frequency != b.Frequency ? b.Frequency.CompareTo(a.Frequency)
        : (b.W?.Median ?? 0).CompareTo(a.W?.Median ?? 0);
}

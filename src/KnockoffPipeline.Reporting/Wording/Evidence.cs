namespace KnockoffPipeline.Reporting;

/// <summary>How strong the case for each variable is, as the terminal and the report show it.</summary>
internal static class Evidence
{
    public const string BorderlineKey =
        "Borderline: within Monte Carlo error of the threshold, so another seed may decide otherwise.";

    /// <summary>Beyond the selected, enough of the runners-up to show where the threshold cut.</summary>
    public const int RunnersUp = 5;

    public static bool HasAdjustedP(LevelResult level) => level.Variables.Any(variable => AdjustedP(variable) is not null);

    /// <summary>Null also where it is infinite, as it is once stored.</summary>
    public static double? AdjustedP(VariableResult variable) => Finite(variable.AdjustedP);

    public static double? EValueThreshold(LevelResult level) => Finite(level.EValueThreshold);

    public static bool IsTentative(VariableResult variable) => variable is { Selected: true, AdjustedP: > Control.Firm };

    /// <summary>Above this, an adjusted p-value is only an upper bound.</summary>
    public static double GreatestShown(Control control) => Math.Max(1, control.Target);

    /// <summary>Below this, digits would claim more than an approximate tail can give.</summary>
    public static double LeastShown(Control control) =>
        Math.Pow(10, Math.Floor(Math.Log10(Math.Clamp(control.Target, 1e-300, 1e-4))));

    /// <summary>Rounded up, so that one above 0.05 is never shown as reaching it.</summary>
    public static string PText(double? p, Control control) =>
        p is not { } value ? ""
        : value > GreatestShown(control) ? $"> {Numbers.Short(GreatestShown(control))}"
        : value < LeastShown(control) ? $"< {Numbers.Short(LeastShown(control))}"
        : Numbers.RoundedUp(value);

    /// <summary>Rounded down to three decimals, so that 500 of 1001 draws is not shown as reaching one half.</summary>
    public static double ShareOfDraws(double share) => Math.Floor(share * 1000 + 1e-9) / 1000;

    /// <summary>The selected first, then by falling evidence.</summary>
    public static List<VariableResult> Ranked(LevelResult level)
    {
        var greatest = GreatestShown(level.Control);
        double Judged(VariableResult variable) => variable.AdjustedP <= greatest ? variable.AdjustedP.Value : double.MaxValue;
        int Compare(VariableResult a, VariableResult b) =>
            a.Selected != b.Selected ? b.Selected.CompareTo(a.Selected)
            : Judged(a) != Judged(b) ? Judged(a).CompareTo(Judged(b))
            : a.PValue != b.PValue ? (a.PValue ?? 1).CompareTo(b.PValue ?? 1)
            : a.Frequency != b.Frequency ? b.Frequency.CompareTo(a.Frequency)
            : (b.W?.Median ?? 0).CompareTo(a.W?.Median ?? 0);
        return [.. level.Variables.Order(Comparer<VariableResult>.Create(Compare))];
    }

    /// <summary>"2 firm, 1 tentative"; null without adjusted p-values or without a selection.</summary>
    public static string? Tally(LevelResult level)
    {
        var (selected, tentative) = (level.Variables.Count(variable => variable.Selected), level.Variables.Count(IsTentative));
        return selected == 0 || !HasAdjustedP(level) ? null
            : tentative == 0 ? $"{(selected > 1 ? "all " : "")}firm"
            : tentative == selected ? $"{(selected > 1 ? "all " : "")}tentative"
            : $"{Numbers.Whole(selected - tentative)} firm, {Numbers.Whole(tentative)} tentative";
    }

    /// <summary>What an adjusted p-value is; null for a run without any.</summary>
    public static string? Key(RunResult run)
    {
        List<string> rates = [.. run.Levels.Where(HasAdjustedP).Select(level => RunWording.RateName(level.Control)).Distinct()];
        return rates.Count == 0
            ? null
            : $"A variable's adjusted p-value is the least target for the {string.Join(" or ", rates)} at which it is selected. "
                + $"A selection is firm at {Numbers.Short(Control.Firm)} or less, and tentative above that.";
    }

    /// <summary>The table of a level's variables. The verdict stands next to what decided it.</summary>
    public static List<TableColumn<VariableResult>> Columns(LevelResult level)
    {
        List<TableColumn<VariableResult>> columns =
        [
            new("Variable", false, variable => variable.Name),
            new("Direction", false, Direction),
        ];
        TableColumn<VariableResult> verdict = new("Selected", false, Verdict);
        if (HasAdjustedP(level))
            columns.AddRange([new("Adjusted p", true, variable => PText(AdjustedP(variable), level.Control)), verdict]);
        if (level.Method is { Generator: not null, Draws: > 0 })
            columns.Add(new("Frequency", true, Frequency));
        if (level.Variables.Any(variable => variable.EValue is not null))
            columns.Add(new("E-value", true, variable => variable.EValue is { } eValue ? Numbers.AtLeast(eValue, 2) : ""));
        if (!HasAdjustedP(level))
            columns.Add(verdict);
        return columns;
    }

    private static double? Finite(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    private static string Frequency(VariableResult variable) =>
        variable.Frequency is > 0 and < 0.001 ? "< 0.001" : Numbers.Fixed(ShareOfDraws(variable.Frequency), 3);

    private static string Verdict(VariableResult variable) =>
        (
            !variable.Selected ? "no"
            : variable.AdjustedP is null ? "yes"
            : IsTentative(variable) ? "tentative"
            : "firm"
        ) + (variable.Borderline ? ", borderline" : "");

    private static string Direction(VariableResult variable) =>
        variable.Direction is not { } direction ? (variable.Contrast ?? "")
        : variable.Contrast is null ? RunWording.Word(direction)
        : $"{RunWording.Word(direction)} ({variable.Contrast})";
}

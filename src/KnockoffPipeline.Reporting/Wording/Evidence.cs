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

    /// <summary>What firm, tentative and an adjusted p-value mean, in plain words; null for a run without any.</summary>
    public static string? Key(RunResult run)
    {
        List<Control> controls = [.. run.Levels.Where(HasAdjustedP).Select(level => level.Control).Distinct()];
        if (controls.Count == 0)
            return null;
        var (firm, share) = (Numbers.Short(Control.Firm), $"{Numbers.Short(100 * Control.Firm)}%");
        var promise =
            controls.DistinctBy(control => (control.Kind, control.K)).Count() > 1
                ? "which is its level's error rate among the firm"
            : controls[0].Kind == ControlKind.Fdr ? $"so that on average at most {share} of a level's firm findings are false"
            : controls[0].K > 1 ? $"so that the chance of {controls[0].K} or more false ones in a level is at most {share}"
            : $"so that the chance of any false one in a level is at most {share}";
        var leads = controls is [{ Kind: ControlKind.Pfer } only]
            ? $"the target lets in, on average, up to {Numbers.Short(only.Target)} false {(only.Target == 1 ? "selection" : "selections")} a level"
            : "it met only a looser target";
        return $"A firm finding has an adjusted p-value of {firm} or less, {promise}."
            + (
                run.Levels.Any(level => level.Variables.Any(IsTentative))
                    ? $" A tentative one is a lead to follow up: {leads}."
                    : ""
            );
    }

    /// <summary>The table of a level's variables. The verdict stands next to what decided it.</summary>
    public static List<TableColumn<VariableResult>> Columns(LevelResult level, DataSummary data)
    {
        var figures = new EffectWording(data).Figures(level.Variables, variable =>
            variable is { Estimate: not null, Effects: [var only] } ? only : null
        );
        List<TableColumn<VariableResult>> columns = [new("Variable", false, variable => variable.Name)];
        if (figures.Count == 0)
            columns.Add(new("Direction", false, Direction));
        else if (level.Variables.Any(variable => Compares(variable) != ""))
            columns.Add(new("Compares", false, Compares));
        columns.AddRange(figures);
        if (HasAdjustedP(level))
            columns.Add(new("Adjusted p", true, variable => PText(AdjustedP(variable), level.Control)));
        else if (level.Method is { Generator: not null, Draws: > 0 })
            columns.Add(new("Frequency", true, Frequency));
        if (level.Variables.Any(variable => variable.EValue is not null))
            columns.Add(new("E-value", true, variable => variable.EValue is { } eValue ? Numbers.AtLeast(eValue, 2) : ""));
        columns.Add(new("Selected", false, Verdict));
        return columns;
    }

    private static string Compares(VariableResult variable) =>
        variable.PerUnit
            ? ""
            : variable.Contrast
                ?? (variable is { Kind: TermKind.Column, Effects.Count: > 1 } ? $"{variable.Effects.Count + 1} categories" : "");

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

namespace KnockoffPipeline.Reporting;

/// <summary>Effects given all candidates, as the terminal and the report show them: as ratios where the family has them.</summary>
internal sealed class EffectWording(DataSummary data)
{
    /// <summary>A variable with more contrasts has them only in its level's section of the report.</summary>
    public const int FewContrasts = 4;

    private readonly FamilyWording family = FamilyWording.Of(data);

    /// <summary>Such as "odds ratio"; null for the linear model.</summary>
    public string? Ratio => family.Measure is { } measure ? $"{measure} ratio" : null;

    /// <summary>The effects of the selected that have so many, strongest first. A spline's coefficients say little alone, and are left out.</summary>
    public static List<EffectSize> Selected(LevelResult level, int least = 1, int most = int.MaxValue) =>
        [
            .. Evidence
                .Ranked(level)
                .Where(variable => variable is { Selected: true, Kind: not TermKind.Curve })
                .Where(variable => variable.Effects.Count >= least && variable.Effects.Count <= most)
                .SelectMany(variable => variable.Effects),
        ];

    /// <summary>The figures of rows that may have an effect. Columns that none of the given rows fills are left out.</summary>
    public List<TableColumn<T>> Figures<T>(IEnumerable<T> rows, Func<T, EffectSize?> effect)
    {
        TableColumn<T> Column(string heading, Func<EffectSize, string> cell) =>
            new(heading, true, row => effect(row) is { } own ? cell(own) : "");
        List<TableColumn<T>> columns =
        [
            Column(RunWording.Capital(Ratio ?? "estimate"), own => Shown(own.Estimate, own)),
            Column("SE", own => Ratio is null ? Numbers.Beside(own.Se, own.Se) : ""),
            Column("Corrected", own => Shown(own.Corrected, own)),
            Column("95% interval", own => own.Low is null ? "" : $"{Shown(own.Low, own)} to {Shown(own.High, own)}"),
        ];
        return columns.FindAll(column => rows.Any(row => column.Cell(row) != ""));
    }

    public List<TableColumn<EffectSize>> Columns(List<EffectSize> rows) =>
        [
            new("Term", false, effect => effect.Name),
            .. rows.Exists(effect => effect.Contrast is not null)
                ? [new("Compares", false, effect => effect.Contrast ?? "")]
                : new List<TableColumn<EffectSize>>(),
            .. Figures(rows, effect => effect),
        ];

    /// <summary>Sentences on what the figures are.</summary>
    public IEnumerable<string> Key(RunResult run)
    {
        var all = run.Levels.SelectMany(level => level.Variables).ToList();
        if (!all.Exists(variable => variable.Effects.Count > 0))
            yield break;
        var what = Ratio is null
            ? $"An estimate is the change in {family.Outcome}"
            : $"{(Ratio[0] == 'o' ? "An" : "A")} {Ratio} is the factor on {family.Measured}";
        yield return $"{what} for one unit of a variable, with the other candidates held equal.";
        var selected = all.Where(variable => variable.Selected).SelectMany(variable => variable.Effects).ToList();
        if (selected.Exists(effect => effect.Corrected is not null))
            yield return "What gets selected tends to look too large. The corrected value and its interval allow for that, so quote those.";
        if (
            all.Exists(variable => variable is { Selected: true, AdjustedP: <= Control.Firm } && variable.Low * variable.High < 0)
        )
        {
            yield return $"A finding that only just met a strict target says little of its size, so its interval can hold {(Ratio is null ? 0 : 1)}.";
        }
        if (selected.Exists(effect => effect.Corrected is null))
            yield return "A rule that goes by draws has no interval that allows for the selection, and its estimates tend to be too large. The default rule has one.";
    }

    private string Shown(double? value, EffectSize effect) =>
        value is not { } number ? ""
        : Ratio is null ? Numbers.Beside(number, effect.Se)
        : Numbers.Ratio(Math.Exp(number), effect.Se);
}

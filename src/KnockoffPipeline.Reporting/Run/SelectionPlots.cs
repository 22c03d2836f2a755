using OxyPlot;

namespace KnockoffPipeline.Reporting;

/// <summary>The figures of a level's variables.</summary>
internal static class SelectionPlots
{
    private const string CorrelationTitle = "Correlation with its knockoff";

    public static bool HasDraws(LevelResult level) => level.Method is { Generator: not null, Draws: > 0 };

    /// <summary>Adjusted p-value, frequency, e-value and W, where they exist, for some of a level's variables. Scales cover the whole level.</summary>
    public static Figure Named(string name, LevelResult level, List<VariableResult> shown)
    {
        List<Panel> panels = [];
        if (Evidence.HasAdjustedP(level) || !HasDraws(level))
            panels.Add(Dots(AdjustedP(level.Control), shown));
        if (HasDraws(level))
            panels.Add(Dots(Frequency(level), shown));
        if (level.Variables.Any(variable => variable.EValue is not null))
        {
            var threshold = Evidence.EValueThreshold(level);
            var greatest = Math.Max(threshold ?? 0, level.Variables.Max(variable => variable.EValue ?? 0));
            panels.Add(
                Dots(
                    new(
                        Scale.Around("Mean e-value", 0, greatest),
                        variable => variable.EValue ?? 0,
                        threshold is { } x ? [x] : []
                    ),
                    shown
                )
            );
        }

        if (level.Variables.Any(variable => variable.W is not null))
            panels.Add(Spreads(level, shown));
        return RowChart.Draw(name, "The evidence for each variable", shown.ConvertAll(variable => variable.Name), panels);
    }

    public static Figure Correlations(string name, List<VariableResult> shown) =>
        RowChart.Draw(
            name,
            CorrelationTitle,
            shown.ConvertAll(variable => variable.Name),
            [Dots(Likeness(CorrelationTitle, shown), shown)]
        );

    /// <summary>What decided, for more variables than a figure can name.</summary>
    public static Figure All(string name, LevelResult level, List<VariableResult> ranked) =>
        Profile(name, Evidence.HasAdjustedP(level) ? AdjustedP(level.Control) : Frequency(level), ranked);

    public static Figure AllCorrelations(string name, List<VariableResult> ranked) =>
        Profile(name, Likeness("Correlation", ranked), ranked);

    public static double Correlation(VariableResult variable) => variable.KnockoffCorrelation ?? 0;

    private static Measure Likeness(string title, List<VariableResult> variables) =>
        new(Scale.Around(title, variables.Min(Correlation), 1), Correlation, []);

    private static Measure Frequency(LevelResult level) =>
        new(
            Scale.Around("Selection frequency", 0, 1),
            variable => variable.Frequency,
            level.Threshold is { } share ? [share] : []
        );

    // Drawn as −log₁₀, so that stronger evidence lies further out, as in the other panels. Values beyond the ends sit on them.
    private static Measure AdjustedP(Control control)
    {
        var strongest = -Math.Log10(Evidence.LeastShown(control));
        var weakest = -Math.Log10(Evidence.GreatestShown(control));
        var beyond = weakest - 0.08 * strongest;
        var scale = new Scale("Adjusted p-value", beyond - 0.04 * strongest, 1.04 * strongest)
        {
            Counts = true,
            Tick = x => (x >= strongest ? "≤" : "") + Numbers.Short(Math.Pow(10, -x)),
        };
        double Place(double? p) =>
            p <= Evidence.GreatestShown(control) ? Math.Min(-Math.Log10(Math.Max(p.Value, 0)), strongest) : beyond;
        double[] lines = control.Target > Control.Firm ? [Place(control.Target), Place(Control.Firm)] : [Place(control.Target)];
        return new Measure(scale, variable => Place(variable.AdjustedP), lines, beyond);
    }

    private static Panel Dots(Measure measure, List<VariableResult> shown)
    {
        var panel = new Panel(measure.Scale, Scale.Rows(shown.Count));
        foreach (var x in measure.Thresholds)
            panel.VerticalTarget(x);
        for (var row = 0; row < shown.Count; row++)
        {
            var (symbol, value) = (SymbolOf(shown[row]), measure.Of(shown[row]));
            panel.Segment(measure.Origin, -row, value, -row, symbol.Colour, 1.5);
            panel.Point(value, -row, symbol);
        }

        return panel;
    }

    private static Panel Spreads(LevelResult level, List<VariableResult> shown)
    {
        var scale = Scale.Around(
            "W over the draws",
            level.Variables.Min(v => v.W?.Low ?? 0),
            level.Variables.Max(v => v.W?.High ?? 0)
        );
        var panel = new Panel(scale, Scale.Rows(shown.Count));
        panel.ZeroLine();
        for (var row = 0; row < shown.Count; row++)
        {
            if (shown[row].W is not { } w)
                continue;
            var symbol = SymbolOf(shown[row]);
            panel.Segment(w.Low, -row, w.High, -row, symbol.Colour, 1.2);
            panel.Segment(w.LowerQuartile, -row, w.UpperQuartile, -row, symbol.Colour, 5);
            panel.Point(w.Median, -row, symbol);
        }

        return panel;
    }

    private static Figure Profile(string name, Measure measure, List<VariableResult> ranked)
    {
        const double Height = 170;
        var panel = new Panel(
            Scale.Around($"All {Numbers.Whole(ranked.Count)} variables, by rank", 0, ranked.Count) with
            {
                Counts = true,
            },
            measure.Scale
        );
        var line = panel.Line(Palette.Grey, 2);
        for (var rank = 0; rank < ranked.Count; rank++)
        {
            line.Points.Add(new DataPoint(rank + 1, measure.Of(ranked[rank])));
            if (ranked[rank].Selected)
                panel.Point(rank + 1, measure.Of(ranked[rank]), SymbolOf(ranked[rank]));
        }

        foreach (var y in measure.Thresholds)
            panel.HorizontalTarget(y);
        return panel.Alone(name, $"{measure.Scale.Title} of all variables", Height);
    }

    public static Symbol SymbolOf(VariableResult variable) =>
        variable.Borderline ? new Symbol(Palette.Vermilion, MarkerType.Diamond, variable.Selected)
        : Evidence.IsTentative(variable) ? Palette.Tentative
        : variable.Selected ? Palette.Selected
        : Palette.NotSelected;

    /// <summary>A number for each variable, its axis, the dashed lines on that, and where a variable's stem starts.</summary>
    private sealed record Measure(Scale Scale, Func<VariableResult, double> Of, double[] Thresholds, double Origin = 0);
}

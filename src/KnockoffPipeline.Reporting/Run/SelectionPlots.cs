using KnockoffPipeline.Model;
using OxyPlot;

namespace KnockoffPipeline.Reporting;

/// <summary>The figures of a level's variables.</summary>
internal static class SelectionPlots
{
    private const string FrequencyTitle = "Selection frequency";
    private const string CorrelationTitle = "Correlation with its knockoff";

    /// <summary>Frequency, e-value if any, and the spread of W, for some of a level's variables. Scales cover the whole level.</summary>
    public static Figure Evidence(string name, LevelResult level, List<VariableResult> shown)
    {
        List<Panel> panels = [Dots(Scale.Around(FrequencyTitle, 0, 1), shown, variable => variable.Frequency, level.Threshold)];
        if (level.Variables.Any(variable => variable.EValue is not null))
        {
            var threshold = RunWording.EValueThreshold(level);
            var greatest = Math.Max(threshold ?? 0, level.Variables.Max(variable => variable.EValue ?? 0));
            panels.Add(Dots(Scale.Around("Mean e-value", 0, greatest), shown, variable => variable.EValue ?? 0, threshold));
        }

        if (level.Variables.Any(variable => variable.W is not null))
            panels.Add(Spreads(level, shown));
        return RowChart.Draw(name, "The evidence for each variable", shown.ConvertAll(variable => variable.Name), panels);
    }

    public static Figure Correlations(string name, List<VariableResult> shown)
    {
        var scale = Scale.Around(CorrelationTitle, shown.Min(Correlation), 1);
        return RowChart.Draw(
            name,
            CorrelationTitle,
            shown.ConvertAll(variable => variable.Name),
            [Dots(scale, shown, Correlation, null)]
        );
    }

    /// <summary>The frequencies of more variables than a figure can name.</summary>
    public static Figure AllFrequencies(string name, LevelResult level, List<VariableResult> ranked) =>
        Profile(name, Scale.Around(FrequencyTitle, 0, 1), ranked, variable => variable.Frequency, level.Threshold);

    public static Figure AllCorrelations(string name, List<VariableResult> ranked) =>
        Profile(name, Scale.Around("Correlation", ranked.Min(Correlation), 1), ranked, Correlation, null);

    public static double Correlation(VariableResult variable) => variable.KnockoffCorrelation ?? 0;

    private static Panel Dots(Scale scale, List<VariableResult> shown, Func<VariableResult, double> value, double? threshold)
    {
        var panel = new Panel(scale, Scale.Rows(shown.Count));
        if (threshold is { } x)
            panel.VerticalTarget(x);
        for (var row = 0; row < shown.Count; row++)
        {
            var symbol = SymbolOf(shown[row]);
            panel.Segment(0, -row, value(shown[row]), -row, symbol.Colour, 1.5);
            panel.Point(value(shown[row]), -row, symbol);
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

    private static Figure Profile(
        string name,
        Scale scale,
        List<VariableResult> ranked,
        Func<VariableResult, double> value,
        double? threshold
    )
    {
        const double Height = 170;
        var panel = new Panel(
            Scale.Around($"All {Numbers.Whole(ranked.Count)} variables, by rank", 0, ranked.Count) with
            {
                Counts = true,
            },
            scale
        );
        var line = panel.Line(Palette.Grey, 2);
        for (var rank = 0; rank < ranked.Count; rank++)
        {
            line.Points.Add(new DataPoint(rank + 1, value(ranked[rank])));
            if (ranked[rank].Selected)
                panel.Point(rank + 1, value(ranked[rank]), Palette.Selected);
        }

        if (threshold is { } y)
            panel.HorizontalTarget(y);
        return panel.Alone(name, $"{scale.Title} of all variables", Height);
    }

    private static Symbol SymbolOf(VariableResult variable) =>
        variable.Borderline ? new Symbol(Palette.Vermilion, MarkerType.Diamond, variable.Selected)
        : variable.Selected ? Palette.Selected
        : Palette.NotSelected;
}

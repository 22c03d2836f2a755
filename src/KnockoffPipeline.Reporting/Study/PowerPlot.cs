using OxyPlot;

namespace KnockoffPipeline.Reporting;

/// <summary>One error rate against power in one scenario: a panel for each level, and a symbol for each method.</summary>
internal static class PowerPlot
{
    private const double TitleHeight = 26;
    private const double PlotHeight = 160;
    private const double CellHeight = TitleHeight + PlotHeight + Panel.AxisHeight + 6;
    private const double WidestName = 360;

    /// <summary>Draws rows that all have the rate. A method's place among all the study's methods fixes its symbol.</summary>
    public static Figure Draw(string name, List<SummaryRow> rows, ControlKind kind, List<string> methods)
    {
        var canvas = new SvgCanvas();
        var top = Legend(canvas, methods, rows.Select(row => row.Method).ToHashSet());
        var levels = rows.GroupBy(row => row.Level).ToList();
        var across = levels.Count is 2 or 4 ? 2 : Math.Min(levels.Count, 3);
        var cellWidth = SvgCanvas.Width / across;
        for (var i = 0; i < levels.Count; i++)
        {
            var area = new OxyRect(
                i % across * cellWidth + Panel.AxisWidth - 12,
                top + i / across * CellHeight + TitleHeight,
                cellWidth - Panel.AxisWidth - 6,
                PlotHeight
            );
            var hasPower = levels[i].Any(row => row.Tpr is not null);
            var title = levels[i].Key + (hasPower ? "" : ": no true effects");
            // Bold letters are wider than those that labels are measured in.
            var lines = Labels.Fit(title, 0.85 * area.Width);
            canvas.Label(
                area.Left,
                area.Top - 10,
                lines is [var whole] ? whole : $"{lines[0]}…",
                HorizontalAlignment.Left,
                bold: true,
                lines.Length > 1 ? title : null
            );
            Plot([.. levels[i]], kind, methods, hasPower).Draw(canvas, area);
        }

        return canvas.Finish(name, $"{RateTitle(kind)} against power", top + (levels.Count + across - 1) / across * CellHeight);
    }

    private static string RateTitle(ControlKind kind) =>
        kind == ControlKind.Kfwer ? "k-FWER" : kind.ToString().ToUpperInvariant();

    // Without true effects there is no power, and the methods are merely set one below the other.
    private static Panel Plot(List<SummaryRow> rows, ControlKind kind, List<string> methods, bool hasPower)
    {
        var targets = rows.Where(row => row.Control?.Kind == kind).Select(row => row.Control!.Target).Distinct().ToList();
        var rates = rows.ConvertAll(row => StudyWording.Rate(row, kind)!);
        var greatest = Math.Max(rates.Max(rate => rate.Mean + (rate.Se ?? 0)), 1.15 * targets.DefaultIfEmpty().Max());
        var panel = new Panel(
            Scale.Around(RateTitle(kind), 0, greatest),
            hasPower ? Scale.Around("Power", 0, 1) : Scale.Rows(rows.Count)
        );
        targets.ForEach(panel.VerticalTarget);
        for (var i = 0; i < rows.Count; i++)
        {
            if ((hasPower ? rows[i].Tpr : new Estimate(-i, null)) is { } power)
                Mark(panel, rates[i], power, Palette.ForSeries(methods.IndexOf(rows[i].Method)));
        }

        return panel;
    }

    private static void Mark(Panel panel, Estimate rate, Estimate power, Symbol symbol)
    {
        if (rate.Se is > 0 and var across)
            panel.Segment(Math.Max(0, rate.Mean - across), power.Mean, rate.Mean + across, power.Mean, symbol.Colour, 1.2);
        if (power.Se is > 0 and var up)
            panel.Segment(rate.Mean, Math.Max(0, power.Mean - up), rate.Mean, Math.Min(1, power.Mean + up), symbol.Colour, 1.2);
        panel.Point(rate.Mean, power.Mean, symbol);
    }

    // Returns the height that it took.
    private static double Legend(SvgCanvas canvas, List<string> methods, HashSet<string> shown)
    {
        var entries = methods.FindAll(shown.Contains);
        var lines = entries.ConvertAll(method => Labels.Fit(method, WidestName));
        var entryWidth = lines.SelectMany(fitted => fitted).Max(Labels.Width) + 36;
        var across = (int)(SvgCanvas.Width / entryWidth);
        var entryHeight = lines.Max(fitted => fitted.Length) * Labels.LineHeight + 6;
        for (var i = 0; i < entries.Count; i++)
        {
            var at = new ScreenPoint(10 + i % across * entryWidth, (i / across + 0.5) * entryHeight + 2);
            var symbol = Palette.ForSeries(methods.IndexOf(entries[i]));
            canvas.DrawMarker(at, symbol.Shape, null, Symbol.Size, symbol.Fill, symbol.Colour, Symbol.Stroke, default);
            canvas.Name(at.X + 11, at.Y, lines[i], entries[i], HorizontalAlignment.Left);
        }

        return (entries.Count + across - 1) / across * entryHeight + 6;
    }
}

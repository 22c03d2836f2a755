using OxyPlot;

namespace KnockoffPipeline.Reporting;

/// <summary>Panels side by side that share a list of named rows. Row i lies at y = −i.</summary>
internal static class RowChart
{
    /// <summary>As many rows as print on one page with their caption, even when names take two lines.</summary>
    public const int MostRows = 30;

    private const double Gap = 34;
    private const double Top = 6;

    public static Figure Draw(string name, string description, List<string> rowNames, List<Panel> panels)
    {
        var widestName = panels.Count == 1 ? 380 : 250;
        var lines = rowNames.ConvertAll(rowName => Labels.Fit(rowName, widestName));
        var left = 60.0;
        foreach (var line in lines.SelectMany(fitted => fitted))
            left = Math.Max(left, Labels.Width(line) + 14);
        var rowHeight = lines.Exists(fitted => fitted.Length > 1) ? 2 * Labels.LineHeight + 3 : 21;
        var rows = Scale.Rows(rowNames.Count);
        var height = rowHeight * (rows.Greatest - rows.Least);

        var canvas = new SvgCanvas();
        for (var row = 0; row < lines.Count; row++)
        {
            var y = Top + rowHeight * (row + rows.Greatest);
            canvas.DrawLine([new(left - 4, y), new(SvgCanvas.Width - Gap, y)], Palette.Grid, 1, default, null, default);
            canvas.Name(left - 8, y, lines[row], rowNames[row], HorizontalAlignment.Right);
        }

        var step = (SvgCanvas.Width - left) / panels.Count;
        for (var i = 0; i < panels.Count; i++)
            panels[i].Draw(canvas, new OxyRect(left + i * step, Top, step - Gap, height));
        return canvas.Finish(name, description, Top + height + Panel.AxisHeight);
    }

    /// <summary>Writes the lines of a fitted name, centred on a height.</summary>
    public static void Name(this SvgCanvas canvas, double x, double y, string[] lines, string whole, HorizontalAlignment side)
    {
        for (var i = 0; i < lines.Length; i++)
        {
            canvas.Label(
                x,
                y + Labels.LineHeight * (i - (lines.Length - 1) / 2.0),
                lines[i],
                side,
                whole: lines.Length > 1 ? whole : null
            );
        }
    }
}

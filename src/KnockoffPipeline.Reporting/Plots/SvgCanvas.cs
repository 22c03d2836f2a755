using OxyPlot;

namespace KnockoffPipeline.Reporting;

/// <summary>
/// The surface on which OxyPlot draws a figure. OxyPlot's own exporter holds one plot, repeats its ids from figure to
/// figure, cannot scale to the page, and measures all text as Latin.
/// </summary>
internal sealed class SvgCanvas : ClippingRenderContext
{
    /// <summary>The width of every figure.</summary>
    public const double Width = 820;

    public const double FontSize = 12;
    private readonly Markup shapes = new();
    private string? toolTip;

    // Every axis covers its data, so nothing needs clipping.
    protected override void SetClip(OxyRect clippingRectangle) { }

    protected override void ResetClip() { }

    /// <summary>The finished figure. Its name is its id, by which a folder's stale plots are known.</summary>
    public Figure Finish(string name, string description, double height) =>
        new(
            name,
            Markup.Of(
                $"""
                <svg class="knockoff-plot" id="{name}" xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{height}" viewBox="0 0 {Width} {height}" role="img" aria-label="{description}" font-family="Helvetica, Arial, sans-serif" font-size="{FontSize}">
                <rect width="{Width}" height="{height}" fill="#fff"/>
                {shapes}</svg>
                """
            )
        );

    /// <summary>One line of text, centred on a height, with the whole of a shortened name as its tool tip.</summary>
    public void Label(double x, double y, string text, HorizontalAlignment side, bool bold = false, string? whole = null)
    {
        toolTip = whole;
        var weight = bold ? FontWeights.Bold : FontWeights.Normal;
        DrawText(new ScreenPoint(x, y), text, Palette.Ink, null, FontSize, weight, 0, side, VerticalAlignment.Middle, null);
        toolTip = null;
    }

    /// <summary>Many small marks as one shape. Those that would hide each other are drawn once.</summary>
    public void Dots(IEnumerable<ScreenPoint> points, OxyColor colour)
    {
        shapes.AddConstant("<path d=\"");
        foreach (var (x, y) in points.Select(point => (2 * Math.Round(point.X / 2), 2 * Math.Round(point.Y / 2))).Distinct())
            shapes.Add($"M{x} {y}h0");
        shapes.Add($"\"{Paint(OxyColors.Undefined, colour, 3)} stroke-linecap=\"round\"/>\n");
    }

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    )
    {
        var dashes = dashArray is null ? null : new Markup().AddConstant(" stroke-dasharray=\"5 4\"");
        shapes.Add($"<polyline points=\"{Points(points)}\"{Paint(OxyColors.Undefined, stroke, thickness)}{dashes}/>\n");
    }

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    ) => shapes.Add($"<polygon points=\"{Points(points)}\"{Paint(fill, stroke, thickness)}/>\n");

    public override void DrawEllipse(
        OxyRect rect,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode
    ) =>
        shapes.Add(
            $"<circle cx=\"{rect.Center.X}\" cy=\"{rect.Center.Y}\" r=\"{rect.Width / 2}\"{Paint(fill, stroke, thickness)}/>\n"
        );

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string? fontFamily,
        double fontSize,
        double fontWeight,
        double rotate,
        HorizontalAlignment horizontalAlignment,
        VerticalAlignment verticalAlignment,
        OxySize? maxSize
    )
    {
        if (string.IsNullOrEmpty(text))
            return;
        // An offset in place of dominant-baseline, which word processors ignore.
        var baseline =
            p.Y
            + FontSize
                * verticalAlignment switch
                {
                    VerticalAlignment.Top => 0.85,
                    VerticalAlignment.Middle => 0.35,
                    _ => -0.2,
                };
        var anchor = horizontalAlignment switch
        {
            HorizontalAlignment.Left => "start",
            HorizontalAlignment.Center => "middle",
            _ => "end",
        };
        shapes.Add($"<text x=\"{p.X}\" y=\"{baseline}\" text-anchor=\"{anchor}\" fill=\"{Hex(fill)}\"");
        if (fontWeight >= FontWeights.Bold)
            shapes.AddConstant(" font-weight=\"bold\"");
        if (rotate != 0)
            shapes.Add($" transform=\"rotate({rotate} {p.X} {p.Y})\"");
        shapes.Add($">{text}{(toolTip is null ? null : Markup.Of($"<title>{toolTip}</title>"))}</text>\n");
    }

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : new(Labels.Width(text), FontSize * 1.2);

    private static Markup Points(IList<ScreenPoint> points)
    {
        var list = new Markup();
        for (var i = 0; i < points.Count; i++)
            list.Add($"{(i > 0 ? " " : "")}{points[i].X},{points[i].Y}");
        return list;
    }

    private static Markup Paint(OxyColor fill, OxyColor stroke, double thickness) =>
        stroke.IsVisible() && thickness > 0
            ? Markup.Of($" fill=\"{Hex(fill)}\" stroke=\"{Hex(stroke)}\" stroke-width=\"{thickness}\"")
            : Markup.Of($" fill=\"{Hex(fill)}\"");

    private static string Hex(OxyColor colour) =>
        colour.IsVisible() ? "#" + Convert.ToHexStringLower([colour.R, colour.G, colour.B]) : "none";
}

/// <summary>A figure's file name, without its extension, and its SVG.</summary>
internal sealed record Figure(string Name, Markup Svg);

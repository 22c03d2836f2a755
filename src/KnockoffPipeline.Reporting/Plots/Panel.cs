using System.Runtime.ExceptionServices;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace KnockoffPipeline.Reporting;

/// <summary>One OxyPlot plot in a figure. Titles are always ours: OxyPlot reads "^{" in a text as mathematics.</summary>
internal sealed class Panel
{
    /// <summary>The room that the ticks and the title of an axis take under the plot.</summary>
    public const double AxisHeight = 46;

    /// <summary>The same to the left of the plot.</summary>
    public const double AxisWidth = 72;

    /// <summary>The title of an axis that <see cref="Alone"/> is to name.</summary>
    public const string BlankTitle = "\u00a0";

    private readonly PlotModel model = new()
    {
        Padding = new OxyThickness(0),
        PlotMargins = new OxyThickness(0),
        PlotAreaBorderThickness = new OxyThickness(0),
        TitlePadding = 0,
        TextColor = Palette.Ink,
    };

    private readonly Scale across;
    private readonly Scale up;

    public Panel(Scale across, Scale up)
    {
        (this.across, this.up) = (across, up);
        model.Axes.Add(Axis(across, AxisPosition.Bottom, 64));
        model.Axes.Add(Axis(up, AxisPosition.Left, 26));
    }

    public void Segment(double x1, double y1, double x2, double y2, OxyColor colour, double thickness) =>
        Line(colour, thickness).Points.AddRange([new(x1, y1), new(x2, y2)]);

    /// <summary>Starts a line, for the caller to add points to.</summary>
    public LineSeries Line(OxyColor colour, double thickness)
    {
        var line = new LineSeries
        {
            Color = colour,
            StrokeThickness = thickness,
            LineStyle = LineStyle.Solid,
            MinimumSegmentLength = 1,
        };
        model.Series.Add(line);
        return line;
    }

    public void Point(double x, double y, Symbol symbol)
    {
        var point = Line(symbol.Colour, 0);
        (point.MarkerType, point.MarkerSize, point.MarkerFill) = (symbol.Shape, Symbol.Size, symbol.Fill);
        (point.MarkerStroke, point.MarkerStrokeThickness) = (symbol.Colour, Symbol.Stroke);
        point.Points.Add(new DataPoint(x, y));
    }

    public void Band(IEnumerable<(double X, double Low, double High)> points, OxyColor fill)
    {
        var band = new AreaSeries
        {
            Fill = fill,
            Color = fill,
            StrokeThickness = 1,
            LineStyle = LineStyle.Solid,
            MinimumSegmentLength = 1,
        };
        foreach (var (x, low, high) in points)
        {
            band.Points.Add(new DataPoint(x, low));
            band.Points2.Add(new DataPoint(x, high));
        }

        model.Series.Add(band);
    }

    public void ZeroLine() => Segment(0, up.Least, 0, up.Greatest, Palette.Grey, 1);

    public void VerticalTarget(double x) => Dashed(new(x, up.Least), new(x, up.Greatest));

    public void HorizontalTarget(double y) => Dashed(new(across.Least, y), new(across.Greatest, y));

    /// <summary>Where a point lies, once the plot is drawn.</summary>
    public ScreenPoint Place(double x, double y) => model.Axes[0].Transform(x, y, model.Axes[1]);

    /// <summary>Draws the plot in an area, and its axes outside.</summary>
    public void Draw(SvgCanvas canvas, OxyRect area)
    {
        IPlotModel plot = model;
        plot.Update(true);
        plot.Render(canvas, area);
        // OxyPlot would otherwise leave its stack trace in the figure.
        if (model.GetLastPlotException() is { } failure)
            ExceptionDispatchInfo.Throw(failure);
    }

    /// <summary>A figure of this plot alone, with any name of the user's under its axis.</summary>
    public Figure Alone(string name, string description, double height, string? acrossName = null)
    {
        const double Margin = 10;
        var canvas = new SvgCanvas();
        Draw(canvas, new OxyRect(AxisWidth, Margin, SvgCanvas.Width - AxisWidth - 3 * Margin, height));
        if (acrossName is not null)
        {
            canvas.Name(
                (SvgCanvas.Width + AxisWidth - 3 * Margin) / 2,
                Margin + height + 34,
                Labels.Fit(acrossName, 600),
                acrossName,
                HorizontalAlignment.Center
            );
        }

        return canvas.Finish(name, description, Margin + height + AxisHeight);
    }

    private void Dashed(DataPoint from, DataPoint to)
    {
        var line = Line(Palette.Ink, 1.2);
        line.LineStyle = LineStyle.Dash;
        line.Points.AddRange([from, to]);
    }

    private static TickedAxis Axis(Scale scale, AxisPosition position, double tickSpacing) =>
        new(scale.Ticks)
        {
            Position = position,
            Title = scale.Title,
            IsAxisVisible = scale.Title is not null,
            Minimum = scale.Least,
            Maximum = scale.Greatest,
            IntervalLength = tickSpacing,
            MinimumMajorStep = scale.Counts ? 1 : 0,
            LabelFormatter = scale.Tick,
            ClipTitle = false,
            AxisTitleDistance = 5,
            AxislineStyle = LineStyle.Solid,
            AxislineColor = Palette.Grey,
            TicklineColor = Palette.Grey,
            MajorTickSize = 4,
            MinorTickSize = 0,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = Palette.Grid,
        };

    private sealed class TickedAxis(double[]? ticks) : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        )
        {
            base.GetTickValues(out majorLabelValues, out majorTickValues, out minorTickValues);
            if (ticks is not null)
                (majorLabelValues, majorTickValues) = (ticks, ticks);
        }
    }
}

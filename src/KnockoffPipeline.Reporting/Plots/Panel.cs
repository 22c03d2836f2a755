using System.Runtime.ExceptionServices;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace KnockoffPipeline.Reporting;

/// <summary>An axis. Without a title it is not drawn.</summary>
internal sealed record Scale(string? Title, double Least, double Greatest)
{
    /// <summary>Whether ticks fall on whole numbers only.</summary>
    public bool Counts { get; init; }

    /// <summary>The text of a tick, for an axis that is drawn on another scale than it is read.</summary>
    public Func<double, string> Tick { get; init; } = Numbers.Short;

    /// <summary>From zero, or the least value below it, to the greatest, with room for the symbols.</summary>
    public static Scale Around(string? title, double least, double greatest)
    {
        (least, greatest) = (Math.Min(least, 0), Math.Max(greatest, 0));
        if (greatest == least)
            greatest = 1;
        var room = 0.04 * (greatest - least);
        return new Scale(title, least - room, greatest + room);
    }

    /// <summary>For rows 0 to count − 1, from the top down.</summary>
    public static Scale Rows(int count) => new(null, 0.4 - count, 0.6);
}

/// <summary>One OxyPlot plot in a figure. Titles are always ours: OxyPlot reads "^{" in a text as mathematics.</summary>
internal sealed class Panel
{
    /// <summary>The room that the ticks and the title of an axis take under the plot.</summary>
    public const double AxisHeight = 46;

    /// <summary>The same to the left of the plot.</summary>
    public const double AxisWidth = 72;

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

    public void ZeroLine() => Segment(0, up.Least, 0, up.Greatest, Palette.Grey, 1);

    public void VerticalTarget(double x) => Dashed(new(x, up.Least), new(x, up.Greatest));

    public void HorizontalTarget(double y) => Dashed(new(across.Least, y), new(across.Greatest, y));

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

    /// <summary>A figure of this plot alone.</summary>
    public Figure Alone(string name, string description, double height)
    {
        const double Margin = 10;
        var canvas = new SvgCanvas();
        Draw(canvas, new OxyRect(AxisWidth, Margin, SvgCanvas.Width - AxisWidth - 3 * Margin, height));
        return canvas.Finish(name, description, Margin + height + AxisHeight);
    }

    private void Dashed(DataPoint from, DataPoint to)
    {
        var line = Line(Palette.Ink, 1.2);
        line.LineStyle = LineStyle.Dash;
        line.Points.AddRange([from, to]);
    }

    private static LinearAxis Axis(Scale scale, AxisPosition position, double tickSpacing) =>
        new()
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
}

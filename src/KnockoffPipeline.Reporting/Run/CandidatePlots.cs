using OxyPlot;

namespace KnockoffPipeline.Reporting;

/// <summary>The figures of a run with many candidates.</summary>
internal static class CandidatePlots
{
    private const double Heading = 24;
    private const double Margin = 30;

    // Beyond this, digits would claim more than an approximate tail can give, and one mark would flatten the others.
    private const double Strongest = 12;

    /// <summary>A panel for each level, one below the other. A candidate has the same place in all.</summary>
    public static Figure Overview(RunResult run, List<LevelResult> levels)
    {
        const double Height = 170;
        var places = run
            .Data.Columns.Select(column => column.Name)
            .Concat(levels.SelectMany(level => level.Variables.Select(variable => variable.Column)))
            .Distinct()
            .Index()
            .ToDictionary(name => name.Item, name => name.Index);
        var (canvas, top) = (new SvgCanvas(), 0.0);
        foreach (var level in levels)
        {
            var hasP = level.Variables.Any(variable => variable.PValue is not null);
            double Signed(VariableResult variable) =>
                (variable.Direction == Direction.Negative ? -1 : 1)
                * (hasP ? Math.Min(Strongest, -Math.Log10(variable.PValue ?? 1)) : variable.Frequency);
            var reach = Math.Max(1, level.Variables.Max(variable => Math.Abs(Signed(variable))));
            var across = Scale.Around(
                level == levels[^1] ? "Candidates, in the order of the data" : Panel.BlankTitle,
                0,
                places.Count
            ) with
            {
                Counts = true,
            };
            var up = Scale.Around(hasP ? "−log₁₀ of the plain p" : "Frequency", -1.05 * reach, 1.05 * reach) with
            {
                Tick = value => Numbers.Short(Math.Abs(value)),
            };
            var (area, behind, marks) = (
                new OxyRect(Panel.AxisWidth, top + Heading, SvgCanvas.Width - Panel.AxisWidth - Margin, Height),
                new Panel(across, up),
                new Panel(across with { Title = null }, up with { Title = null })
            );
            canvas.Name(
                Panel.AxisWidth,
                top + 12,
                Labels.Fit(LevelWording.Title(level.Name, run.Data), 700)[..1],
                "",
                HorizontalAlignment.Left
            );
            behind.Draw(canvas, area);
            canvas.Dots(
                level
                    .Variables.Where(variable => !variable.Selected)
                    .Select(variable => behind.Place(places[variable.Column], Signed(variable))),
                Palette.Grey
            );
            foreach (var variable in level.Variables.Where(variable => variable.Selected))
                marks.Point(places[variable.Column], Signed(variable), SelectionPlots.SymbolOf(variable));
            marks.Draw(canvas, area);
            top += Heading + Height + (level == levels[^1] ? Panel.AxisHeight : 28);
        }

        return canvas.Finish("candidates", "The evidence for all candidates", top);
    }

    /// <summary>Within clusters and between them, side by side under the column's name.</summary>
    public static Figure Picture(string name, FindingPicture picture, string title, bool isSplit)
    {
        const double Height = 130;
        var canvas = new SvgCanvas();
        var lines = Labels.Fit(title, SvgCanvas.Width - 2 * Margin);
        var top = 12 + (Labels.LineHeight * lines.Length);
        canvas.Name(8, top / 2, lines, title, HorizontalAlignment.Left);
        (IReadOnlyList<PictureBin> Bins, string Across)[] parts =
        [
            (picture.Within, isSplit ? "Within clusters: deviation from the mean" : "Its value"),
            (picture.Between, "Between clusters: the mean"),
        ];
        foreach (var (side, (bins, across)) in parts.Index().Where(part => part.Item.Bins.Count > 0))
        {
            var up = Fitting(picture.Scale, bins.Min(bin => bin.Y - bin.Se), bins.Max(bin => bin.Y + bin.Se));
            var panel = new Panel(Fitting(across, bins[0].X, bins[^1].X), up);
            panel.Line(Palette.Band, 2).Points.AddRange(bins.Select(bin => new DataPoint(bin.X, bin.Y)));
            foreach (var bin in bins)
            {
                panel.Segment(bin.X, bin.Y - bin.Se, bin.X, bin.Y + bin.Se, Palette.Blue, 1.5);
                panel.Point(bin.X, bin.Y, Palette.Selected);
            }

            var half = SvgCanvas.Width / 2;
            panel.Draw(
                canvas,
                new OxyRect((side * half) + Panel.AxisWidth + 10, top, half - Panel.AxisWidth - 10 - Margin, Height)
            );
        }

        return canvas.Finish(name, "The mean response along a selected column", top + Height + Panel.AxisHeight);
    }

    private static Scale Fitting(string title, double least, double greatest)
    {
        var room =
            greatest - least > 1e-9 * Math.Abs(greatest) ? 0.06 * (greatest - least) : Math.Max(1, Math.Abs(greatest)) / 10;
        return new Scale(title, least - room, greatest + room);
    }
}

namespace KnockoffPipeline.Reporting;

/// <summary>Figures of effects. With the name of a ratio, effects are its logarithms, and are drawn on a log axis.</summary>
internal static class EffectPlots
{
    /// <summary>Some of the terms, on an axis that fits all.</summary>
    public static Figure Intervals(string name, List<RefitTerm> rows, List<RefitTerm> all, bool perSd, string? ratio)
    {
        double Unit(RefitTerm term) => perSd ? term.Sd : 1;
        var title =
            $"{(ratio is null ? "Effect of" : $"{RunWording.Capital(ratio)} for")} one {(perSd ? "standard deviation" : "unit")}";
        var scale = Axis(title, all.Min(term => term.Low * Unit(term)), all.Max(term => term.High * Unit(term)), ratio);
        var panel = new Panel(scale, Scale.Rows(rows.Count));
        panel.ZeroLine();
        for (var row = 0; row < rows.Count; row++)
        {
            var (term, unit) = (rows[row], Unit(rows[row]));
            panel.Segment(term.Low * unit, -row, term.High * unit, -row, Palette.Blue, 2);
            panel.Point(term.Estimate * unit, -row, term.Stabilised ? Palette.NotSelected : Palette.Selected);
        }

        var names = rows.ConvertAll(term =>
            $"{term.Name}{(term.At is null ? "" : $", where {term.At}")}{(term.Stabilised ? " (stabilised)" : "")}"
        );
        return RowChart.Draw(name, "Refitted effects with 95% intervals", names, [panel]);
    }

    /// <summary>Some of the selected effects, on an axis that fits all: in their own units, or else in standard errors.</summary>
    public static Figure Corrected(string name, List<EffectSize> rows, List<EffectSize> all, bool perSe, string? ratio)
    {
        double At(double? value, EffectSize effect) => value!.Value / (perSe ? effect.Se : 1);
        var title = perSe
            ? "Effect in standard errors"
            : $"{(ratio is null ? "Effect of" : $"{RunWording.Capital(ratio)} for")} one unit";
        var (least, most) = (
            all.Min(own => Math.Min(At(own.Low, own), At(own.Estimate, own))),
            all.Max(own => Math.Max(At(own.High, own), At(own.Estimate, own)))
        );
        var panel = new Panel(Axis(title, least, most, perSe ? null : ratio), Scale.Rows(rows.Count));
        panel.ZeroLine();
        foreach (var (row, effect) in rows.Index())
        {
            panel.Segment(At(effect.Low, effect), -row, At(effect.High, effect), -row, Palette.Blue, 2);
            panel.Point(At(effect.Estimate, effect), -row, Palette.NotSelected);
            panel.Point(At(effect.Corrected, effect), -row, Palette.Selected);
        }

        return RowChart.Draw(
            name,
            "Effects with 95% intervals that allow for the selection",
            rows.ConvertAll(own => own.Name),
            [panel]
        );
    }

    public static Figure Curve(string name, RefitCurve curve, string? ratio)
    {
        var points = curve.Points;
        var (first, last) = (points.Min(point => point.Value), points.Max(point => point.Value));
        var up = Axis(
            RunWording.Capital(ratio ?? "difference"),
            points.Min(point => point.Low),
            points.Max(point => point.High),
            ratio
        );
        var panel = new Panel(new Scale(Panel.BlankTitle, first, last), up);
        panel.Band(points.Select(point => (point.Value, point.Low, point.High)), Palette.Band);
        panel.Segment(first, 0, last, 0, Palette.Grey, 1);
        panel.Line(Palette.Blue, 2).Points.AddRange(points.Select(point => new OxyPlot.DataPoint(point.Value, point.Estimate)));
        return panel.Alone(name, "The fitted curve with its 95% band", 220, curve.Name);
    }

    private static Scale Axis(string title, double least, double greatest, string? ratio) =>
        ratio is null ? Scale.Around(title, least, greatest) : Scale.Around($"{title} (log scale)", least, greatest).AsRatios();
}

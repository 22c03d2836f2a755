namespace KnockoffPipeline.Guesses;

/// <summary>Counts, and their exposure.</summary>
internal static class PoissonResponse
{
    // No two rates of one table differ by a factor of e to this power.
    private const double WidestLogs = 30;

    public static void Fit(Sheet sheet, TypedColumn response, LoadSettings _)
    {
        const string Rate =
            "For a rate, give the count as the response and its denominator under 'exposure'; or use 'family: gaussian'.";
        const string Offset = "If it is a logarithm already, name it under 'offset' instead.";
        sheet.RefuseAny(response.Column, count => count < 0, "is a negative count", ResponseRules.Mend);
        sheet.RefuseAny(response.Column, count => count > 0 && !double.IsInteger(count), "is not a whole count", Rate);
        foreach (var exposure in sheet.With(Role.Exposure).Select(typed => typed.Column))
        {
            var name = CellText.Show(exposure.Name);
            if (
                !sheet.RefuseAny(exposure, size => size <= 0, "is not a positive exposure", $"{ResponseRules.Mend} {Offset}")
                && SeemsLogged(exposure, response.Column.Values)
            )
            {
                sheet.Doubt(
                    $"the exposure {name} seems to be logged already, and is logged again",
                    $"The model takes the logarithm of the exposure {name}, which seems to be one. {Offset}"
                );
            }
        }

        foreach (var offset in sheet.With(Role.Offset).Select(typed => typed.Column))
        {
            var name = CellText.Show(offset.Name);
            if (new ColumnProfile(offset, null) is { Least: > 0 } range && range.Most - range.Least > WidestLogs)
            {
                sheet.Doubt(
                    $"the offset {name} seems not to be logged",
                    $"The offset {name} is too wide for a logarithm. If it is a time or size at risk, name it under 'exposure' instead."
                );
            }
        }
    }

    // By its name, or because the counts are much nearer to being in proportion to its exponential than to itself. That says
    // little of exposures near 1, where the two rise alike.
    private static bool SeemsLogged(Column exposure, double[] counts)
    {
        var rows = exposure
            .Values.Zip(counts, (size, count) => (Size: size, Count: count))
            .Where(row => !double.IsNaN(row.Size + row.Count))
            .ToList();
        if (rows.Count == 0 || rows.Exists(row => row.Size > WidestLogs) || rows.TrueForAll(row => double.IsInteger(row.Size)))
            return false;
        (double Likelihood, double Dispersion) FitTo(Func<double, double> scale)
        {
            var rate = rows.Sum(row => row.Count) / rows.Sum(row => scale(row.Size));
            return (
                rows.Sum(row => row.Count * Math.Log(rate * scale(row.Size))),
                rows.Average(row => Math.Pow(row.Count - (rate * scale(row.Size)), 2) / (rate * scale(row.Size)))
            );
        }

        var (plain, logged) = (FitTo(size => size), FitTo(Math.Exp));
        return ColumnNames.IsLogarithm(exposure.Name)
            || (rows.Average(row => row.Size) > 2.5 && logged.Likelihood - plain.Likelihood > 8 * logged.Dispersion);
    }
}

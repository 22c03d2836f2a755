using System.Text.RegularExpressions;

namespace KnockoffPipeline.Guesses;

/// <summary>What spreadsheets do to ids: they write one only on its group's first row, and round the long ones.</summary>
internal static partial class IdColumns
{
    // A spreadsheet keeps 15 digits of a number.
    private const int DigitsKept = 15;

    /// <summary>Whether a code for a gap, such as 99, is as likely to be the 99th id.</summary>
    public static bool CouldBeId(string code) => NumberText.ValueOf(code.Trim()) >= 0;

    public static void Mend(Sheet sheet, LoadSettings load)
    {
        Partition? outer = null;
        foreach (var ids in sheet.With(Role.Cluster))
        {
            var column = ids.Column;
            if (HeadsItsRows(column.Values, outer))
            {
                var (values, latest) = (new double[column.Rows], double.NaN);
                for (var row = 0; row < values.Length; row++)
                    values[row] = latest = double.IsNaN(column.Values[row]) ? latest : column.Values[row];
                column = sheet.Replace(ids, column with { Values = values }).Column;
                sheet.Warnings.Add(
                    $"Each id in {CellText.Show(column.Name)} is written only once, and is taken to hold for the blank cells below it."
                );
            }

            outer =
                sheet.With(Role.Cluster).Count == 1
                    ? null
                    : outer?.Cross(Partition.Of(column.Values)) ?? Partition.Of(column.Values);
        }

        foreach (var ids in sheet.Columns.Where(column => column.Plan.IsGrouping))
        {
            var (name, labels) = (CellText.Show(ids.Column.Name), ids.Column.Categories!);
            if (load.MissingCodes.Where(CouldBeId).FirstOrDefault(labels.Contains) is { } code)
            {
                sheet.Warnings.Add(
                    $"The id {CellText.Show(code)} in {name} is kept, though it is among the 'missing-codes'. If it is a gap there too, give the codes column by column."
                );
            }

            var example = Rounded(labels);
            if ((example ?? InSinglePrecision(labels)) is { } rounded)
            {
                sheet.Doubt(
                    $"the ids in {name} seem to be rounded, which merges different units",
                    $"{(example is null ? "Storage in single precision" : "A spreadsheet")} seems to have rounded the ids in {name}, such as {CellText.Show(rounded)}, "
                        + "so different units may count as one. Export the data again from their source, with the ids as text."
                );
            }
        }
    }

    // Beyond 2^24 a float holds only every second, fourth, eighth whole number. Ids that are all such, some next to each other, were more.
    private static string? InSinglePrecision(IReadOnlyList<string> labels)
    {
        var stored = new HashSet<float>();
        foreach (var label in labels.Reverse())
        {
            if (NumberText.ValueOf(label) is not (> 1 << 24 and var id))
                break;
            if (((float)id != id && NumberText.ValueOf(CellText.Of((float)id)) != id) || !stored.Add((float)id))
                return null;
        }

        return stored.Count >= 4 && stored.Any(id => stored.Contains(MathF.BitIncrement(id))) ? labels[^1] : null;
    }

    // Ids that all differ would be no clusters, unless the blank rows below each belong to it.
    private static bool HeadsItsRows(double[] ids, Partition? outer)
    {
        var gaps = ids.Count(double.IsNaN);
        if (gaps < 0.3 * ids.Length || ids.Length - gaps < 2 || double.IsNaN(ids[0]))
            return false;
        var written = outer?.Cross(Partition.Of(ids)) ?? Partition.Of(ids);
        return written.Count == ids.Length - gaps;
    }

    private static string? Rounded(IReadOnlyList<string> labels)
    {
        var (longOnes, example) = (0, default(string));
        foreach (var label in labels)
        {
            if (label.Length > 6 && label[^3] is '+' or 'E' or 'e' && Scientific().IsMatch(label))
                return label;
            if (label.Length <= DigitsKept || label.AsSpan().ContainsAnyExceptInRange('0', '9') || longOnes < 0)
                continue;
            (longOnes, example) = (label.AsSpan(DigitsKept).ContainsAnyExcept('0') ? -1 : longOnes + 1, label);
        }

        return longOnes >= 5 ? example : null;
    }

    // Spreadsheets turn to this from twelve digits on, and show six. R writes a round 100000 as 1e+05, and loses nothing.
    [GeneratedRegex(@"^[1-9][.,][0-9]{2,9}E\+?(1[1-9]|[2-9][0-9])$", RegexOptions.IgnoreCase)]
    private static partial Regex Scientific();
}

using System.Text.RegularExpressions;

namespace KnockoffPipeline.Guesses;

/// <summary>What spreadsheets do to ids: they write one only on its group's first row, and round the long ones.</summary>
internal static partial class IdColumns
{
    // A spreadsheet keeps 15 digits of a number.
    private const int DigitsKept = 15;

    public static void Mend(Sheet sheet)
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
            if (Rounded(ids.Column.Categories!) is not { } example)
                continue;
            var name = CellText.Show(ids.Column.Name);
            sheet.Warnings.Add(
                $"A spreadsheet seems to have rounded the ids in {name}, such as {CellText.Show(example)}, so different units may count as one. "
                    + "Export the data again from their source, with the ids as text."
            );
            sheet.Doubts.Add($"the ids in {name} seem to be rounded, which merges different units");
        }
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

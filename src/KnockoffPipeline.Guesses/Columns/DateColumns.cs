namespace KnockoffPipeline.Guesses;

/// <summary>Reads a table's columns of dates, and asks once about all in which the day or the month could come first.</summary>
internal sealed class DateColumns(Problems problems)
{
    private const string Remedy = "Write the dates as 2024-01-31, or list the column under 'categorical' or 'exclude'.";
    private readonly List<(RawColumn Column, Word Date)> open = [];

    /// <summary>The day of each of the column's words.</summary>
    public double[] Days(RawColumn column)
    {
        double[] dayFirst = [.. column.Words.Select(word => DateText.Days(word.Text, dayFirst: true))];
        double[] monthFirst =
        [
            .. column.Words.Select(
                (word, index) => word.Text is [_, _, _, _, '-', ..] ? dayFirst[index] : DateText.Days(word.Text, dayFirst: false)
            ),
        ];
        var (days, other) =
            dayFirst.Count(double.IsNaN) <= monthFirst.Count(double.IsNaN) ? (dayFirst, monthFirst) : (monthFirst, dayFirst);

        var numberRow = Array.FindIndex(column.Store.Whole(), double.IsFinite);
        var stray =
            numberRow >= 0
                ? new Word(NumberText.Format(column.Store.Whole()[numberRow]), numberRow)
                : column.Words.ElementAtOrDefault(Array.FindIndex(days, double.IsNaN));
        if (stray is not null)
        {
            problems.Add(
                column.PlaceOf(stray),
                $"{CellText.Show(stray.Text)} is not a date like the others in the column. {Remedy}"
            );
        }
        else if (!other.Any(double.IsNaN) && column.Words.ElementAtOrDefault(days.AsSpan().CommonPrefixLength(other)) is { } date)
        {
            open.Add((column, date));
        }

        return days;
    }

    public void ReportOpen()
    {
        if (open is not [var (column, date), .. var rest])
            return;
        var others = rest.Count > 0 ? $", here or in {CellText.ShowSome(rest.ConvertAll(other => other.Column.Plan.Name))}" : "";
        problems.Add(
            column.PlaceOf(date),
            $"{CellText.Show(date.Text)} could have the day or the month first, and no other date settles it{others}. {Remedy}"
        );
    }
}

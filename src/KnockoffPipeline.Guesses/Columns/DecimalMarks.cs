namespace KnockoffPipeline.Guesses;

/// <summary>Settles a table's one decimal mark from the numbers that can be read in one way only.</summary>
internal static class DecimalMarks
{
    /// <summary>Null where no number has a mark, and where the table cannot settle it, which is a problem.</summary>
    public static char? Settle(IReadOnlyList<RawColumn> numeric, bool presumePoint, Problems problems)
    {
        var (point, comma) = (First(numeric, Marks.Point), First(numeric, Marks.Comma));
        if (point is not null && comma is not null)
        {
            var (usual, odd) = point.Word.Row <= comma.Word.Row ? (point, comma) : (comma, point);
            problems.Add(
                odd.Place,
                $"{CellText.Show(odd.Word.Text)} has another decimal mark than {CellText.Show(usual.Word.Text)} ({usual.Place}). "
                    + "Write them alike; or, if one column holds labels, list it under 'categorical' or 'exclude'."
            );
            return null;
        }

        if (comma is not null)
            return ',';
        var openPoint = First(numeric, Marks.PointOrThousands);
        if (point is not null || (presumePoint && openPoint is not null))
            return '.';
        if ((openPoint ?? First(numeric, Marks.CommaOrThousands)) is { } open)
        {
            problems.Add(
                open.Place,
                $"{CellText.Show(open.Word.Text)} could have a decimal mark or a thousands separator, and no other number settles it. "
                    + "Set 'decimal' to \".\" or \",\"."
            );
        }

        return null;
    }

    /// <summary>Whether a column has numbers such as 1,234 that were taken as decimals, but are not with this mark.</summary>
    public static bool HasThousands(RawColumn column, char? mark) =>
        mark is not null && column.Cells.FirstWith(mark == '.' ? Marks.CommaOrThousands : Marks.PointOrThousands) is not null;

    private static Sighting? First(IReadOnlyList<RawColumn> columns, Marks marks) =>
        columns
            .Select(column => column.Cells.FirstWith(marks) is { } word ? new Sighting(column, word) : null)
            .FirstOrDefault(sighting => sighting is not null);

    private sealed record Sighting(RawColumn Column, Word Word)
    {
        public string Place => Column.PlaceOf(Word);
    }
}

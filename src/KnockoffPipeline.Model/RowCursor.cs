namespace KnockoffPipeline.Model;

/// <summary>
/// Reads a column value by value, for a search that mostly ends within a few rows. A column on disk is read a page at a
/// time, and whole only if the search goes on. For one thread.
/// </summary>
internal sealed class RowCursor(ValueStore store)
{
    private const int PageRows = 512;
    private double[]? whole = store.Held;
    private double[] page = [];
    private int pageStart = -PageRows;
    private int pagesLeft = store.Length / PageRows;

    public int Length { get; } = store.Length;

    public double this[int row] => whole is { } values ? values[row] : FromDisk(row);

    public static implicit operator RowCursor(double[] values) => new(ValueStore.Of(values));

    public static implicit operator RowCursor(ValueStore store) => new(store);

    public static implicit operator RowCursor(Column column) => new(column.Store);

    private double FromDisk(int row)
    {
        if ((uint)(row - pageStart) < PageRows)
            return page[row - pageStart];
        if (pagesLeft-- <= 0)
            return (whole = store.Whole())[row];
        (page, pageStart) = (page.Length > 0 ? page : new double[PageRows], row - (row % PageRows));
        store.CopyTo(pageStart, page.AsSpan(0, Math.Min(PageRows, Length - pageStart)));
        return page[row - pageStart];
    }
}

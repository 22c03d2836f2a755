namespace KnockoffPipeline.Guesses;

internal static class Sums
{
    /// <summary>Each row's sum, without its gaps.</summary>
    public static double[] OfRows(List<Column> columns)
    {
        var sums = new double[columns[0].Rows];
        foreach (var values in columns.Select(column => column.Values))
        {
            for (var row = 0; row < sums.Length; row++)
                sums[row] += double.IsNaN(values[row]) ? 0 : values[row];
        }

        return sums;
    }
}

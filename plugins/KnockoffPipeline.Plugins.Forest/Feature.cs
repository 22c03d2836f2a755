namespace KnockoffPipeline.Plugins.Forest;

/// <summary>Something a tree can split on, with each row put in one of a few bins.</summary>
/// <param name="Codes">The bin of each row.</param>
/// <param name="Bins">The number of bins.</param>
/// <param name="IsOrdered">False when the bins are categories.</param>
internal sealed record Feature(byte[] Codes, int Bins, bool IsOrdered)
{
    public const int MostBins = 256;
    private const int Quantiles = 32;

    /// <summary>One feature for a factor's columns of 0 and 1, so that no category is special; else one for each column.</summary>
    public static Feature[] Of(double[][] columns) =>
        AsCategories(columns) is { } factor ? [factor] : Array.ConvertAll(columns, ByQuantiles);

    private static Feature? AsCategories(double[][] columns)
    {
        if (columns.Length is 1 or >= MostBins)
            return null;
        var codes = new byte[columns[0].Length];
        for (var j = 0; j < columns.Length; j++)
        {
            for (var i = 0; i < codes.Length; i++)
            {
                if (columns[j][i] == 1 && codes[i] == 0)
                    codes[i] = (byte)(j + 1);
                else if (columns[j][i] != 0)
                    return null;
            }
        }

        return new Feature(codes, columns.Length + 1, IsOrdered: false);
    }

    // Equal values share a bin, and a common value has one to itself, so that a rare one beside it can be split off.
    private static Feature ByQuantiles(double[] column)
    {
        var sorted = column.AsSpan().ToArray();
        var rows = Enumerable.Range(0, column.Length).ToArray();
        Array.Sort(sorted, rows);
        var codes = new byte[column.Length];
        var full = (column.Length + Quantiles - 1) / Quantiles;
        int bin = 0,
            binStart = 0;
        for (var i = 0; i < sorted.Length; i++)
        {
            var startsCommonValue = i + full <= sorted.Length && sorted[i + full - 1] == sorted[i];
            if (i > 0 && sorted[i] != sorted[i - 1] && (i - binStart >= full || startsCommonValue))
                (bin, binStart) = (bin + 1, i);
            codes[rows[i]] = (byte)bin;
        }

        return new Feature(codes, bin + 1, IsOrdered: true);
    }
}

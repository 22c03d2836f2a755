namespace KnockoffPipeline.Guesses;

/// <summary>The rows of a table in groups, which are numbered from 0 in the order of their values. No group is empty.</summary>
internal sealed class Partition
{
    private int[]? rowsByGroup;

    /// <param name="codes">Each row's group, or -1 where it has none. Renumbered in place, without the unused codes.</param>
    /// <param name="span">A bound on the codes.</param>
    private Partition(int[] codes, int span)
    {
        var renumbered = new int[span];
        foreach (var code in codes)
        {
            if (code >= 0)
                renumbered[code] = 1;
        }

        for (var code = 0; code < span; code++)
            renumbered[code] = renumbered[code] > 0 ? Count++ : -1;
        (Codes, Sizes, FirstRows) = (codes, new int[Count], new int[Count]);
        for (var row = codes.Length - 1; row >= 0; row--)
        {
            if (codes[row] < 0)
                continue;
            var group = codes[row] = renumbered[codes[row]];
            FirstRows[group] = row;
            Sizes[group]++;
            Filled++;
        }
    }

    /// <summary>Each row's group, or -1.</summary>
    public int[] Codes { get; }

    public int Count { get; }

    /// <summary>The rows that have a group.</summary>
    public int Filled { get; }

    public int[] Sizes { get; }

    public int[] FirstRows { get; }

    /// <summary>The rows that have a group: group by group, and within each in the order of the file.</summary>
    public int[] RowsByGroup => rowsByGroup ??= SortRows();

    /// <summary>Each row on its own.</summary>
    public static Partition OfRows(int rows) => new([.. Enumerable.Range(0, rows)], rows);

    /// <summary>By equal values. NaN has no group.</summary>
    public static Partition Of(double[] values)
    {
        var (least, most, whole) = (double.PositiveInfinity, double.NegativeInfinity, true);
        foreach (var value in values)
        {
            if (value < least)
                least = value;
            if (value > most)
                most = value;
            whole &= value == Math.Floor(value) || double.IsNaN(value);
        }

        var codes = new int[values.Length];
        if (whole && most - least <= (4.0 * values.Length) + 1000)
        {
            for (var row = 0; row < codes.Length; row++)
                codes[row] = double.IsNaN(values[row]) ? -1 : (int)(values[row] - least);
            return new Partition(codes, (int)Math.Max(0, most - least + 1));
        }

        var distinct = ColumnKinds.SortedNumbers(values);
        for (var row = 0; row < codes.Length; row++)
            codes[row] = double.IsNaN(values[row]) ? -1 : Array.BinarySearch(distinct, values[row]);
        return new Partition(codes, distinct.Length);
    }

    /// <summary>The groups of rows that agree in both this partition and another, in the order of this one and then the other.</summary>
    public Partition Cross(Partition other)
    {
        var codes = new int[Codes.Length];
        Array.Fill(codes, -1);

        // Each cell is first numbered within its own group, and then moved past the cells of the groups before.
        var (cells, latest) = (new int[Count + 1], new int[Count]);
        Array.Fill(latest, -1);
        foreach (var row in other.RowsByGroup)
        {
            if (Codes[row] is not (>= 0 and var group))
                continue;
            cells[group + 1] += latest[group] == other.Codes[row] ? 0 : 1;
            (latest[group], codes[row]) = (other.Codes[row], cells[group + 1] - 1);
        }

        for (var group = 0; group < Count; group++)
            cells[group + 1] += cells[group];
        for (var row = 0; row < codes.Length; row++)
            codes[row] += codes[row] < 0 ? 0 : cells[Codes[row]];
        return new Partition(codes, cells[Count]);
    }

    /// <summary>The first row whose value differs from an earlier one in its group, or -1. NaN differs from nothing.</summary>
    public int FirstChange(RowCursor values)
    {
        double[]? seen = null;
        for (var row = 0; row < values.Length; row++)
        {
            var (group, value) = (Codes[row], values[row]);
            if (group < 0 || double.IsNaN(value) || value == values[FirstRows[group]])
                continue;
            if (!double.IsNaN(values[FirstRows[group]]))
                return row;

            // Most columns fail within a few rows, and only one with gaps needs this array.
            seen ??= [.. Enumerable.Repeat(double.NaN, Count)];
            if (!double.IsNaN(seen[group]) && seen[group] != value)
                return row;
            seen[group] = value;
        }

        return -1;
    }

    /// <summary>Whether no group has two different values.</summary>
    public bool Fixes(RowCursor values) => FirstChange(values) < 0;

    /// <summary>The codes as a categorical column holds them.</summary>
    public double[] AsValues() => Array.ConvertAll(Codes, code => code < 0 ? double.NaN : code);

    private int[] SortRows()
    {
        var (next, rows) = (new int[Count], new int[Filled]);
        for (var group = 1; group < Count; group++)
            next[group] = next[group - 1] + Sizes[group - 1];
        for (var row = 0; row < Codes.Length; row++)
        {
            if (Codes[row] >= 0)
                rows[next[Codes[row]]++] = row;
        }

        return rows;
    }
}

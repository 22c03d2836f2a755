using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// Where the lower triangle of Z'Z has entries, by columns, with room for a Cholesky factor's. The first terms are eliminated
/// unit by unit, for as long as that links no two units of the next. So nested terms all are, and the crossed ones after the
/// largest are left as the core.
/// </summary>
internal sealed class EffectPattern
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public EffectPattern(EffectDesign design)
    {
        Design = design;
        var terms = design.Terms;
        Starts = new int[design.Size + 1];
        Slots = new int[terms.Length][][];
        var (rows, isLinked) = (new List<int>(), new bool[terms.Length]);
        var termOf = new byte[design.Size];
        for (var g = 0; g < terms.Length; g++)
            termOf.AsSpan(design.Offsets[g], terms[g].Size).Fill((byte)g);

        // A unit's children are those that it is the first to be linked from. Both arrays go by a unit's first effect.
        int[] lastChild = Unset(design.Size),
            sibling = Unset(design.Size),
            seenBy = Unset(design.Size),
            slotOf = new int[design.Size];
        var linked = new List<int>();
        for (var g = 0; g < terms.Length; g++)
        {
            var (units, k) = (terms[g].Units, terms[g].Width);
            var isSparse = Sparse == design.Offsets[g] && !isLinked[g];
            Sparse = isSparse ? design.Offsets[g + 1] : Sparse;
            Slots[g] = [.. terms.Select((_, h) => new int[h > g ? units.OfRow.Length : 0])];
            for (var j = 0; j < units.Count; j++)
            {
                var own = design.Offsets[g] + k * j;
                var members = units.Order.AsSpan(units.Starts[j], units.Sizes[j]);
                linked.Clear();
                for (var h = g + 1; h < terms.Length; h++)
                {
                    foreach (var row in members)
                    {
                        for (var d = 0; d < terms[h].Width; d++)
                            Link(First(h, row) + d, own, seenBy, linked);
                    }
                }

                for (var child = lastChild[own]; isSparse && child >= 0; child = sibling[child])
                {
                    for (var at = Starts[child] + terms[termOf[child]].Width + k; at < Starts[child + 1]; at++)
                        Link(rows[at], own, seenBy, linked);
                }

                linked.Sort();
                for (var at = 0; at < linked.Count; at++)
                {
                    var (effect, h) = (linked[at], termOf[linked[at]]);
                    slotOf[effect] = at;
                    isLinked[h] |= at >= terms[h].Width && termOf[linked[at - terms[h].Width]] == h;
                }

                for (var h = g + 1; h < terms.Length; h++)
                {
                    foreach (var row in members)
                        Slots[g][h][row] = slotOf[First(h, row)];
                }

                for (var c = 0; c < k; c++)
                {
                    for (var d = c; d < k; d++)
                        rows.Add(own + d);
                    rows.AddRange(CollectionsMarshal.AsSpan(linked));
                    Starts[own + c + 1] = rows.Count;
                }

                if (isSparse && linked.Count > 0)
                    (sibling[own], lastChild[linked[0]]) = (lastChild[linked[0]], own);
            }
        }

        Rows = [.. rows];
    }

    public EffectDesign Design { get; }

    /// <summary>The number of effects before the core.</summary>
    public int Sparse { get; }

    /// <summary>Where each column starts, with its diagonal, and at last where all end.</summary>
    public int[] Starts { get; }

    /// <summary>The row of each entry, rising in each column.</summary>
    public int[] Rows { get; }

    /// <summary>For a term, a later one and a row of the data: the later unit's place among the effects linked to the first.</summary>
    public int[][][] Slots { get; }

    /// <summary>The first effect of a row's unit in a term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int First(int term, int row) => Design.Offsets[term] + Design.Terms[term].Width * Design.Terms[term].Units.OfRow[row];

    /// <summary>The place of an entry of a column, which is known to be at or after a given one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int column, int row, int from) =>
        Rows[from] == row ? from : from + Rows.AsSpan(from, Starts[column + 1] - from).BinarySearch(row);

    /// <summary>The entries of Z'WZ + I, for each term's columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Assemble(double[][][] columns, double[]? weights)
    {
        var values = new double[Rows.Length];
        foreach (var (x, y, places, _) in Products(columns))
        {
            for (var i = 0; i < x.Length; i++)
                values[places.Of(i)] += (weights is null ? x[i] : weights[i] * x[i]) * y[i];
        }

        foreach (var diagonal in Starts.AsSpan(..^1))
            values[diagonal] += 1;
        return values;
    }

    /// <summary>z'Sz for each row z of Z, where S is symmetric with these entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Forms(double[][][] columns, double[] entries)
    {
        var forms = new double[columns[0][0].Length];
        foreach (var (x, y, places, times) in Products(columns))
        {
            for (var i = 0; i < x.Length; i++)
                forms[i] += times * entries[places.Of(i)] * x[i] * y[i];
        }

        return forms;
    }

    private static int[] Unset(int length) => [.. Enumerable.Repeat(-1, length)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Link(int effect, int own, int[] seenBy, List<int> linked)
    {
        if (seenBy[effect] != own)
            linked.Add(effect);
        seenBy[effect] = own;
    }

    // Each pair of columns, where its products go, and how often it is in a symmetric matrix.
    private IEnumerable<(double[] X, double[] Y, Places Places, int Times)> Products(double[][][] columns) =>
        from g in Enumerable.Range(0, columns.Length)
        let k = columns[g].Length
        from c in Enumerable.Range(0, k)
        from h in Enumerable.Range(g, columns.Length - g)
        from d in Enumerable.Range(0, columns[h].Length)
        where h > g || d >= c
        select (
            columns[g][c],
            columns[h][d],
            new Places(Starts, Design.Terms[g].Units.OfRow, Design.Offsets[g] + c, k, Slots[g][h], (h > g ? k : 0) + d - c),
            h == g && d == c ? 1 : 2
        );

    private readonly record struct Places(int[] Starts, int[] Units, int First, int Width, int[] Slots, int Shift)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Of(int row) => Starts[First + Width * Units[row]] + Shift + (Slots.Length > 0 ? Slots[row] : 0);
    }
}

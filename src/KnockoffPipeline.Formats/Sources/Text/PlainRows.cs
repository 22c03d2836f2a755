using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>
/// The quick way through a block whose rows are all plain: one line each, with a cell for each column, and neither blank
/// nor possibly a note. Splitting and parsing touch no buffer, so threads can do that for several blocks at once.
/// </summary>
internal sealed class PlainRows(Dialect dialect, CellBuffer?[] buffers)
{
    // Stands for a cell that its buffer must read as text. No plain number is infinite.
    private const double Unparsed = double.PositiveInfinity;
    private const int UnparsedFlag = 1 << 30;
    private readonly int width = buffers.Length;

    // For each column, a bit for each kind of marks in its numbers.
    private readonly int[] found = new int[buffers.Length];
    private byte[] bytes = [];

    // Cell k lies between edges k and k + 1.
    private int[] edges = [];
    private double[] values = [];
    private char[] letters = new char[64];

    public int Count { get; private set; }

    /// <summary>False if some row is not plain.</summary>
    public bool TryParse(TextBlock block)
    {
        if (block.Text[^1] != '\n' || !TrySplit(block) || !AreRowsPlain(block.Text.Count((byte)'\r')))
            return false;
        if (values.Length < Count * width)
            values = new double[(Count + (Count / 4)) * width];
        for (var column = 0; column < width; column++)
        {
            if (buffers[column] is { } buffer)
                found[column] = buffer.AsText ? UnparsedFlag : ParseColumn(column);
        }

        return true;
    }

    /// <summary>Adds the rows that were parsed to the buffers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Commit()
    {
        for (var column = 0; column < width; column++)
        {
            if (buffers[column] is not { } buffer)
                continue;
            var own = values.AsSpan(column * Count, Count);
            var trusted = buffer.TakesAtFaceValue(found[column] & ~UnparsedFlag);
            var row = 0;
            while (row < own.Length)
            {
                var plain =
                    !trusted ? 0
                    : found[column] < UnparsedFlag ? own.Length
                    : own[row..].IndexOf(Unparsed);
                if (plain == 0)
                {
                    buffer.AddText(TextOf(Cell(row++, column)));
                    continue;
                }

                var run = plain < 0 ? own[row..] : own.Slice(row, plain);
                buffer.AddPlain(run);
                row += run.Length;
            }
        }
    }

    // Finds the delimiters and line feeds outside quotes, 64 bytes at a time (Langdale and Lemire, 2019).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySplit(TextBlock block)
    {
        bytes = block.Bytes;
        var end = TextBlock.Margin + block.Length;
        bytes.AsSpan(end, TextBlock.Margin).Clear();
        if (edges.Length < bytes.Length)
            edges = new int[bytes.Length];
        var (places, cells, lines, open) = (edges, 0, 0, 0UL);
        var (delimiter, quote) = (Vector512.Create((byte)dialect.Delimiter), Vector512.Create((byte)'"'));
        places[0] = TextBlock.Margin - 1;
        for (var at = TextBlock.Margin; at < end; at += 64)
        {
            var some = Vector512.Create(bytes, at);
            var feeds = Vector512.Equals(some, Vector512.Create((byte)'\n')).ExtractMostSignificantBits();
            var ends = feeds | Vector512.Equals(some, delimiter).ExtractMostSignificantBits();
            var quoted = Vector512.Equals(some, quote).ExtractMostSignificantBits();
            if ((quoted | open) != 0 && dialect.Quotes)
            {
                for (var shift = 1; shift < 64; shift *= 2)
                    quoted ^= quoted << shift;
                quoted ^= open;
                (open, ends) = ((ulong)((long)quoted >> 63), ends & ~quoted);
                if ((feeds & quoted) != 0)
                    return false;
            }

            // Eight are written whether or not there are so many, which spares a branch that could not be foreseen.
            var next = cells + 1;
            (cells, lines) = (cells + BitOperations.PopCount(ends), lines + BitOperations.PopCount(feeds));
            for (; next <= cells; next += 8)
            {
                var eight = places.AsSpan(next, 8);
                (eight[0], eight[1], eight[2], eight[3]) = (
                    Take(ref ends, at),
                    Take(ref ends, at),
                    Take(ref ends, at),
                    Take(ref ends, at)
                );
                (eight[4], eight[5], eight[6], eight[7]) = (
                    Take(ref ends, at),
                    Take(ref ends, at),
                    Take(ref ends, at),
                    Take(ref ends, at)
                );
            }
        }

        Count = lines;
        return cells == (long)lines * width;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Take(ref ulong bits, int start)
    {
        var place = start + BitOperations.TrailingZeroCount(bits);
        bits &= bits - 1;
        return place;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool AreRowsPlain(int returns)
    {
        for (var row = 0; row < Count; row++)
        {
            var (start, end) = (edges[row * width], edges[(row + 1) * width]);
            if (bytes[end] != '\n' || !IsObservation(row))
                return false;
            returns -= bytes[end - 1] == '\r' ? 1 : 0;
            for (var column = 0; end - start > DataLimits.CellLength && column < width; column++)
            {
                if (Cell(row, column).Length > DataLimits.CellLength)
                    return false;
            }
        }

        return returns == 0;
    }

    // Its last cell has a visible sign, or a cell after its first has a number.
    private bool IsObservation(int row)
    {
        if (
            Cell(row, width - 1).TrimStart((byte)'"') is [> (byte)' ' and <= (byte)'~' and var sign, ..]
            && sign != dialect.Delimiter
        )
        {
            return true;
        }

        for (var column = 1; column < width; column++)
        {
            if (
                Cell(row, column) is [not (byte)'"', .., not (byte)'"'] or [_]
                && PlainDecimal.TryParse(TextOf(Cell(row, column)), out _, out _)
            )
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ParseColumn(int column)
    {
        var (text, places, step, kinds) = (bytes, edges, width, 0);
        var target = values.AsSpan(column * Count, Count);
        for (int row = 0, cell = column; row < target.Length; row++, cell += step)
        {
            var (start, end) = (places[cell] + 1, places[cell + 1]);
            if (ShortDecimal.TryParse(text, start, end, out var value, out var marks))
                (target[row], kinds) = (value, kinds | (1 << (int)marks));
            else
                kinds |= ParseOther(Cell(row, column), out target[row]);
        }

        return kinds;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ParseOther(ReadOnlySpan<byte> cell, out double value)
    {
        if (cell.Length is > 0 and < 40 && PlainDecimal.TryParse(TextOf(cell), out value, out var marks))
            return 1 << (int)marks;
        value = cell.IsEmpty ? double.NaN : Unparsed;
        return cell.IsEmpty ? 0 : UnparsedFlag;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Cell(int row, int column)
    {
        var (start, end) = (edges[(row * width) + column] + 1, edges[(row * width) + column + 1]);
        return bytes.AsSpan(start, end - start - (bytes[end - 1] == '\r' ? 1 : 0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<char> TextOf(ReadOnlySpan<byte> cell)
    {
        if (letters.Length < cell.Length)
            letters = new char[2 * cell.Length];
        if (Ascii.ToUtf16(cell, letters, out var length) != System.Buffers.OperationStatus.Done)
            length = Encoding.UTF8.GetChars(cell, letters);
        return Dialect.Content(letters.AsSpan(0, length));
    }
}

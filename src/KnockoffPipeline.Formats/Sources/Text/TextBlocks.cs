namespace KnockoffPipeline.Formats;

/// <summary>Whole rows of a text file, in UTF-8, with a margin on either side so that wide loads stay inside the array.</summary>
internal sealed class TextBlock
{
    public const int Margin = 64;

    public byte[] Bytes { get; private set; } = [];

    public int Length { get; set; }

    public Span<byte> Text => Bytes.AsSpan(Margin, Length);

    /// <summary>The place for more text, after the length.</summary>
    public Span<byte> Extend(int count)
    {
        if (Length + count + (2 * Margin) > Bytes.Length)
        {
            var old = Length > 0 ? Text : [];
            Bytes = new byte[Length + (Length / 2) + count + (2 * Margin)];
            old.CopyTo(Text);
        }

        return Bytes.AsSpan(Margin + Length, count);
    }
}

/// <summary>Cuts UTF-8 text into blocks at the ends of rows. As for Sep, a line break after an odd number of quotes ends none.</summary>
internal sealed class TextBlocks(Stream text, bool quotes)
{
    private const int FirstBytes = 1 << 16;
    private const int UsualBytes = 1 << 18;

    // Far beyond the longest row that is read, whose reader then refuses it.
    private const int MostBytes = 64 << 20;
    private readonly TextBlock carried = new();
    private int size = FirstBytes;

    /// <summary>False at the end of the text.</summary>
    public bool TryFill(TextBlock block)
    {
        block.Length = 0;
        if (carried.Length > 0)
            Move(carried, 0, block);
        for (var wanted = size; block.Length < MostBytes; wanted = block.Length)
        {
            var read = text.ReadAtLeast(block.Extend(wanted), wanted, throwOnEndOfStream: false);
            block.Length += read;
            if (read < wanted)
                break;
            if (EndOfRows(block.Text) is > 0 and var end)
            {
                Move(block, end, carried);
                break;
            }
        }

        size = UsualBytes;
        return block.Length > 0;
    }

    private static void Move(TextBlock from, int start, TextBlock to)
    {
        from.Text[start..].CopyTo(to.Extend(from.Length - start));
        (to.Length, from.Length) = (from.Length - start, start);
    }

    // A return at the very end may be half of a line break, so the last byte is never looked at.
    private int EndOfRows(ReadOnlySpan<byte> bytes)
    {
        var before = bytes[..^1];
        var marks = quotes ? before.Count((byte)'"') : 0;
        while (before.LastIndexOfAny((byte)'\r', (byte)'\n') is >= 0 and var at)
        {
            marks -= marks > 0 ? before[at..].Count((byte)'"') : 0;
            if (marks % 2 == 0 && (bytes[at] == '\n' || bytes[at + 1] != '\n'))
                return at + 1;
            before = before[..at];
        }

        return 0;
    }
}

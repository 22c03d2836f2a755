using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>Reads a binary file in either byte order. No count in it is trusted beyond the bytes that are left.</summary>
internal sealed class ByteReader(Stream stream)
{
    private readonly long length = stream.Length;

    public bool BigEndian { get; set; }

    public long Position
    {
        get => stream.Position;
        set => stream.Position = value >= 0 && value <= length ? value : throw new EndOfStreamException();
    }

    public long Left => length - stream.Position;

    /// <summary>A whole number of up to eight bytes, without a sign.</summary>
    public long Unsigned(ReadOnlySpan<byte> bytes)
    {
        var value = 0L;
        for (var at = 0; at < bytes.Length; at++)
            value = (value << 8) | bytes[BigEndian ? at : bytes.Length - 1 - at];
        return value;
    }

    public long Signed(ReadOnlySpan<byte> bytes) => Unsigned(bytes) << (64 - (8 * bytes.Length)) >> (64 - (8 * bytes.Length));

    public double Double(ReadOnlySpan<byte> bytes) => BitConverter.Int64BitsToDouble(Unsigned(bytes[..8]));

    public long Unsigned(int size)
    {
        Span<byte> bytes = stackalloc byte[size];
        stream.ReadExactly(bytes);
        return Unsigned(bytes);
    }

    public int Int32() => (int)Unsigned(4);

    /// <summary>A number of items that are still to come, each of at least the size given.</summary>
    public int Count(long count, long bytesEach = 1) =>
        count is < 0 or > int.MaxValue ? throw new InvalidDataException($"it gives {count} as a count")
        : bytesEach > 0 && count > Left / bytesEach ? throw new EndOfStreamException()
        : (int)count;

    public byte[] Bytes(long count)
    {
        var bytes = new byte[Count(count)];
        stream.ReadExactly(bytes);
        return bytes;
    }

    public void Skip(long count) =>
        Position += count >= 0 ? count : throw new InvalidDataException($"it gives {count} as a length");

    /// <summary>Passes some ASCII text, if it comes next.</summary>
    public bool Take(string text)
    {
        var start = Position;
        if (Left >= text.Length && Ascii.Equals(Bytes(text.Length), text))
            return true;
        Position = start;
        return false;
    }

    public void Expect(string text)
    {
        if (!Take(text))
            throw Left < text.Length ? new EndOfStreamException() : new InvalidDataException($"{text} is not where it belongs");
    }
}

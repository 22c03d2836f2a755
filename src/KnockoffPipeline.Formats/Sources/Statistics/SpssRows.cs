using System.Buffers.Binary;
using System.IO.Compression;

namespace KnockoffPipeline.Formats;

/// <summary>One pass over the rows of an SPSS file. However they are compressed, each comes out as slots of eight bytes.</summary>
internal sealed class SpssRows : IDisposable
{
    private const byte End = 252;
    private readonly SpssDictionary dictionary;
    private readonly ByteReader reader;
    private readonly Queue<(long At, int Packed, int Unpacked)> blocks = [];
    private readonly byte[] codes = new byte[8];
    private int nextCode = 8;
    private Stream data;

    public SpssRows(Stream file, ByteReader reader, SpssDictionary dictionary, string name)
    {
        (this.dictionary, this.reader) = (dictionary, reader);
        if (dictionary.Compression is < 0 or > 2)
            throw new InvalidDataException($"{dictionary.Compression} is no kind of compression");
        reader.Position = dictionary.DataAt;
        data = dictionary.Compression == 2 ? Stream.Null : file;
        UnpackedBytes = dictionary.Compression == 2 ? FindBlocks() : reader.Left;
        DataLimits.CheckUnpacked(name, file.Length, UnpackedBytes);
    }

    /// <summary>The size of the rows without zlib. Each slot takes at least one byte of it.</summary>
    public long UnpackedBytes { get; }

    /// <summary>Fills a row. False after the last.</summary>
    public bool Next(Span<byte> row)
    {
        if (dictionary.Compression == 0)
            return Fill(row);
        for (var at = 0; at < row.Length; at += 8)
        {
            var slot = row.Slice(at, 8);
            switch (NextCode())
            {
                case End:
                    return at == 0 ? false : throw new EndOfStreamException();
                case 253 when !Fill(slot):
                    throw new EndOfStreamException();
                case 253:
                    break;
                case 254:
                    slot.Fill((byte)' ');
                    break;
                case var code:
                    var value = code == 255 ? dictionary.SystemMissing : code - dictionary.Bias;
                    BinaryPrimitives.WriteDoubleLittleEndian(slot, value);
                    if (reader.BigEndian)
                        slot.Reverse();
                    break;
            }
        }

        return true;
    }

    public void Dispose()
    {
        if (dictionary.Compression == 2)
            data.Dispose();
    }

    // Eight codes, and then the slots that they leave uncompressed. Zeros are padding.
    private byte NextCode()
    {
        while (true)
        {
            if (nextCode == codes.Length && !Fill(codes))
                return End;
            nextCode %= codes.Length;
            if (codes[nextCode++] is not 0 and var code)
                return code;
        }
    }

    private bool Fill(Span<byte> bytes)
    {
        var filled = 0;
        do filled += data.ReadAtLeast(bytes[filled..], bytes.Length - filled, throwOnEndOfStream: false);
        while (filled < bytes.Length && NextBlock());
        return filled == bytes.Length || (filled > 0 ? throw new EndOfStreamException() : false);
    }

    private long FindBlocks()
    {
        reader.Skip(8);
        reader.Position = reader.Unsigned(8);
        reader.Skip(20);
        for (var left = reader.Count(reader.Int32(), 24); left > 0; left--)
        {
            reader.Skip(8);
            var (at, unpacked, packed) = (reader.Unsigned(8), reader.Int32(), reader.Int32());
            blocks.Enqueue(
                unpacked >= 0 ? (at, packed, unpacked) : throw new InvalidDataException("its list of blocks is damaged")
            );
        }

        return blocks.Sum(block => (long)block.Unpacked);
    }

    private bool NextBlock()
    {
        if (!blocks.TryDequeue(out var block))
            return false;
        reader.Position = block.At;
        using var zlib = new ZLibStream(new MemoryStream(reader.Bytes(block.Packed)), CompressionMode.Decompress);
        var bytes = new byte[block.Unpacked];
        zlib.ReadExactly(bytes);

        // Reading to the end also checks the block's sum.
        data = zlib.ReadByte() < 0 ? new MemoryStream(bytes) : throw new InvalidDataException("a block is longer than it says");
        return true;
    }
}

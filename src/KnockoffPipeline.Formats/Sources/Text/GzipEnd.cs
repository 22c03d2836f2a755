using System.Buffers.Binary;
using System.IO.Compression;

namespace KnockoffPipeline.Formats;

/// <summary>
/// Tells a whole gzip file from one that is cut short, where GZipStream ends quietly. A whole file ends with the
/// unpacked length of its last member, and after that has at most the zeros with which tapes and some transfers pad it.
/// </summary>
internal static class GzipEnd
{
    // The bytes that open a member also occur by chance, about once in 100 MB.
    private const int MostFalseStarts = 200;

    /// <param name="path">The file.</param>
    /// <param name="total">The length that it unpacks to, which is the last member's unless files were joined.</param>
    public static bool IsWhole(string path, long total)
    {
        using var file = TableFiles.OpenRead(path);
        var end = EndBeforeZeros(file);
        return EndsWith(file, end, total)
            || MemberStarts(file)
                .Take(MostFalseStarts)
                .Any(start => Unpack(file, start, total) is { } length && EndsWith(file, end, length));
    }

    private static bool EndsWith(FileStream file, long endBeforeZeros, long length)
    {
        // An empty member has a checksum of zeros too.
        if (length == 0)
            return file.Length - endBeforeZeros >= 8;
        Span<byte> stated = stackalloc byte[4];
        var at = endBeforeZeros - 4 + (uint.LeadingZeroCount((uint)length) / 8);
        return at >= 0
            && RandomAccess.Read(file.SafeFileHandle, stated, at) == stated.Length
            && BinaryPrimitives.ReadUInt32LittleEndian(stated) == (uint)length;
    }

    private static long EndBeforeZeros(FileStream file)
    {
        foreach (var (at, bytes) in Backwards(file))
        {
            if (bytes.AsSpan().LastIndexOfAnyExcept((byte)0) is >= 0 and var last)
                return at + last + 1;
        }

        return 0;
    }

    private static IEnumerable<long> MemberStarts(FileStream file)
    {
        foreach (var (at, bytes) in Backwards(file))
        {
            for (var start = bytes.Length - 4; start >= 0; start--)
            {
                if (at + start > 0 && bytes.AsSpan(start) is [0x1F, 0x8B, 8, < 0x20, ..])
                    yield return at + start;
            }
        }
    }

    // Chunks from the end, which overlap by three bytes.
    private static IEnumerable<(long At, byte[] Bytes)> Backwards(FileStream file)
    {
        for (var end = file.Length; end > 0; end -= TableFiles.ChunkBytes)
        {
            var at = Math.Max(0, end - TableFiles.ChunkBytes);
            var bytes = new byte[Math.Min(end + 3, file.Length) - at];
            file.Position = at;
            file.ReadExactly(bytes);
            yield return (at, bytes);
        }
    }

    private static long? Unpack(FileStream file, long start, long most)
    {
        file.Position = start;
        using var member = new GZipStream(file, CompressionMode.Decompress, leaveOpen: true);
        var chunk = new byte[TableFiles.ChunkBytes];
        try
        {
            var length = 0L;
            while (length <= most && member.Read(chunk) is > 0 and var read)
                length += read;
            return length;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }
}

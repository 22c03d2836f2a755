using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using System.Text.Unicode;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>A text file, plain or gzipped. One quick pass over its bytes settles its encoding and counts its lines.</summary>
internal sealed class TextFile
{
    private const int WindowsWestern = 1252;
    private readonly string path;
    private readonly bool gzipped;

    public TextFile(string path, bool gzipped, string? declaredEncoding, CancellationToken cancellation)
    {
        (this.path, this.gzipped, Name) = (path, gzipped, Path.GetFileName(path));
        var start = ReadStart();
        var declared = declaredEncoding is null ? null : Named(declaredEncoding);
        var known = Marked(start) ?? declared ?? UnmarkedUtf16(start);
        if (known is not (UnicodeEncoding or UTF32Encoding) && start.Contains((byte)0))
            throw new InputException($"{Name}: is not a table in CSV, TSV, xlsx, xls or Parquet. Save it as one of these.");

        var firstNonUtf8 = Survey(cancellation);
        if (firstNonUtf8 is not null && known is UTF8Encoding)
        {
            throw new InputException(
                $"{Name}, line {firstNonUtf8}: is not valid UTF-8. Save the file again, or set 'encoding' to the right one."
            );
        }

        GuessedAtLine = known is null ? firstNonUtf8 : null;
        Encoding = known
            ?? (firstNonUtf8 is null ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(WindowsWestern)!);
    }

    public string Name { get; }

    public Encoding Encoding { get; }

    /// <summary>The first line that is not UTF-8, where the code page had to be guessed.</summary>
    public long? GuessedAtLine { get; }

    /// <summary>Exact for bytewise encodings with one kind of line end, and otherwise near.</summary>
    public long Lines { get; private set; }

    public StreamReader OpenText() => new(OpenBytes(), Encoding, detectEncodingFromByteOrderMarks: false, TableFiles.ChunkBytes);

    private Stream OpenBytes() =>
        gzipped ? new GZipStream(TableFiles.OpenRead(path), CompressionMode.Decompress) : TableFiles.OpenRead(path);

    private byte[] ReadStart()
    {
        using var stream = OpenBytes();
        var start = new byte[1024];
        return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    private static Encoding? Marked(byte[] start) =>
        start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    // Digits and separators have a zero byte each, always on the same side.
    private static Encoding? UnmarkedUtf16(byte[] start)
    {
        var (even, odd) = (0, 0);
        for (var at = 0; at + 1 < start.Length; at += 2)
            (even, odd) = (even + (start[at] == 0 ? 1 : 0), odd + (start[at + 1] == 0 ? 1 : 0));
        if (Math.Max(even, odd) <= start.Length / 8 || Math.Min(even, odd) > start.Length / 50)
            return null;
        return odd > even ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    private static Encoding Named(string name)
    {
        var pages = CodePagesEncodingProvider.Instance;
        var plain = name.Trim().ToLowerInvariant() switch
        {
            "utf8" or "utf-8-sig" or "utf-8-bom" or "ascii" or "us-ascii" => "utf-8",
            "latin-1" => "latin1",
            var other => other,
        };
        try
        {
            var numbered = int.TryParse(plain.StartsWith("cp", StringComparison.Ordinal) ? plain[2..] : plain, out var page);
            return (numbered ? pages.GetEncoding(page) : pages.GetEncoding(plain)) ?? Encoding.GetEncoding(plain);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"'{name}' is not a known encoding. Examples are utf-8, utf-16, windows-1250 and shift_jis."
            );
        }
    }

    // Counts the lines, and returns the first that is not UTF-8.
    private long? Survey(CancellationToken cancellation)
    {
        using var stream = OpenBytes();
        var packedBytes = new FileInfo(path).Length;
        var chunk = new byte[TableFiles.ChunkBytes];
        var (total, carried, endsAfterText, lineEnd) = (0L, 0, 0, (byte)0);
        long? firstNonUtf8 = null;
        while (stream.ReadAtLeast(chunk.AsSpan(carried), chunk.Length - carried, throwOnEndOfStream: false) is > 0 and var read)
        {
            cancellation.ThrowIfCancellationRequested();
            total += read;
            if (gzipped)
                DataLimits.CheckUnpacked(Name, packedBytes, total);
            var bytes = chunk.AsSpan(0, carried + read);
            if (lineEnd == 0)
                lineEnd = (byte)(bytes.Contains((byte)'\r') && !bytes.Contains((byte)'\n') ? '\r' : '\n');
            endsAfterText = bytes[bytes.TrimEnd("\r\n"u8).Length..].Count(lineEnd);
            carried = bytes.Length == chunk.Length ? OpenSequence(bytes) : 0;
            var whole = bytes[..^carried];
            if (firstNonUtf8 is null && !Utf8.IsValid(whole))
                firstNonUtf8 = Lines + 1 + whole[..ValidLength(whole)].Count(lineEnd);
            Lines += whole.Count(lineEnd);
            bytes[^carried..].CopyTo(chunk);
        }

        if (gzipped)
            CheckComplete(total);
        Lines += 1 - endsAfterText;
        return firstNonUtf8 ?? (Utf8.IsValid(chunk.AsSpan(0, carried)) ? null : Lines);
    }

    // The bytes at the end that belong to a character which may go on in the next chunk.
    private static int OpenSequence(ReadOnlySpan<byte> bytes)
    {
        for (var back = 1; back <= 3 && bytes[^back] >= 0x80; back++)
        {
            if (bytes[^back] >= 0xC0)
                return back;
        }

        return 0;
    }

    private static int ValidLength(ReadOnlySpan<byte> bytes)
    {
        Utf8.ToUtf16(bytes, new char[bytes.Length], out var valid, out _, replaceInvalidSequences: false);
        return valid;
    }

    // GZipStream ends quietly where a file is cut short. A whole file ends with the length of its last member: that
    // is the total, unless several files were joined. Four bytes of a cut stream are seldom so small a number.
    private void CheckComplete(long total)
    {
        using var stream = TableFiles.OpenRead(path);
        Span<byte> end = stackalloc byte[4];
        stream.Seek(-Math.Min(stream.Length, end.Length), SeekOrigin.End);
        stream.ReadExactly(end);
        var stated = BinaryPrimitives.ReadUInt32LittleEndian(end);
        if (stated != (uint)total && !(stated < total && HasSecondMember(stream)))
            throw new InputException($"{Name}: is cut short or damaged. Copy or compress it again.");
    }

    private static bool HasSecondMember(FileStream stream)
    {
        var chunk = new byte[TableFiles.ChunkBytes];
        for (var at = 1L; at < stream.Length; at += chunk.Length - 3)
        {
            var bytes = chunk.AsSpan(0, RandomAccess.Read(stream.SafeFileHandle, chunk, at));
            foreach (var flags in (ReadOnlySpan<byte>)[0, 4, 8])
            {
                if (bytes.IndexOf([(byte)0x1F, (byte)0x8B, (byte)8, flags]) >= 0)
                    return true;
            }
        }

        return false;
    }
}

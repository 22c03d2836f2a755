using System.Buffers;
using System.IO.Compression;
using System.Text;
using System.Text.Unicode;

namespace KnockoffPipeline.Formats;

/// <summary>A text file, plain or gzipped. One quick pass over its bytes settles its encoding and counts its lines.</summary>
internal sealed class TextFile
{
    private readonly string path;
    private readonly bool gzipped;

    public TextFile(string path, bool gzipped, string? declaredEncoding, CancellationToken cancellation)
    {
        (this.path, this.gzipped, Name) = (path, gzipped, Path.GetFileName(path));
        var start = ReadStart();
        var declared = declaredEncoding is null ? null : Encodings.Named(declaredEncoding);
        var known = Marked(start) ?? declared ?? UnmarkedUtf16(start);
        if (known is not (UnicodeEncoding or UTF32Encoding) && start.Contains((byte)0))
        {
            var zeroLine = start.AsSpan(0, Array.IndexOf(start, (byte)0)).Count((byte)'\n') + 1;
            throw new InputException(
                zeroLine > 1 && start.All(letter => letter is 0 or 9 or 10 or 13 or >= 32)
                    ? $"{Name}, line {zeroLine}: has a zero byte, which is no text. Remove it."
                    : $"{Name}: {TableFiles.UnknownFormat}"
            );
        }

        Encoding = known ?? Encoding.UTF8;
        if (Survey(cancellation) is not { } line || known is not (null or UTF8Encoding))
            return;
        var (letters, strays) = CountSequences(cancellation);
        if (letters >= strays)
        {
            Encoding = Encodings.MendedUtf8;
            Guess =
                $"{Name} is UTF-8 but for {(strays == 1 ? "one byte" : $"{strays:N0} bytes, the first")} on line {line}, "
                + "read as windows-1252 (Western European). Check the text there.";
        }
        else if (known is null)
        {
            Encoding = Encodings.Western;
            Guess =
                $"{Name}, line {line} is not UTF-8, so the file is read as windows-1252 (Western European). "
                + "If names or labels look wrong, set 'encoding'.";
        }
        else
        {
            throw new InputException(
                $"{Name}, line {line}: is not valid UTF-8. Save the file again, or set 'encoding' to the right one."
            );
        }
    }

    public string Name { get; }

    public Encoding Encoding { get; }

    /// <summary>A warning, where the encoding had to be guessed.</summary>
    public string? Guess { get; }

    /// <summary>Exact for bytewise encodings with one kind of line end, and otherwise near.</summary>
    public long Lines { get; private set; }

    /// <summary>The text in UTF-8, from the start of a line and past any byte order marks.</summary>
    public Stream OpenAt(int line)
    {
        var text = OpenUtf8();
        var chunk = new byte[4096];
        for (var left = BytesBefore(line); left > 0; left -= chunk.Length)
            text.ReadExactly(chunk, 0, (int)Math.Min(left, chunk.Length));
        return text;
    }

    private long BytesBefore(int line)
    {
        using var text = new BufferedStream(OpenUtf8());
        var (count, next) = (0L, text.ReadByte());
        for (var passed = 1; passed < line && next >= 0; count++)
        {
            (var letter, next) = (next, text.ReadByte());
            passed += letter == '\n' || (letter == '\r' && next != '\n') ? 1 : 0;
        }

        for (; next == 0xEF && text.ReadByte() == 0xBB && text.ReadByte() == 0xBF; next = text.ReadByte())
            count += 3;
        return count;
    }

    private Stream OpenUtf8() =>
        Encoding is UTF8Encoding && Guess is null
            ? OpenBytes()
            : Encoding.CreateTranscodingStream(new BufferedStream(OpenBytes(), TableFiles.ChunkBytes), Encoding, Encoding.UTF8);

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
                DataLimits.CheckUnpacked(Name, packedBytes, total, isText: true);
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

        if (gzipped && !GzipEnd.IsWhole(path, total))
            throw new InputException($"{Name}: is cut short or damaged. Copy or compress it again.");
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

    // The characters beyond ASCII that are valid UTF-8, which a code page seldom yields by chance, and the other bytes.
    private (long Letters, long Strays) CountSequences(CancellationToken cancellation)
    {
        using var stream = OpenBytes();
        var chunk = new byte[TableFiles.ChunkBytes];
        var (letters, strays, carried) = (0L, 0L, 0);
        while (stream.Read(chunk.AsSpan(carried)) is > 0 and var read)
        {
            cancellation.ThrowIfCancellationRequested();
            var bytes = chunk.AsSpan(0, carried + read);
            carried = 0;
            while (carried == 0 && bytes.IndexOfAnyExceptInRange((byte)0, (byte)0x7F) is >= 0 and var at)
            {
                var status = Rune.DecodeFromUtf8(bytes[at..], out _, out var length);
                letters += status == OperationStatus.Done ? 1 : 0;
                strays += status == OperationStatus.InvalidData ? length : 0;
                carried = status == OperationStatus.NeedMoreData ? length : 0;
                bytes.Slice(at, carried).CopyTo(chunk);
                bytes = bytes[(at + length)..];
            }
        }

        return (letters, strays + carried);
    }
}

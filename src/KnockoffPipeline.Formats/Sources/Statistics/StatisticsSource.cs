using System.Text;
using System.Text.Unicode;

namespace KnockoffPipeline.Formats;

/// <summary>A file of Stata, SPSS or SAS: a dictionary of variables, and then rows of one length.</summary>
internal abstract class StatisticsSource(string path, string format, LoadSettings load)
    : BinarySource(path, format, "Save it again, or as CSV.")
{
    /// <summary>From 1960-01-01, where Stata and SAS start to count, to 1970-01-01.</summary>
    protected const double DaysFrom1960 = 3653;

    protected const double SecondsADay = 86_400;

    protected ByteReader Reader => field ??= new ByteReader(Stream);

    /// <summary>The encoding that the file gives, which the pipeline's outweighs.</summary>
    protected Encoding? OwnEncoding { get; set; }

    private Encoding? Declared { get; } = load.Encoding is null ? null : Encodings.Named(load.Encoding);

    /// <summary>Text up to its first zero byte, without the spaces that pad it.</summary>
    protected string Text(ReadOnlySpan<byte> bytes)
    {
        bytes = (bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes).TrimEnd((byte)' ');
        if ((Declared ?? OwnEncoding) is { } known)
            return (known is UTF8Encoding ? Encodings.MendedUtf8 : known).GetString(bytes);
        if (Utf8.IsValid(bytes))
            return Encoding.UTF8.GetString(bytes);
        Warn(
            $"{Name} has text that is not UTF-8, which is read as windows-1252 (Western European). "
                + "If names or labels look wrong, set 'encoding'."
        );
        return Encodings.Western.GetString(bytes);
    }

    protected void CheckColumns(long count)
    {
        if (count > DataLimits.Columns)
            throw new InputException($"{Name}: has {count:N0} columns, and the limit is {DataLimits.Columns:N0}.");
        if (count <= 0)
            throw new InvalidDataException("it has no variables");
    }
}

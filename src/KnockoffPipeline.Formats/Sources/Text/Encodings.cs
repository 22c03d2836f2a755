using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>Text encodings by name, and the two that are guessed.</summary>
internal static class Encodings
{
    public static Encoding Western => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>UTF-8, in which a byte that does not fit is read as windows-1252, where it mostly came from.</summary>
    public static Encoding MendedUtf8 =>
        field ??= Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new Mending());

    /// <summary>The encoding that the user names.</summary>
    public static Encoding Named(string name) =>
        Find(name)
        ?? throw new InputException($"'{name}' is not a known encoding. Examples are utf-8, utf-16, windows-1250 and shift_jis.");

    /// <summary>By its name or its code page; null if there is none.</summary>
    public static Encoding? Find(string name)
    {
        var pages = CodePagesEncodingProvider.Instance;
        var plain = name.Trim().ToLowerInvariant() switch
        {
            "utf8" or "utf-8-sig" or "utf-8-bom" or "ascii" or "us-ascii" or "65001" => "utf-8",
            "latin-1" or "28591" => "latin1",
            var other => other,
        };
        try
        {
            var numbered = int.TryParse(plain.StartsWith("cp", StringComparison.Ordinal) ? plain[2..] : plain, out var page);
            return (numbered ? pages.GetEncoding(page) : pages.GetEncoding(plain)) ?? Encoding.GetEncoding(plain);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    private sealed class Mending : DecoderFallback
    {
        public override int MaxCharCount => 1;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Mended();
    }

    private sealed class Mended : DecoderFallbackBuffer
    {
        private string text = "";
        private int next;

        public override int Remaining => text.Length - next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            (text, next) = (Western.GetString(bytesUnknown), 0);
            return true;
        }

        public override char GetNextChar() => next < text.Length ? text[next++] : '\0';

        public override bool MovePrevious() => next > 0 && --next >= 0;
    }
}

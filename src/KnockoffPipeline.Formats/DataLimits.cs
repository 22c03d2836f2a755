namespace KnockoffPipeline.Formats;

/// <summary>How much data is taken. Each limit is far above real use, and is listed in docs/files.md.</summary>
internal static class DataLimits
{
    public const int Columns = 100_000;
    public const int Rows = 1_000_000_000;
    public const int Categories = 1_000;
    public const int CellLength = 100_000;
    public const long UnpackedBytes = 16L << 30;

    /// <summary>The largest size of a number. Sums of squares of larger ones would overflow.</summary>
    public const double Magnitude = 1e100;

    /// <summary>How many times its own size a gzipped file, a workbook or a .zsav file may unpack to. Tables reach 5 to 50.</summary>
    public const int PackingRatio = 500;

    private const long AlwaysUnpackedBytes = 64L << 20;

    /// <summary>Text is read as it unpacks, and so has no greatest size.</summary>
    public static void CheckUnpacked(string file, long packedBytes, long unpackedBytes, bool isText = false)
    {
        var limit = Math.Clamp(packedBytes * PackingRatio, AlwaysUnpackedBytes, isText ? long.MaxValue : UnpackedBytes);
        if (unpackedBytes > limit)
        {
            throw new InputException(
                $"{file}: unpacks to more than {limit >> 20:N0} MB, the limit for a compressed file of its size. "
                    + "If it is a real table, save it as plain CSV."
            );
        }
    }
}

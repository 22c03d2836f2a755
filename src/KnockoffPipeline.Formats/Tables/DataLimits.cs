using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>How much data is taken. Each limit is far above real use, and is listed in docs/files.md.</summary>
internal static class DataLimits
{
    public const int Columns = 50_000;
    public const int Rows = 1_000_000_000;
    public const int Categories = 1_000;
    public const int CellLength = 100_000;
    public const long UnpackedBytes = 16L << 30;

    /// <summary>The largest size of a number. Sums of squares of larger ones would overflow.</summary>
    public const double Magnitude = 1e100;

    /// <summary>How many times its own size a gzipped file, a workbook or a .zsav file may unpack to. Tables reach 5 to 50.</summary>
    public const int PackingRatio = 500;

    private const long AlwaysUnpackedBytes = 64L << 20;

    // An analysis holds the numbers, one working copy of them, and a little more.
    private const double BytesPerCell = 2.5 * sizeof(double);

    public static void CheckUnpacked(string file, long packedBytes, long unpackedBytes)
    {
        var limit = Math.Clamp(packedBytes * PackingRatio, AlwaysUnpackedBytes, UnpackedBytes);
        if (unpackedBytes > limit)
        {
            throw new InputException(
                $"{file}: unpacks to more than {limit >> 20:N0} MB, the limit for a compressed file of its size. "
                    + "If it is a real table, save it as plain CSV."
            );
        }
    }

    public static void CheckSize(string file, long rows, int columns)
    {
        if (rows > Rows)
            throw new InputException($"{file}: has {rows:N0} rows, and the limit is {Rows:N0}.");
        var needed = rows * BytesPerCell * columns;
        var available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available)
        {
            throw new InputException(
                $"{file}: {rows:N0} rows of {columns:N0} columns need about {needed / (1 << 20):N0} MB of memory, and there "
                    + $"are {available >> 20:N0} MB. List fewer columns under 'predictors', or use a larger machine."
            );
        }
    }
}

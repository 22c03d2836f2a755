namespace KnockoffPipeline.Formats;

/// <summary>Decides, before a table's rows are read, whether its columns go to memory or to disk. Disposing it frees the disk.</summary>
internal sealed class Room : IDisposable
{
    /// <summary>What an analysis from disk holds for each row, in bytes: a few whole columns, and the rows' clusters and order.</summary>
    public const int BytesPerRow = 96;

    private const int Megabyte = 1 << 20;

    // An analysis in memory holds the numbers, one working copy of them, and a little more.
    private const double BytesPerCell = 2.5 * sizeof(double);

    /// <summary>The memory, in bytes.</summary>
    public long Memory { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>What in the pipeline needs all its data in memory, as the subject of a sentence; null if nothing does.</summary>
    public string? Obstacle { get; init; }

    /// <summary>Null for the usual one.</summary>
    public string? Folder { get; init; }

    /// <summary>Told a step's name, the pieces done and the pieces in all.</summary>
    public Action<string, int, int>? Progress { get; init; }

    /// <summary>Null while the table is to be in memory.</summary>
    public SpillFile? Spill { get; private set; }

    /// <summary>Makes room for a table, or refuses it.</summary>
    /// <param name="file">What messages call it.</param>
    /// <param name="rows">Its rows.</param>
    /// <param name="columns">Its columns in use.</param>
    /// <param name="obstacle">What else keeps it from the disk.</param>
    public void Reserve(string file, long rows, int columns, string? obstacle = null)
    {
        if (rows > DataLimits.Rows)
            throw new InputException($"{file}: has {rows:N0} rows, and the limit is {DataLimits.Rows:N0}.");
        var needed = rows * BytesPerCell * columns;
        if (needed <= Memory)
            return;

        InputException Refusal(double bytes, string why) =>
            new(
                $"{file}: {rows:N0} rows of {columns:N0} columns need about {bytes / Megabyte:N0} MB of memory, and there are {Memory / Megabyte:N0} MB. {why}"
            );
        if ((obstacle ?? Obstacle) is { } cause)
        {
            throw Refusal(
                needed,
                $"They could be analysed from disk, but {cause} needs them in memory. Do without that, list fewer columns under 'predictors', or use a larger machine."
            );
        }

        if (rows * BytesPerRow > Memory)
        {
            throw Refusal(
                Math.Min(needed, rows * BytesPerRow),
                "That is the least, even with the data on disk. Use fewer rows, or a larger machine."
            );
        }

        var (folder, bytes) = (Folder ?? SpillFile.UsualFolder(), rows * sizeof(double) * columns);
        var remedy = $"Set {SpillFile.Setting} to a folder with more room, or use a machine with more memory.";
        try
        {
            // The numbers are written once as they are read, and once more in the order of the clusters.
            if (new DriveInfo(Path.GetFullPath(folder)).AvailableFreeSpace is var free && free < 2 * bytes)
            {
                throw Refusal(
                    needed,
                    $"On disk they need {2 * bytes / Megabyte:N0} MB, and {folder} has {free / Megabyte:N0} MB free. {remedy}"
                );
            }

            var chunkRows = (int)Math.Clamp(Memory / 32 / sizeof(double) / columns, 256, 1 << 16);
            Spill = new SpillFile(folder, chunkRows, written => Report(written, bytes));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Refusal(needed, $"They would go to disk, but no file can be made in {folder}. {remedy}");
        }
        catch (ArgumentException) when (OperatingSystem.IsWindows())
        {
            throw Refusal(needed, $"They would go to disk, but {folder} is on no drive. {remedy}");
        }
    }

    public void Dispose() => Spill?.Dispose();

    private void Report(long written, long total)
    {
        if (written <= total)
            Progress?.Invoke("Reading to disk, MB", (int)(written / Megabyte), (int)((total + Megabyte - 1) / Megabyte));
    }
}

namespace KnockoffPipeline.Formats;

/// <summary>One file of a Parquet data set.</summary>
/// <param name="Path">Where it is.</param>
/// <param name="Relative">Its path in the data set's folder, with forward slashes; empty for a file that stands alone.</param>
internal sealed record ParquetPart(string Path, string Relative)
{
    /// <summary>The keys and values of the folders above it, such as <c>year=2020</c>. A missing value is empty.</summary>
    public IEnumerable<(string Key, string Value)> Partitions =>
        Relative
            .Split('/')[..^1]
            .Select(folder => folder.Split('=', 2))
            .Where(pair => pair.Length == 2)
            .Select(pair =>
                (Uri.UnescapeDataString(pair[0]), pair[1] == "__HIVE_DEFAULT_PARTITION__" ? "" : Uri.UnescapeDataString(pair[1]))
            );
}

/// <summary>Finds the files of a data set that Arrow, Spark or DuckDB wrote as a folder.</summary>
internal static class ParquetParts
{
    private const int DeepestFolder = 16;

    public static bool IsParquet(ReadOnlySpan<byte> start) => start is [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..];

    /// <summary>In the order of their paths, without the writers' own files, such as <c>_SUCCESS</c>.</summary>
    public static List<ParquetPart> In(string folder)
    {
        if (Directory.Exists(Path.Combine(folder, "_delta_log")))
        {
            throw new InputException(
                $"'{folder}' is a Delta table, whose files may hold rows that were deleted. Export it as Parquet or CSV."
            );
        }

        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = DeepestFolder,
            IgnoreInaccessible = false,
        };
        var parts = Directory
            .EnumerateFiles(folder, "*", options)
            .Select(path => new ParquetPart(path, Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/')))
            .Where(part => !part.Relative.Split('/').Any(name => name[0] is '.' or '_' && !name.Contains('=')))
            .OrderBy(part => part.Relative, StringComparer.Ordinal)
            .ToList();
        if (!parts.Exists(IsParquet))
            throw new InputException($"'{folder}' is a folder. Name the data file in it.");
        return parts.Find(part => !IsParquet(part)) is { } other
            ? throw new InputException(
                $"'{folder}' is a folder with Parquet files, but {CellText.Show(other.Relative)} is not one. "
                    + "Name the data file, or keep only the parts of one data set in the folder."
            )
            : parts;
    }

    // A pipe has no length, and opening it would wait for a writer.
    private static bool IsParquet(ParquetPart part) =>
        new FileInfo(part.Path).Length > 0 && IsParquet(TableFiles.Start(part.Path));
}

namespace KnockoffPipeline.Formats;

/// <summary>Makes sure, before any work, that results can be written and will replace nothing but results.</summary>
internal static class OutputFolder
{
    /// <summary>The first line, by which a resolved pipeline is told from one that a user wrote.</summary>
    public const string PipelineMark = "# The pipeline as knockoff resolved and ran it.";

    public static void CheckForRun(string folder)
    {
        CheckWritable(folder);
        CheckOwn(folder, "pipeline.yaml", PipelineMark);
        CheckOwn(folder, "selection.csv", "level,");
    }

    public static void CheckForStudy(string folder)
    {
        CheckWritable(folder);
        CheckOwn(folder, "summary.csv", "scenario,method,level,");
        CheckOwn(folder, "replicates.csv", "scenario,method,level,");
    }

    /// <summary>Refuses to replace a file that does not start as ours do.</summary>
    public static void CheckOwn(string folder, string name, string start)
    {
        var path = Path.Combine(folder, name);
        if (
            File.Exists(path)
            && File.ReadLines(path).FirstOrDefault() is { } first
            && !first.StartsWith(start, StringComparison.Ordinal)
        )
        {
            throw new InputException(
                $"{path} was not written by knockoff, and would be replaced. Choose another folder with --out."
            );
        }
    }

    // Probes the nearest folder that exists, so that a run that fails leaves nothing behind.
    public static void CheckWritable(string folder)
    {
        try
        {
            var existing = Path.GetFullPath(folder);
            while (!Path.Exists(existing))
                existing = Path.GetDirectoryName(existing) ?? throw new IOException("There is no such drive.");
            if (!Directory.Exists(existing))
                throw new IOException($"{existing} is a file.");
            File.Create(Path.Combine(existing, Path.GetRandomFileName()), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"Results cannot be written to '{folder}'. {failure.Message} Choose another folder with --out."
            );
        }
    }
}

using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>Keeps a folder of results in step with the latest run.</summary>
internal static class ResultFolder
{
    /// <summary>Writes the files atomically, then removes the plots of an earlier run that were not written again.</summary>
    public static void Save(
        string folder,
        IEnumerable<(string Name, string Text)> files,
        params (string Name, Action<Stream> Write)[] streamed
    )
    {
        var all = files.Select(file => (file.Name, AtomicFiles.Writer([file.Text]))).Concat(streamed).ToList();
        AtomicFiles.Write(folder, all);
        var written = all.Select(file => file.Name).ToHashSet();
        var plots = Path.Combine(folder, "plots");
        if (!Directory.Exists(plots))
            return;
        foreach (var path in Directory.GetFiles(plots, "*.svg"))
        {
            if (!written.Contains($"plots/{Path.GetFileName(path)}") && IsOurs(path))
                File.Delete(path);
        }
    }

    // Each plot of ours begins with its own name, so a user's drawing, or a plot that they renamed, is left alone.
    private static bool IsOurs(string path)
    {
        var expected = Encoding.UTF8.GetBytes($"<svg class=\"knockoff-plot\" id=\"{Path.GetFileNameWithoutExtension(path)}\"");
        var start = new byte[expected.Length];
        try
        {
            using var stream = File.OpenRead(path);
            stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
            return start.AsSpan().SequenceEqual(expected);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}

using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>Writes files so that a reader, or an interrupted run, finds each either as it was or whole.</summary>
internal static class AtomicFiles
{
    /// <summary>Writes all under temporary names first, so that a failure on the way replaces none of them.</summary>
    /// <param name="folder">Created if need be.</param>
    /// <param name="files">Paths relative to the folder, with their text.</param>
    public static void Write(string folder, IEnumerable<(string Name, string Text)> files)
    {
        var staged = new List<(string Temporary, string Final)>();
        try
        {
            foreach (var (name, text) in files)
            {
                var final = Path.GetFullPath(Path.Combine(folder, name));
                Directory.CreateDirectory(Path.GetDirectoryName(final)!);
                var temporary = $"{final}.{Path.GetRandomFileName()}.tmp";
                using var stream = new FileStream(temporary, FileMode.CreateNew);
                staged.Add((temporary, final));
                stream.Write(Encoding.UTF8.GetBytes(text));
                stream.Flush(flushToDisk: true);
            }

            foreach (var (temporary, final) in staged)
                File.Move(temporary, final, overwrite: true);
        }
        finally
        {
            foreach (var (temporary, _) in staged)
                File.Delete(temporary);
        }
    }
}

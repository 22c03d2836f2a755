using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>Writes files so that a reader, or an interrupted run, finds each either as it was or whole.</summary>
internal static class AtomicFiles
{
    /// <summary>Writes all under temporary names first, so that a failure on the way replaces none of them.</summary>
    /// <param name="folder">Created if need be.</param>
    /// <param name="files">Paths relative to the folder, with their text.</param>
    public static void Write(string folder, IEnumerable<(string Name, string Text)> files) =>
        Write(folder, files.Select(file => (file.Name, Writer([file.Text]))));

    /// <summary>Writes a text, which need not be held at once.</summary>
    public static Action<Stream> Writer(IEnumerable<string> pieces) =>
        stream =>
        {
            foreach (var piece in pieces)
                stream.Write(Encoding.UTF8.GetBytes(piece));
        };

    public static void WriteInPieces(string folder, IEnumerable<(string Name, IEnumerable<string> Pieces)> files) =>
        Write(folder, files.Select(file => (file.Name, Writer(file.Pieces))));

    public static void Write(string folder, IEnumerable<(string Name, Action<Stream> Write)> files)
    {
        var staged = new List<(string Temporary, string Final)>();
        try
        {
            foreach (var (name, write) in files)
            {
                var final = Path.GetFullPath(Path.Combine(folder, name));
                Directory.CreateDirectory(Path.GetDirectoryName(final)!);
                var temporary = $"{final}.{Path.GetRandomFileName()}.tmp";
                using var stream = new FileStream(temporary, FileMode.CreateNew);
                staged.Add((temporary, final));
                write(stream);
                // Waiting for the disk is slow, so it is kept for the files from which the others can be rebuilt.
                stream.Flush(flushToDisk: name.EndsWith(".json", StringComparison.Ordinal));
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

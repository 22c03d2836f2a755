using System.Text;
using KnockoffPipeline.Formats;

namespace KnockoffPipeline.Cli;

/// <summary>The pipeline that <c>knockoff run DATA</c> leaves beside the report. Its first line tells whether it was edited.</summary>
internal sealed class SavedPipeline(string folder, string dataPath)
{
    private const string Resolved = "pipeline.yaml";

    // Named after the data, so that running it writes to the same folder by default.
    private readonly string name = Stem(dataPath) + ".yaml";

    public string FilePath => Path.Combine(folder, name);

    /// <summary>What a data file's results are named after: wages for wages.csv.gz.</summary>
    public static string Stem(string dataPath)
    {
        var file = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(dataPath)));
        var stem = Path.GetFileNameWithoutExtension(file.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? file[..^3] : file);
        return stem.Trim('.').Length == 0 || stem.Equals("pipeline", StringComparison.OrdinalIgnoreCase) ? "data" : stem;
    }

    /// <summary>Replaces the first line, with a checksum of the rest.</summary>
    private static string Stamp(string pipeline)
    {
        var body = pipeline[(pipeline.IndexOf('\n') + 1)..];
        var checksum = Convert.ToHexStringLower(Sha256.Of(Encoding.UTF8.GetBytes(body)))[..8];
        return $"# Edit this file and give it to 'knockoff run'. Once edited, it is never replaced (checksum {checksum}).\n{body}";
    }

    /// <summary>Refuses to go on if a pipeline that the run would replace holds the user's work.</summary>
    public void CheckUnedited()
    {
        Check(FilePath, text => text == Stamp(text));
        Check(Path.Combine(folder, Resolved), IsAsRun);
    }

    /// <summary>Writes the pipeline of <c>init</c>, with the seed in force so that it repeats the run.</summary>
    public void Write(string pipeline, long? seed) =>
        AtomicFiles.Write(folder, [(name, Stamp(pipeline.Replace("\nseed: 1\n", $"\nseed: {seed ?? 1}\n")))]);

    private bool IsAsRun(string resolved)
    {
        var result = Path.Combine(folder, RunJson.FileName);
        return File.Exists(result) && RunJson.Read(result).Provenance.Pipeline == resolved;
    }

    private static void Check(string path, Func<string, bool> isOurs)
    {
        if (File.Exists(path) && !isOurs(File.ReadAllText(path).ReplaceLineEndings("\n")))
        {
            throw new InputException(
                $"{path} has been edited, and would be replaced. Give it to 'knockoff run' in place of the data, "
                    + "or remove it, or choose another folder with --out."
            );
        }
    }
}

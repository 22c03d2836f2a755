using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>Opens a data file by what it holds, whatever it is called.</summary>
internal static class TableFiles
{
    public const int ChunkBytes = 1 << 16;

    public const string UnknownFormat =
        "is not a table in CSV, TSV, xlsx, xls, Parquet, Stata, SPSS or SAS transport format. Save it as one of these.";

    public static TableSource Open(string path, LoadSettings load, CancellationToken cancellation)
    {
        var name = Path.GetFileName(path);
        if (Directory.Exists(path))
            return ParquetSource.OpenFolder(path);
        if (!File.Exists(path))
            throw new InputException($"There is no file '{path}'.{NearestFile(path)}");

        var start = Start(path);
        if (SasSource.Opens(start))
            return SasSource.Open(path, load, cancellation);
        var (stata, spss) = (StataSource.Opens(start), SpssSource.Opens(start));
        if (!stata && !spss && ExportAdvice(start, Path.GetExtension(path).ToLowerInvariant()) is { } advice)
            throw new InputException($"{name}: {advice}");
        if (start is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
            return WorkbookSource.Open(path, load, zipped: start[0] == 'P');
        if (load.Sheet is not null)
            throw new InputException($"{name}: is not a workbook, so it has no sheet '{load.Sheet}'. Leave out 'sheet'.");
        return stata ? StataSource.Open(path, load)
            : spss ? SpssSource.Open(path, load, cancellation)
            : start.AsSpan().StartsWith(FrameSource.Signature) ? FrameSource.Open(path)
            : ParquetParts.IsParquet(start) ? ParquetSource.OpenFile(path)
            : new DelimitedSource(new TextFile(path, gzipped: start is [0x1F, 0x8B, ..], load.Encoding, cancellation), load);
    }

    /// <summary>A file's first bytes, which tell its format.</summary>
    public static byte[] Start(string path)
    {
        using var stream = OpenRead(path);
        if (!stream.CanSeek)
            throw new InputException($"'{path}' is a pipe, and the data are read more than once. Save them to a file.");
        var start = new byte[32];
        return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    /// <summary>Opens a file even while a spreadsheet has it open.</summary>
    public static FileStream OpenRead(string path) =>
        new(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0,
            FileOptions.SequentialScan
        );

    /// <summary>Of a folder, the hash covers the path and the bytes of each part.</summary>
    public static string Sha256(string path, CancellationToken cancellation)
    {
        using var hash = new Sha256();
        var chunk = new byte[ChunkBytes];
        foreach (var part in Directory.Exists(path) ? ParquetParts.In(path) : [new ParquetPart(path, "")])
        {
            using var stream = OpenRead(part.Path);
            hash.Add(Encoding.UTF8.GetBytes(part.Relative));
            for (int length; (length = stream.Read(chunk)) > 0; hash.Add(chunk.AsSpan(0, length)))
                cancellation.ThrowIfCancellationRequested();
        }

        return Convert.ToHexStringLower(hash.Finish());
    }

    private static string NearestFile(string path)
    {
        var folder = Path.GetDirectoryName(path);
        var names = Directory.Exists(folder)
            ? new DirectoryInfo(folder)
                .EnumerateFiles($"*{Path.GetExtension(path)}")
                .Take(1000)
                .Select(file => file.Name)
                .ToList()
            : [];
        return names.Count == 0 ? "" : $" {Spelling.Hint(Path.GetFileName(path), names)}";
    }

    private static string? ExportAdvice(ReadOnlySpan<byte> start, string extension)
    {
        if (start.StartsWith("**COMPRESSED**"u8) || extension == ".sas7bdat")
            return "is a SAS file. Export it as CSV, in SAS with: proc export data=NAME outfile=\"data.csv\" dbms=csv; run;";
        if (start.Length > 17 && start[8..].StartsWith("ENCRYPTED"u8))
            return "is an SPSS file with a password. Save it again without one.";
        return extension switch
        {
            ".dta" or ".sav" or ".zsav" or ".xpt" => $"does not start as a {extension} file does. Save it again, or as CSV.",
            ".por" => "is a portable SPSS file. Save it as .sav or CSV, in SPSS with File > Save As.",
            ".rds" or ".rda" or ".rdata" => "is an R file. Export it as CSV, in R with: write.csv(NAME, \"data.csv\")",
            ".ods" or ".numbers" => "is a kind of spreadsheet that cannot be read. Save it as xlsx or CSV.",
            ".zip" or ".7z" or ".bz2" or ".xz" or ".zst" or ".tar" or ".tgz" =>
                "is an archive. Unpack it, and name the table inside.",
            ".json" or ".jsonl" or ".xml" or ".html" or ".feather" => UnknownFormat,
            _ => null,
        };
    }
}

using System.Security.Cryptography;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>Opens a data file by what it holds, whatever it is called.</summary>
internal static class TableFiles
{
    public const int ChunkBytes = 1 << 16;

    public static TableSource Open(string path, LoadSettings load, CancellationToken cancellation)
    {
        var name = Path.GetFileName(path);
        if (Directory.Exists(path))
            throw new InputException($"'{path}' is a folder. Name the data file in it.");
        if (!File.Exists(path))
            throw new InputException($"There is no file '{path}'.{NearestFile(path)}");

        Span<byte> start = stackalloc byte[16];
        using (var stream = OpenRead(path))
        {
            if (!stream.CanSeek)
                throw new InputException($"'{path}' is a pipe, and the data are read more than once. Save them to a file.");
            start = start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        }

        if (ExportAdvice(start, Path.GetExtension(path).ToLowerInvariant()) is { } advice)
            throw new InputException($"{name}: {advice}");
        if (start is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
            return WorkbookSource.Open(path, load, zipped: start[0] == 'P');
        if (load.Sheet is not null)
            throw new InputException($"{name}: is not a workbook, so it has no sheet '{load.Sheet}'. Leave out 'sheet'.");
        if (start.StartsWith(FrameSource.Signature))
            return FrameSource.Open(path);
        return start is [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..]
            ? ParquetSource.Open(path, cancellation)
            : new DelimitedSource(new TextFile(path, gzipped: start is [0x1F, 0x8B, ..], load.Encoding, cancellation), load);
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

    public static string Sha256(string path, CancellationToken cancellation)
    {
        using var stream = OpenRead(path);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var chunk = new byte[ChunkBytes];
        for (int length; (length = stream.Read(chunk)) > 0; hash.AppendData(chunk, 0, length))
            cancellation.ThrowIfCancellationRequested();
        return Convert.ToHexStringLower(hash.GetHashAndReset());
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
        if (start.StartsWith("<stata_dta>"u8) || extension == ".dta")
            return "is a Stata file. Export it as CSV, in Stata with: export delimited using \"data.csv\"";
        if (start.StartsWith("$FL2"u8) || start.StartsWith("$FL3"u8) || extension is ".sav" or ".zsav" or ".por")
            return "is an SPSS file. Export it as CSV, in SPSS with File > Save As and the type 'Comma delimited (*.csv)'.";
        if (start.StartsWith("HEADER RECORD***"u8) || extension is ".sas7bdat" or ".xpt")
            return "is a SAS file. Export it as CSV, in SAS with: proc export data=NAME outfile=\"data.csv\" dbms=csv; run;";
        return extension switch
        {
            ".rds" or ".rda" or ".rdata" => "is an R file. Export it as CSV, in R with: write.csv(NAME, \"data.csv\")",
            ".ods" or ".numbers" => "is a kind of spreadsheet that cannot be read. Save it as xlsx or CSV.",
            ".zip" or ".7z" or ".bz2" or ".xz" or ".zst" or ".tar" or ".tgz" =>
                "is an archive. Unpack it, and name the table inside.",
            ".json" or ".jsonl" or ".xml" or ".html" or ".feather" =>
                "is not CSV, TSV, xlsx, xls or Parquet. Save the table as one of these.",
            _ => null,
        };
    }
}

using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace KnockoffPipeline.Formats;

/// <summary>
/// A temporary file of numbers that only its owner can read. It has no name once it is open, or on Windows is marked to
/// go when it closes, so the system removes it however the process ends. Safe from many threads.
/// </summary>
internal sealed class SpillFile : IDisposable
{
    private readonly FileStream file;
    private readonly SafeFileHandle handle;
    private readonly string folder;
    private readonly Action<long> written;
    private long end;

    /// <param name="folder">Where it goes.</param>
    /// <param name="chunkRows">The numbers of a column that are written together.</param>
    /// <param name="written">Told the bytes written so far.</param>
    public SpillFile(string folder, int chunkRows, Action<long> written)
    {
        (this.folder, ChunkRows, this.written) = (folder, chunkRows, written);
        var path = Path.Combine(folder, $"knockoff-{Guid.NewGuid():N}.spill");
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            BufferSize = 0,
        };
        if (OperatingSystem.IsWindows())
            options.Options = FileOptions.DeleteOnClose;
        else
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        file = new FileStream(path, options);
        handle = file.SafeFileHandle;
        if (!OperatingSystem.IsWindows())
            File.Delete(path);
    }

    public int ChunkRows { get; }

    /// <summary>How a user chooses the folder.</summary>
    public static string Setting => OperatingSystem.IsWindows() ? "TMP" : "TMPDIR";

    /// <summary>The folder for temporary files, unless nobody chose it and it is itself in memory.</summary>
    public static string UsualFolder()
    {
        const string lasting = "/var/tmp";
        var folder = Path.TrimEndingDirectorySeparator(Path.GetTempPath());
        var isDefault = OperatingSystem.IsLinux() && string.IsNullOrEmpty(Environment.GetEnvironmentVariable(Setting));
        return isDefault && new DriveInfo(folder).DriveType == DriveType.Ram && Directory.Exists(lasting) ? lasting : folder;
    }

    /// <summary>Adds numbers at the end, and returns where they start.</summary>
    public long Append(ReadOnlySpan<double> values)
    {
        var bytes = (long)values.Length * sizeof(double);
        var after = Interlocked.Add(ref end, bytes);
        Write(after - bytes, values);
        written(after);
        return after - bytes;
    }

    public void Write(long at, ReadOnlySpan<double> values)
    {
        try
        {
            RandomAccess.Write(handle, MemoryMarshal.AsBytes(values), at);
        }
        catch (IOException failure) when (DiskSpace.RanOut(failure))
        {
            throw new IOException(
                $"{folder} holds the data that do not fit in memory, and {Setting} can name another folder",
                failure.HResult
            );
        }
    }

    public void Read(long at, Span<double> target)
    {
        var bytes = MemoryMarshal.AsBytes(target);
        for (int done = 0, read; done < bytes.Length; done += read)
        {
            if ((read = RandomAccess.Read(handle, bytes[done..], at + done)) == 0)
                throw new IOException($"The temporary file in {folder} was cut short while it was in use.");
        }
    }

    public void Dispose() => file.Dispose();
}

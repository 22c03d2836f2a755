using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>A file that a library decodes. Those for Excel and Parquet throw all kinds of exception at a damaged one.</summary>
/// <param name="path">The file.</param>
/// <param name="format">What it should be, such as "a workbook".</param>
/// <param name="remedy">What to do if it is not.</param>
internal abstract class BinarySource(string path, string format, string remedy) : TableSource(Path.GetFileName(path))
{
    protected Stream Stream { get; } = new BufferedStream(TableFiles.OpenRead(path));

    public sealed override void Dispose()
    {
        Stream.Dispose();
        base.Dispose();
    }

    protected sealed override void ReadBody(CellBuffer?[] buffers, ParallelOptions parallel) =>
        Decode(() => DecodeBody(buffers, parallel.CancellationToken));

    protected abstract void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation);

    /// <summary>Runs a step of the library. A failure closes the file, and is put down to the input.</summary>
    protected void Decode(Action step)
    {
        try
        {
            step();
        }
        catch (Exception failure)
        {
            Stream.Dispose();
            if (failure is InputException or OperationCanceledException or OutOfMemoryException)
                throw;
            throw new InputException(
                $"{Name}: cannot be read as {format} ({CellText.Tidy(failure.Message).TrimEnd('.')}). {remedy}"
            );
        }
    }
}

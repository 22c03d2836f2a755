namespace KnockoffPipeline.Formats;

/// <summary>A file in a binary format. Decoding a damaged one may throw any kind of exception.</summary>
/// <param name="path">The file.</param>
/// <param name="format">What it should be, such as "a workbook".</param>
/// <param name="remedy">What to do if it is not.</param>
internal abstract class BinarySource(string path, string format, string remedy)
    : TableSource(Path.GetFileName(Path.TrimEndingDirectorySeparator(path)))
{
    private Stream? stream;

    protected Stream Stream => stream ??= new BufferedStream(TableFiles.OpenRead(path), TableFiles.ChunkBytes);

    public sealed override void Dispose()
    {
        stream?.Dispose();
        base.Dispose();
    }

    protected sealed override void ReadBody(CellBuffer?[] buffers, ParallelOptions parallel) =>
        Decode(() => DecodeBody(buffers, parallel.CancellationToken));

    protected abstract void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation);

    /// <summary>Runs a step of decoding. A failure closes the file, and is put down to the input.</summary>
    /// <param name="step">The step.</param>
    /// <param name="part">What to call the file, if it is one of several.</param>
    protected void Decode(Action step, string? part = null)
    {
        try
        {
            step();
        }
        catch (Exception failure)
        {
            stream?.Dispose();
            if (
                failure is InputException or OperationCanceledException or OutOfMemoryException
                || DiskSpace.RanOut(failure)
                || DiskSpace.FileTooLarge(failure)
            )
            {
                throw;
            }

            var cause = failure is EndOfStreamException ? "it is cut short" : CellText.Tidy(failure.Message).TrimEnd('.');
            throw new InputException($"{part ?? Name}: cannot be read as {format} ({cause}). {remedy}");
        }
    }
}

using System.Buffers;

namespace KnockoffPipeline.Formats;

/// <summary>A column in a spill file, as chunks of one length but for the last.</summary>
internal sealed class SpilledValues(SpillFile file) : ValueStore
{
    private readonly List<long> chunks = [];
    private readonly WeakReference<double[]?> loaded = new(null);
    private readonly Lock gate = new();
    private int rows;

    public override int Length => rows;

    /// <summary>Adds rows, which must be whole chunks unless they are the last.</summary>
    public void Append(ReadOnlySpan<double> values)
    {
        for (var at = 0; at < values.Length; at += file.ChunkRows)
            chunks.Add(file.Append(values.Slice(at, Math.Min(file.ChunkRows, values.Length - at))));
        rows += values.Length;
    }

    public override void CopyTo(int first, Span<double> target)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(first + target.Length, rows);
        while (!target.IsEmpty)
        {
            var (chunk, inside) = Math.DivRem(first, file.ChunkRows);
            var count = Math.Min(target.Length, file.ChunkRows - inside);
            file.Read(chunks[chunk] + ((long)inside * sizeof(double)), target[..count]);
            target = target[count..];
            first += count;
        }
    }

    public override double[] Whole()
    {
        lock (gate)
        {
            if (loaded.TryGetTarget(out var values))
                return values;
            FreshMemory.Expect(values = GC.AllocateUninitializedArray<double>(rows));
            CopyTo(0, values);
            loaded.SetTarget(values);
            return values;
        }
    }

    public override void Edit(Action<double[]> change)
    {
        var values = Whole();
        change(values);
        for (int chunk = 0, at = 0; at < rows; at += file.ChunkRows)
            file.Write(chunks[chunk++], values.AsSpan(at, Math.Min(file.ChunkRows, rows - at)));
    }

    public override ValueStore Beside(int length, RowReader read)
    {
        var (other, buffer) = (new SpilledValues(file), ArrayPool<double>.Shared.Rent(file.ChunkRows));
        for (var first = 0; first < length; first += file.ChunkRows)
        {
            var chunk = buffer.AsSpan(0, Math.Min(file.ChunkRows, length - first));
            read(first, chunk);
            other.Append(chunk);
        }

        ArrayPool<double>.Shared.Return(buffer);
        return other;
    }
}

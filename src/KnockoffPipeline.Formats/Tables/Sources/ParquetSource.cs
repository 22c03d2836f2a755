using KnockoffPipeline.Model;
using Parquet;
using Parquet.Schema;

namespace KnockoffPipeline.Formats;

/// <summary>A Parquet file with flat columns.</summary>
internal sealed class ParquetSource : BinarySource
{
    private ParquetReader reader = null!;

    private ParquetSource(string path, CancellationToken cancellation)
        : base(path, "Parquet", "Write it again, or as CSV.") => Decode(() => ReadSchema(cancellation));

    public static TableSource Open(string path, CancellationToken cancellation) => new ParquetSource(path, cancellation);

    protected override void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation)
    {
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);
            foreach (var (field, buffer) in reader.Schema.Fields.Zip(buffers).Where(pair => pair.Second is not null))
                ReadColumn(group, field, buffer!, cancellation).GetAwaiter().GetResult();
        }
    }

    private void ReadSchema(CancellationToken cancellation)
    {
        var options = new ParquetOptions { TreatByteArrayAsString = true };
        reader = ParquetReader.CreateAsync(Stream, options, leaveStreamOpen: true, cancellation).GetAwaiter().GetResult();
        var groups = reader.Metadata!.RowGroups;
        if (groups.Sum(group => group.TotalByteSize) > DataLimits.UnpackedBytes)
        {
            throw new InputException(
                $"{Name}: unpacks to more than the limit of {DataLimits.UnpackedBytes >> 30} GB. Save fewer columns."
            );
        }

        // pandas stores an index without a name under a name of its own.
        Headers = [.. reader.Schema.Fields.Select(field => field.Name == "__index_level_0__" ? "" : field.Name.Trim())];
        LikelyRows = groups.Sum(group => Math.Max(0, group.NumRows));
        Description = "Parquet";
    }

    private Task ReadColumn(ParquetRowGroupReader group, Field field, CellBuffer buffer, CancellationToken cancellation)
    {
        var flat = field is DataField { IsArray: false } data ? data : null;
        Task Read<T>()
            where T : struct => ReadValues<T>(group, flat!, buffer, cancellation);

        return Type.GetTypeCode(flat?.ClrType) switch
        {
            TypeCode.Double => Read<double>(),
            TypeCode.Single => Read<float>(),
            TypeCode.Decimal => Read<decimal>(),
            TypeCode.Int64 => Read<long>(),
            TypeCode.UInt64 => Read<ulong>(),
            TypeCode.Int32 => Read<int>(),
            TypeCode.UInt32 => Read<uint>(),
            TypeCode.Int16 => Read<short>(),
            TypeCode.UInt16 => Read<ushort>(),
            TypeCode.SByte => Read<sbyte>(),
            TypeCode.Byte => Read<byte>(),
            TypeCode.Boolean => Read<bool>(),
            TypeCode.DateTime => Read<DateTime>(),
            _ when flat?.ClrType == typeof(DateOnly) => Read<DateOnly>(),
            _ when flat?.ClrType == typeof(Guid) => Read<Guid>(),
            _ when flat?.ClrType == typeof(string) || flat?.ClrType == typeof(ReadOnlyMemory<char>) => ReadText(
                group,
                flat,
                buffer,
                cancellation
            ),
            _ => throw new InputException(
                $"{Name}, column {CellText.Show(field.Name)}: holds something other than numbers, text or dates, such as lists. List it under 'exclude'."
            ),
        };
    }

    private static async Task ReadText(
        ParquetRowGroupReader group,
        DataField field,
        CellBuffer buffer,
        CancellationToken cancellation
    )
    {
        var values = new string?[group.RowCount];
        await group.ReadAsync(field, values.AsMemory(), null, cancellation).ConfigureAwait(false);
        foreach (var value in values)
            buffer.AddText(value);
    }

    private static async Task ReadValues<T>(
        ParquetRowGroupReader group,
        DataField field,
        CellBuffer buffer,
        CancellationToken cancellation
    )
        where T : struct
    {
        // The values come packed, with a level for each row that says whether it has one.
        var values = new T[group.RowCount];
        var levels = field.IsNullable ? new int[values.Length] : null;
        await group
            .ReadRawAsync(field, values.AsMemory(), levels is null ? default(Memory<int>?) : levels, null, cancellation)
            .ConfigureAwait(false);
        for (int row = 0, next = 0; row < values.Length; row++)
        {
            if (levels?[row] == 0)
                buffer.AddNumber(double.NaN);
            else if (values is double[] numbers)
                buffer.AddNumber(numbers[next++]);
            else
                buffer.AddValue(values[next++]);
        }
    }
}

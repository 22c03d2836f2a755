using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using ParquetSharp;

namespace KnockoffPipeline.Formats;

/// <summary>One column of one row group: its stored values, read in batches, and what their logical type makes of them.</summary>
internal sealed class ParquetColumn(
    ParquetSharp.ColumnReader reader,
    long rows,
    CellBuffer buffer,
    ParquetCategories? categories,
    CancellationToken cancellation
)
{
    private const int BatchRows = 8192;
    private const int JulianDayOf1970 = 2_440_588;
    private byte[] bytes = new byte[64];
    private char[] letters = new char[64];

    public static bool IsDate(ColumnDescriptor column)
    {
        using var type = column.LogicalType;
        return type is DateLogicalType or TimestampLogicalType || column.PhysicalType == PhysicalType.Int96;
    }

    /// <summary>Adds its cells to the buffer, dates as days. False if its type is none that an analysis can use.</summary>
    public bool TryRead()
    {
        using var type = reader.ColumnDescriptor.LogicalType;
        var width = reader.ColumnDescriptor.TypeLength;
        var unsigned = type is IntLogicalType { IsSigned: false };
        switch (reader)
        {
            case ColumnReader<double> doubles:
                return Read(doubles, buffer.AddNumber);
            case ColumnReader<float> floats:
                return Read(floats, buffer.AddSingle);
            case ColumnReader<bool> flags:
                return Read(flags, value => buffer.AddText(value ? "TRUE" : "FALSE"));
            case ColumnReader<int> integers:
                var addInteger = Whole(type);
                return Read(integers, value => addInteger(unsigned ? (uint)value : value));
            case ColumnReader<long> longs:
                return Read(longs, unsigned ? value => buffer.AddValue((ulong)value) : Whole(type));
            case ColumnReader<Int96> stamps:
                return Read(stamps, stamp =>
                    buffer.AddNumber(
                        stamp.C - JulianDayOf1970 + ((((long)stamp.B << 32) | (uint)stamp.A) / PerDay(TimeUnit.Nanos))
                    )
                );
            case ColumnReader<ByteArray> arrays when Bytes(type) is { } add:
                return Read(arrays, value => add(Copy(value.Pointer, value.Length)));
            case ColumnReader<FixedLenByteArray> arrays when Bytes(type) is { } add:
                return Read(arrays, value => add(Copy(value.Pointer, width)));
            default:
                return false;
        }
    }

    private static double PerDay(TimeUnit unit) =>
        unit switch
        {
            TimeUnit.Millis => 86_400e3,
            TimeUnit.Micros => 86_400e6,
            _ => 86_400e9,
        };

    private Action<long> Whole(LogicalType type)
    {
        Action<long> Divided(double by) => value => buffer.AddNumber(value / by);
        return type switch
        {
            DateLogicalType => Divided(1),
            TimestampLogicalType stamp => Divided(PerDay(stamp.TimeUnit)),
            TimeLogicalType time => Divided(PerDay(time.TimeUnit)),
            DecimalLogicalType { Scale: var scale } => value => AddDecimal(value, scale),
            _ => buffer.AddWhole,
        };
    }

    private Action<ReadOnlySpan<byte>>? Bytes(LogicalType type) =>
        type switch
        {
            DecimalLogicalType { Scale: var scale } => value => AddDecimal(new BigInteger(value, isBigEndian: true), scale),
            UuidLogicalType => value => buffer.AddText(new Guid(value, bigEndian: true).ToString()),
            Float16LogicalType => value => buffer.AddNumber((double)BinaryPrimitives.ReadHalfLittleEndian(value)),
            IntervalLogicalType or BsonLogicalType => null,
            _ => AddText,
        };

    // Through text, which rounds once however many digits there are.
    private void AddDecimal(BigInteger unscaled, int scale)
    {
        var digits = unscaled.ToString(CultureInfo.InvariantCulture);
        if (scale == 0)
            buffer.AddText(digits);
        else
            buffer.AddNumber(double.Parse($"{digits}e{-scale}", CultureInfo.InvariantCulture));
    }

    private void AddText(ReadOnlySpan<byte> utf8)
    {
        if (letters.Length < utf8.Length)
            letters = new char[utf8.Length];
        var text = letters.AsSpan(0, Encodings.MendedUtf8.GetChars(utf8, letters));
        if (categories is null)
            buffer.AddText(text);
        else
            buffer.AddNumber(text.IsEmpty ? double.NaN : categories.IndexOf(text));
    }

    private ReadOnlySpan<byte> Copy(IntPtr from, int length)
    {
        if (bytes.Length < length)
            bytes = new byte[length];
        if (length > 0)
            Marshal.Copy(from, bytes, 0, length);
        return bytes.AsSpan(0, length);
    }

    // The values come packed, with a level for each row that says whether it has one.
    private bool Read<T>(ColumnReader<T> column, Action<T> add)
        where T : unmanaged
    {
        var optional = column.ColumnDescriptor.MaxDefinitionLevel > 0;
        var values = new T[Math.Min(rows, BatchRows)];
        var levels = new short[values.Length];
        var left = rows;
        while (left > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            var read = column.ReadBatch(Math.Min(left, BatchRows), levels, null, values, out var filled);
            var next = 0;
            for (var row = 0; row < read; row++)
            {
                if (optional && levels[row] == 0)
                    buffer.AddNumber(double.NaN);
                else if (next++ < filled)
                    add(values[next - 1]);
            }

            if (read == 0 || next != filled)
                throw new InvalidDataException("a column has fewer values than rows");
            left -= read;
        }

        return column.HasNext ? throw new InvalidDataException("a column has more values than rows") : true;
    }
}

using System.Buffers.Binary;
using System.Text.Json;

namespace KnockoffPipeline.Formats;

/// <summary>
/// A data frame as R or Python hands it over: the signature, a line of JSON about the columns, and then each column as
/// little-endian doubles. docs/files.md has the layout.
/// </summary>
internal sealed class FrameSource : BinarySource
{
    private const double SecondsADay = 86_400;
    private readonly List<(double Unit, int? Labels)> scales = [];
    private long bodyAt;

    private FrameSource(string path)
        : base(path, "a data frame", "Write it again.")
    {
        Name = "the data frame";
        Decode(ReadHeader);
    }

    public static ReadOnlySpan<byte> Signature => "knockoff-frame "u8;

    public override bool NamesAreExact => true;

    public static TableSource Open(string path) => new FrameSource(path);

    protected override void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation)
    {
        var chunk = new byte[TableFiles.ChunkBytes];
        for (var column = 0; column < buffers.Length; column++)
        {
            if (buffers[column] is not { } buffer)
                continue;
            var (unit, labels) = scales[column];
            Stream.Position = bodyAt + (column * LikelyRows * sizeof(double));
            for (var left = LikelyRows * sizeof(double); left > 0; left -= chunk.Length)
            {
                cancellation.ThrowIfCancellationRequested();
                var length = (int)Math.Min(left, chunk.Length);
                Stream.ReadExactly(chunk, 0, length);
                for (var at = 0; at < length; at += sizeof(double))
                {
                    var value = BinaryPrimitives.ReadDoubleLittleEndian(chunk.AsSpan(at));
                    if (labels is { } count && !double.IsNaN(value) && !(double.IsInteger(value) && value >= 0 && value < count))
                        throw new InvalidDataException($"column {CellText.Show(Headers[column])} has no label {value}");
                    buffer.AddNumber(value / unit);
                }
            }
        }
    }

    private void ReadHeader()
    {
        if (!ReadLine().AsSpan(Signature.Length).SequenceEqual("1"u8))
            throw new InputException($"{Name}: is in a format that this version of knockoff does not know. Update knockoff.");
        using var json = JsonDocument.Parse(ReadLine());
        var frame = json.RootElement;
        Name = Text(frame, "name") ?? Name;
        LikelyRows = frame.GetProperty("rows").GetInt32();
        var columns = frame.GetProperty("columns").EnumerateArray().ToList();
        Headers = [.. columns.Select(column => Text(column, "name") ?? "")];
        foreach (var column in columns)
            Declare(column);
        bodyAt = Stream.Position;
        if (LikelyRows < 0 || Stream.Length - bodyAt != LikelyRows * columns.Count * sizeof(double))
            throw new InvalidDataException("its length does not fit its rows and columns");
        Description = "a data frame";
    }

    private void Declare(JsonElement column)
    {
        var kind = Text(column, "kind");
        string[]? labels =
            kind == "labels" ? [.. column.GetProperty("labels").EnumerateArray().Select(label => label.GetString() ?? "")] : null;
        var settled = kind switch
        {
            "number" => Settled.Numbers,
            "labels" => Settled.Factor(labels!) with
            {
                IsOrdered = column.TryGetProperty("ordered", out var flag) ? flag.GetBoolean() : null,
            },
            "date" or "datetime" => Settled.Dates,
            _ => throw new InvalidDataException($"'{kind}' is no kind of column"),
        };
        Declare(scales.Count, settled, Text(column, "label"));
        scales.Add((kind == "datetime" ? SecondsADay : 1, labels?.Length));
    }

    private static string? Text(JsonElement owner, string key) =>
        owner.TryGetProperty(key, out var value) ? value.GetString() : null;

    private byte[] ReadLine()
    {
        using var line = new MemoryStream();
        while (Stream.ReadByte() is >= 0 and not '\n' and var next)
            line.WriteByte((byte)next);
        return line.ToArray();
    }
}

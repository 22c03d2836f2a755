using System.Buffers.Binary;
using System.Text.Json;

namespace KnockoffPipeline.Formats;

/// <summary>Writes frames for R and Python, in the layout that <see cref="FrameSource"/> reads.</summary>
internal static class FrameFile
{
    /// <param name="path">The file.</param>
    /// <param name="columns">Numbers or labels.</param>
    /// <param name="describe">Writes further fields of the header. It may still add columns.</param>
    public static void Write(string path, IReadOnlyList<Column> columns, Action<Utf8JsonWriter>? describe = null)
    {
        using var file = File.Create(path);
        file.Write([.. FrameSource.Signature, .. "1\n"u8]);
        using (var json = new Utf8JsonWriter(file))
        {
            json.WriteStartObject();
            describe?.Invoke(json);
            WriteColumns(json, columns);
            json.WriteEndObject();
        }

        file.WriteByte((byte)'\n');
        foreach (var values in columns.Select(column => column.Values))
        {
            var bytes = new byte[sizeof(double)];
            foreach (var value in values)
            {
                BinaryPrimitives.WriteDoubleLittleEndian(bytes, value);
                file.Write(bytes);
            }
        }
    }

    /// <summary>The rows that were fitted, with what it takes to predict new ones, and the covariances. Nothing without a refit.</summary>
    public static void WriteFitted(RefitResult? refit, string centring, string path)
    {
        if (refit is not { Fitted: { } fit, Predictor: { } describe })
            return;
        var (fitted, predictor) = (fit(), describe());
        Write(path, fitted.Columns, json =>
        {
            WriteList(json, "inputs", predictor.Columns());
            WriteList(json, "categories", predictor.Categories);
            json.WriteString("centring", centring);
            json.WriteBoolean("relative", predictor.IsRelative);
            WriteNumbers(
                json,
                "thresholds",
                [
                    [.. predictor.Thresholds],
                ]
            );
            WriteNumbers(json, "covariance", fitted.Covariance);
            WriteNumbers(json, "robust", fitted.Robust);
        });
    }

    public static void WriteList(Utf8JsonWriter json, string name, IEnumerable<string> items)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
            json.WriteStringValue(item);
        json.WriteEndArray();
    }

    // One list, row after row.
    private static void WriteNumbers(Utf8JsonWriter json, string name, double[][] rows)
    {
        json.WriteStartArray(name);
        foreach (var value in rows.SelectMany(row => row))
            json.WriteNumberValue(value);
        json.WriteEndArray();
    }

    private static void WriteColumns(Utf8JsonWriter json, IReadOnlyList<Column> columns)
    {
        json.WriteNumber("rows", columns[0].Rows);
        json.WriteStartArray("columns");
        foreach (var column in columns)
        {
            json.WriteStartObject();
            json.WriteString("name", column.Name);
            json.WriteString("kind", column.Categories is null ? "number" : "labels");
            if (column.Categories is { } labels)
                WriteList(json, "labels", labels);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}

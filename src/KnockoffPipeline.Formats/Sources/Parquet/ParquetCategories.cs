using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using ParquetSharp;

namespace KnockoffPipeline.Formats;

/// <summary>The labels of a column that pandas, polars or R wrote as categories, in their declared order.</summary>
internal sealed class ParquetCategories
{
    private readonly List<string> labels = [];
    private readonly Dictionary<string, int> indices = [];

    /// <summary>Each column of categories by its name: whether they are ordered, and whether they are text.</summary>
    public static Dictionary<string, (bool IsOrdered, bool IsText)> Declared(FileMetaData metadata)
    {
        if (metadata.KeyValueMetadata.GetValueOrDefault("ARROW:schema") is not { } packed)
            return [];
        try
        {
            using var reader = new ArrowStreamReader(Convert.FromBase64String(packed));
            return reader
                .Schema.FieldsList.Where(field => field.DataType is DictionaryType)
                .DistinctBy(field => field.Name)
                .Select(field => (field.Name, Type: (DictionaryType)field.DataType))
                .ToDictionary(field => field.Name, field => (field.Type.Ordered, field.Type.ValueType is not NumberType));
        }
        catch (Exception failure) when (failure is FormatException or InvalidDataException or NotSupportedException)
        {
            // A type from a later Arrow, in any column. The cells can be read without this.
            return [];
        }
    }

    public Settled Settled => Settled.Factor(labels);

    /// <summary>A label that the first row group lacks comes after the others.</summary>
    public int IndexOf(ReadOnlySpan<char> label)
    {
        if (indices.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(label, out var index))
            return index;
        labels.Add(label.ToString());
        return indices[labels[^1]] = labels.Count - 1;
    }

    /// <summary>Takes the order from a column's dictionary page, which these programs write in full.</summary>
    public void ReadOrder(string path, int leaf)
    {
        using var properties = ParquetSharp.Arrow.ArrowReaderProperties.GetDefault();
        properties.SetReadDictionary(leaf, true);
        using var file = new ParquetSharp.Arrow.FileReader(path, null, properties);
        using var batches = file.GetRecordBatchReader([0], [leaf]);
        using var batch = batches.ReadNextRecordBatchAsync().AsTask().GetAwaiter().GetResult();
        if (batch?.Column(0) is DictionaryArray { Dictionary: IReadOnlyList<string> texts })
        {
            foreach (var text in texts)
                IndexOf(text);
        }
    }
}

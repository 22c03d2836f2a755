using ParquetSharp;

namespace KnockoffPipeline.Formats;

/// <summary>A Parquet file with flat columns, or a folder of them. It is read a row group at a time.</summary>
internal sealed class ParquetSource : BinarySource
{
    private readonly List<Part> parts = [];
    private readonly Dictionary<string, ParquetCategories> categories = [];

    private ParquetSource(string path, List<ParquetPart> files)
        : base(path, "Parquet", "Write it again, or as CSV.")
    {
        foreach (var file in files)
            WithReader(file, reader => parts.Add(Look(file, reader)));
        var first = parts[0];
        foreach (var part in parts)
            CheckAlike(first, part);
        Headers = [.. first.Fields.Select(field => field.Name.Trim())];
        for (var column = 0; column < Headers.Length; column++)
            Declare(column, Settle(first.Fields[column]), null);
        LikelyRows = parts.Sum(part => part.Rows);
        Description =
            first.File.Relative.Length == 0
                ? "Parquet"
                : $"a Parquet data set with {parts.Count:N0} part{(parts.Count == 1 ? "" : "s")}";
    }

    /// <summary>A column of a part.</summary>
    /// <param name="Name">Its name in the schema.</param>
    /// <param name="Leaf">Its place among the file's columns; null if it is nested, or a partition key.</param>
    /// <param name="IsDate">It holds dates or timestamps.</param>
    /// <param name="Constant">The value of a partition key.</param>
    private sealed record Field(string Name, int? Leaf, bool IsDate = false, string? Constant = null)
    {
        /// <summary>Null unless its writer calls it categories.</summary>
        public (bool IsOrdered, bool IsText)? Categories { get; init; }
    }

    private sealed record Part(ParquetPart File, List<Field> Fields, long Rows);

    public static TableSource OpenFile(string path)
    {
        var source = new ParquetSource(path, [new ParquetPart(path, "")]);
        if (Path.GetFileName(Path.GetDirectoryName(path)) is { } folder && folder.Contains('='))
        {
            source.Warn(
                $"{source.Name} lies in {CellText.Show(folder)}, so it may be one part of a data set. "
                    + "To analyse all parts, give the data set's folder as the file."
            );
        }

        return source;
    }

    public static TableSource OpenFolder(string path) => new ParquetSource(path, ParquetParts.In(path));

    public override string PlaceOfRow(int row)
    {
        var (at, within) = (0, (long)row);
        for (; at < parts.Count - 1 && within >= parts[at].Rows; at++)
            within -= parts[at].Rows;
        return $"{NameOf(parts[at].File)}, row {within + 1}";
    }

    protected override void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation)
    {
        foreach (var part in parts)
        {
            var fields = InOrderOf(parts[0], part);
            WithReader(part.File, reader =>
            {
                for (var index = 0; index < reader.FileMetaData.NumRowGroups; index++)
                {
                    using var group = reader.RowGroup(index);
                    for (var column = 0; column < buffers.Length; column++)
                    {
                        if (buffers[column] is { } buffer)
                        {
                            if (index == 0 && fields[column] is { Leaf: { } leaf, Name: var name })
                                Plainly("", () => categories.GetValueOrDefault(name)?.ReadOrder(part.File.Path, leaf));
                            Plainly($"column {CellText.Show(fields[column].Name)}: ", () =>
                                ReadColumn(group, fields[column], buffer, cancellation)
                            );
                        }
                    }
                }
            });
        }
    }

    private static List<Field> InOrderOf(Part first, Part part)
    {
        var byName = part.Fields.GroupBy(field => field.Name).ToDictionary(group => group.Key, group => new Queue<Field>(group));
        return first.Fields.ConvertAll(field => byName[field.Name].Dequeue());
    }

    // The library puts the name of a C++ type around its messages.
    private static void Plainly(string place, Action step)
    {
        try
        {
            step();
        }
        catch (ParquetException failure)
        {
            throw new InvalidDataException(place + failure.Message.Split("(message: '", 2)[^1].TrimEnd(')', '\''), failure);
        }
    }

    private Settled? Settle(Field field)
    {
        if (
            field.IsDate
            || field.Categories is not var (isOrdered, isText)
            || !parts.TrueForAll(part =>
                part.Fields.Exists(other => other.Name == field.Name && other.Categories == field.Categories)
            )
        )
        {
            return field.IsDate ? Settled.Dates : null;
        }

        var settled = isText ? (categories[field.Name] = new ParquetCategories()).Settled : Settled.Coded(NumberText.Format);
        return settled with { IsOrdered = isOrdered };
    }

    private string NameOf(ParquetPart file) => file.Relative.Length == 0 ? Name : $"{Name}/{file.Relative}";

    private void WithReader(ParquetPart file, Action<ParquetFileReader> use) =>
        Decode(
            () =>
            {
                using var properties = Properties();
                Plainly("", () =>
                {
                    using var reader = new ParquetFileReader(file.Path, properties);
                    use(reader);
                });
            },
            NameOf(file)
        );

    private ReaderProperties Properties()
    {
        try
        {
            var properties = ReaderProperties.GetDefaultReaderProperties();
            properties.EnablePageChecksumVerification();
            properties.EnableBufferedStream();
            return properties;
        }
        catch (DllNotFoundException)
        {
            throw new InputException($"{Name}: is Parquet, whose library does not load on this system. Save the table as CSV.");
        }
    }

    private Part Look(ParquetPart file, ParquetFileReader reader)
    {
        var metadata = reader.FileMetaData;
        var (fields, declared) = (new List<Field>(), ParquetCategories.Declared(metadata));
        for (var leaf = 0; leaf < metadata.NumColumns; leaf++)
        {
            var column = metadata.Schema.Column(leaf);
            using var path = column.Path;
            var names = path.ToDotVector();
            var isText = column.PhysicalType == PhysicalType.ByteArray;
            (bool, bool)? kind = declared.TryGetValue(names[0], out var given) && given.IsText == isText ? given : null;
            if (names.Length == 1 && column.MaxRepetitionLevel == 0)
                fields.Add(new Field(names[0], leaf, ParquetColumn.IsDate(column)) { Categories = kind });
            else if (fields is not [.., { Leaf: null } last] || last.Name != names[0])
                fields.Add(new Field(names[0], null));
        }

        foreach (var (key, value) in file.Partitions)
        {
            if (!fields.Exists(field => field.Name == key))
                fields.Add(new Field(key, null, Constant: value));
        }

        return new Part(file, fields, CountRows(NameOf(file), reader));
    }

    private static long CountRows(string name, ParquetFileReader reader)
    {
        var (rows, bytes) = (0L, 0.0);
        for (var index = 0; index < reader.FileMetaData.NumRowGroups; index++)
        {
            using var group = reader.RowGroup(index);
            if (group.MetaData.NumRows is < 0 or > DataLimits.Rows)
                throw new InvalidDataException($"a row group has {group.MetaData.NumRows} rows");
            (rows, bytes) = (rows + group.MetaData.NumRows, Math.Max(bytes, group.MetaData.TotalByteSize));
        }

        if (bytes > DataLimits.UnpackedBytes)
        {
            throw new InputException(
                $"{name}: a row group unpacks to more than the limit of {DataLimits.UnpackedBytes >> 30} GB. Save it with smaller ones."
            );
        }
        return rows;
    }

    private void CheckAlike(Part first, Part part)
    {
        static IEnumerable<(string Name, bool IsDate)> Shape(Part part) =>
            part.Fields.Select(field => (field.Name, field.IsDate));

        var odd = Shape(first)
            .Except(Shape(part))
            .Concat(Shape(part).Except(Shape(first)))
            .Select(field => field.Name)
            .Distinct()
            .ToList();
        if (odd.Count > 0)
        {
            throw new InputException(
                $"{NameOf(part.File)}: differs from {first.File.Relative} in the name or type of the columns {CellText.ShowSome(odd)}. "
                    + "Name the data file, or keep only the parts of one data set in the folder."
            );
        }
    }

    private void ReadColumn(RowGroupReader group, Field field, CellBuffer buffer, CancellationToken cancellation)
    {
        var rows = group.MetaData.NumRows;
        if (field.Constant is { } constant)
        {
            for (var row = 0; row < rows; row++)
                buffer.AddText(constant);
            return;
        }

        using var reader = field.Leaf is { } leaf ? group.Column(leaf) : null;
        if (
            reader is null
            || !new ParquetColumn(reader, rows, buffer, categories.GetValueOrDefault(field.Name), cancellation).TryRead()
        )
        {
            throw new InputException(
                $"{Name}, column {CellText.Show(field.Name)}: holds something other than numbers, text or dates, such as lists. List it under 'exclude'."
            );
        }
    }
}

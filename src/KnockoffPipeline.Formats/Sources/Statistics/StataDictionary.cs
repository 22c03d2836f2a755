namespace KnockoffPipeline.Formats;

internal enum StataType
{
    Text,
    LongText,
    Byte,
    Int,
    Long,
    Float,
    Double,
}

/// <summary>A variable of a Stata file, with its texts still in the file's encoding.</summary>
internal sealed record StataVariable(StataType Type, int Width, byte[] Name, byte[] Format, byte[] LabelSet, byte[] Label);

/// <summary>
/// All of a .dta file but its rows, after Stata's <c>help dta</c>. Formats 110 to 115 have the parts of 117 to 119 in
/// the same order, without the tags around them.
/// </summary>
internal sealed class StataDictionary
{
    private readonly ByteReader reader;
    private readonly bool tagged;

    public StataDictionary(ByteReader reader, string file, Action<long> checkColumns)
    {
        this.reader = reader;
        tagged = reader.Take("<stata_dta><header><release>");
        Release = tagged ? (int.TryParse(reader.Bytes(3), out var release) ? release : 0) : (int)reader.Unsigned(1);
        if (tagged ? Release is < 117 or > 119 : Release is < 110 or > 115)
        {
            throw new InputException(
                $"{file}: is in Stata's format {Release}, and formats 110 to 119 can be read. "
                    + "Save it in Stata with: saveold \"data.dta\", version(14)"
            );
        }

        var (columns, rows) = tagged ? ReadTaggedHeader() : ReadOldHeader();
        checkColumns(columns);
        Variables = ReadVariables((int)columns);
        SkipCharacteristics();
        RowBytes = Variables.Sum(variable => variable.Width);
        Tag("<data>");
        Rows = reader.Count(rows, RowBytes);
        DataAt = reader.Position;
        reader.Skip((long)Rows * RowBytes);
        Tag("</data><strls>");
        while (tagged && reader.Take("GSO"))
            NoteLongText();
        Tag("</strls><value_labels>");
        while (tagged ? reader.Take("<lbl>") : reader.Left > 0)
            ReadLabelSet();
        Tag("</value_labels></stata_dta>");
    }

    public int Release { get; }

    public List<StataVariable> Variables { get; }

    public int Rows { get; }

    public int RowBytes { get; }

    public long DataAt { get; }

    /// <summary>Where each strL stands, by the variable and the observation that first held it.</summary>
    public Dictionary<(long Variable, long Row), (long At, long Length)> LongTexts { get; } = [];

    public List<(byte[] Name, List<(int Code, ReadOnlyMemory<byte> Label)> Labels)> LabelSets { get; } = [];

    private int NameBytes => Release >= 118 ? 129 : 33;

    private void Tag(string tag)
    {
        if (tagged)
            reader.Expect(tag);
    }

    private (long Columns, long Rows) ReadOldHeader()
    {
        reader.BigEndian = reader.Bytes(3)[0] == 1;
        var size = (reader.Unsigned(2), reader.Unsigned(4));
        reader.Skip(81 + 18);
        return size;
    }

    private (long Columns, long Rows) ReadTaggedHeader()
    {
        Tag("</release><byteorder>");
        reader.BigEndian = reader.Take("MSF");
        Tag(reader.BigEndian ? "</byteorder><K>" : "LSF</byteorder><K>");
        var columns = reader.Unsigned(Release == 119 ? 4 : 2);
        Tag("</K><N>");
        var rows = reader.Unsigned(Release == 117 ? 4 : 8);
        Tag("</N><label>");
        reader.Skip(reader.Unsigned(Release == 117 ? 1 : 2));
        Tag("</label><timestamp>");
        reader.Skip(reader.Unsigned(1));
        Tag("</timestamp></header><map>");
        reader.Skip(14 * 8);
        Tag("</map>");
        return (columns, rows);
    }

    private List<StataVariable> ReadVariables(int count)
    {
        byte[][] List(string tag, int items, int bytesEach)
        {
            Tag($"<{tag}>");
            byte[][] list = [.. Enumerable.Range(0, items).Select(_ => reader.Bytes(bytesEach))];
            Tag($"</{tag}>");
            return list;
        }

        var types = List("variable_types", count, tagged ? 2 : 1);
        var names = List("varnames", count, NameBytes);
        List("sortlist", count + 1, Release == 119 ? 4 : 2);
        var formats = List(
            "formats",
            count,
            Release <= 113 ? 12
                : Release < 118 ? 49
                : 57
        );
        var sets = List("value_label_names", count, NameBytes);
        var labels = List("variable_labels", count, Release >= 118 ? 321 : 81);
        return
        [
            .. types
                .Select(code => TypeOf((int)reader.Unsigned(code)))
                .Select((type, at) => new StataVariable(type.Type, type.Width, names[at], formats[at], sets[at], labels[at])),
        ];
    }

    // Format 110 has a letter for each type of number, and adds 127 to the length of a text.
    private static int AsInFormat111(int code) => "bilfd".IndexOf((char)code) is >= 0 and var type ? 251 + type : code - 127;

    private (StataType Type, int Width) TypeOf(int code) =>
        (tagged, Release == 110 ? AsInFormat111(code) : code) switch
        {
            (false, 251) or (true, 65530) => (StataType.Byte, 1),
            (false, 252) or (true, 65529) => (StataType.Int, 2),
            (false, 253) or (true, 65528) => (StataType.Long, 4),
            (false, 254) or (true, 65527) => (StataType.Float, 4),
            (false, 255) or (true, 65526) => (StataType.Double, 8),
            (true, 32768) => (StataType.LongText, 8),
            (_, >= 1 and <= 2045 and var width) => (StataType.Text, width),
            _ => throw new InvalidDataException($"{code} is no type of variable"),
        };

    private void SkipCharacteristics()
    {
        Tag("<characteristics>");
        while (tagged ? reader.Take("<ch>") : reader.Unsigned(1) != 0)
        {
            reader.Skip(reader.Unsigned(4));
            Tag("</ch>");
        }

        Tag("</characteristics>");
        reader.Skip(tagged ? 0 : 4);
    }

    private void NoteLongText()
    {
        var key = (reader.Unsigned(4), reader.Unsigned(Release == 117 ? 4 : 8));
        reader.Skip(1);
        var length = reader.Unsigned(4);
        LongTexts[key] = (reader.Position, length);
        reader.Skip(length);
    }

    private void ReadLabelSet()
    {
        var length = reader.Unsigned(4);
        var name = reader.Bytes(NameBytes);
        reader.Skip(3);
        var (count, textBytes) = (reader.Count(reader.Unsigned(4), 8), reader.Unsigned(4));

        // Without tags, only this shows rows that the header does not count.
        if (!tagged && length != 8 + (8L * count) + textBytes)
            throw new InvalidDataException("its value labels are damaged");
        int[] offsets = [.. Enumerable.Range(0, count).Select(_ => reader.Int32())];
        int[] codes = [.. Enumerable.Range(0, count).Select(_ => reader.Int32())];
        ReadOnlyMemory<byte> text = reader.Bytes(textBytes);
        if (offsets.Any(offset => offset < 0 || offset > text.Length))
            throw new InvalidDataException("its value labels are damaged");
        LabelSets.Add((name, [.. codes.Zip(offsets, (code, offset) => (code, text[offset..]))]));
        Tag("</lbl>");
    }
}

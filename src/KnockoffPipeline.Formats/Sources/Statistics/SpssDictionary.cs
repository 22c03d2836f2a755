using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>All that stands before the rows of an SPSS system file, after the description of the format that comes with PSPP.</summary>
internal sealed class SpssDictionary
{
    private const int BytesASegment = 252;
    private readonly ByteReader reader;
    private readonly Dictionary<int, SpssVariable> bySlot = [];
    private readonly List<(int Kind, byte[] Content)> extensions = [];

    public SpssDictionary(ByteReader reader)
    {
        this.reader = reader;
        reader.Skip(64);
        reader.BigEndian = reader.Int32() is not (2 or 3);
        reader.Skip(4);
        Compression = reader.Int32();
        var weightSlot = reader.Int32() - 1;
        Rows = reader.Int32();
        Bias = reader.Double(reader.Bytes(8));
        reader.Skip(84);
        while (reader.Int32() is not 999 and var kind)
            ReadRecord(kind);
        if (InText)
            throw new InvalidDataException("its last variable is damaged");
        reader.Skip(4);
        DataAt = reader.Position;
        Weight = bySlot.GetValueOrDefault(weightSlot);

        // The later kinds use the long names that the earlier give.
        foreach (var (kind, content) in extensions.OrderBy(extension => extension.Kind))
            Extend(kind, content);
    }

    /// <summary>0 for none, 1 for byte codes, and 2 for byte codes in zlib blocks.</summary>
    public int Compression { get; }

    /// <summary>Negative if the writer did not know.</summary>
    public int Rows { get; }

    /// <summary>What a byte code exceeds its number by.</summary>
    public double Bias { get; }

    public double SystemMissing { get; private set; } = double.MinValue;

    public long DataAt { get; }

    /// <summary>The length of a row, in slots of eight bytes.</summary>
    public int Slots { get; private set; }

    public List<SpssVariable> Variables { get; } = [];

    public SpssVariable? Weight { get; }

    public Encoding? Encoding { get; private set; }

    // Whether the next slot still belongs to the last variable.
    private bool InText => Variables is [.., var last] && Slots < last.Slot + ((last.Pieces[0].Length + 7) / 8);

    // Names are matched as bytes, since the encoding may come last.
    private static string Key(ReadOnlySpan<byte> name) => Encoding.Latin1.GetString(name).TrimEnd(' ', '\0');

    private static IEnumerable<string[]> Pairs(byte[] content) =>
        Key(content).Split('\t', '\0').Select(pair => pair.Split('=', 2)).Where(pair => pair.Length == 2);

    private void ReadRecord(int kind)
    {
        switch (kind)
        {
            case 2:
                ReadVariable();
                break;
            case 3:
                ReadValueLabels();
                break;
            case 6:
                reader.Skip(80L * reader.Int32());
                break;
            case 7:
                extensions.Add((reader.Int32(), reader.Bytes((long)reader.Int32() * reader.Int32())));
                break;
            default:
                throw new InvalidDataException($"{kind} is no kind of record");
        }
    }

    // Text has a further record, of width -1, for each slot after its first.
    private void ReadVariable()
    {
        var (width, labelled, missing, format) = (reader.Int32(), reader.Int32(), reader.Int32(), reader.Int32());
        var inText = InText;
        if (width is < -1 or > 255 || inText != (width == -1) || labelled is not (0 or 1) || missing is < -3 or -1 or > 3)
            throw new InvalidDataException($"the record of variable {Variables.Count + 1} is damaged");
        reader.Skip(4);
        var name = reader.Bytes(8);
        var label = reader.Bytes(labelled == 1 ? reader.Int32() : 0);
        reader.Skip(-label.Length & 3);
        var variable = new SpssVariable(name, Slots++, width)
        {
            Format = (format >> 16) & 0xFF,
            Label = label,
            MissingRange = missing < 0 ? (reader.Double(reader.Bytes(8)), reader.Double(reader.Bytes(8))) : null,
        };
        for (var left = missing < 0 ? -missing - 2 : missing; left > 0; left--)
            variable.MissingValues.Add(reader.Bytes(8));
        if (!inText)
            Variables.Add(bySlot[variable.Slot] = variable);
    }

    private void ReadValueLabels()
    {
        var labels = new List<(byte[] Value, byte[] Label)>();
        for (var left = reader.Count(reader.Int32(), 16); left > 0; left--)
        {
            labels.Add((reader.Bytes(8), reader.Bytes(reader.Unsigned(1))));
            reader.Skip(-(labels[^1].Label.Length + 1) & 7);
        }

        if (reader.Int32() != 4)
            throw new InvalidDataException("its value labels are damaged");
        for (var left = reader.Count(reader.Int32(), 4); left > 0; left--)
        {
            if (bySlot.TryGetValue(reader.Int32() - 1, out var variable))
                variable.ValueLabels = labels;
        }
    }

    private void Extend(int kind, byte[] content)
    {
        switch (kind)
        {
            // Code pages 2 and 3 mean ASCII, and old versions wrote them whatever the text was.
            case 3 when content.Length >= 32 && reader.Unsigned(content.AsSpan(28, 4)) is > 4 and var page:
                Encoding = Encodings.Find($"{page}");
                break;
            case 4 when content.Length >= 8:
                SystemMissing = reader.Double(content);
                break;
            case 13:
                var byShortName = Variables.ToLookup(variable => Key(variable.ShortName), StringComparer.OrdinalIgnoreCase);
                foreach (var pair in Pairs(content))
                    byShortName[pair[0]].FirstOrDefault()?.Name = Encoding.Latin1.GetBytes(pair[1]);
                break;
            case 14:
                JoinSegments(Pairs(content).ToLookup(pair => pair[0], pair => pair[1], StringComparer.OrdinalIgnoreCase));
                break;
            case 20:
                Encoding = Encodings.Find(Key(content)) ?? Encoding;
                break;
            case 21 or 22:
                ReadLongTextValues(
                    new ByteReader(new MemoryStream(content)) { BigEndian = reader.BigEndian },
                    labels: kind == 21
                );
                break;
        }
    }

    private void JoinSegments(ILookup<string, string> widths)
    {
        for (var index = 0; index < Variables.Count; index++)
        {
            if (!int.TryParse(widths[Key(Variables[index].ShortName)].FirstOrDefault(), out var width) || width < 256)
                continue;
            var further = (width - 1) / BytesASegment;
            if (further >= Variables.Count - index || Variables.GetRange(index, further + 1).Exists(segment => !segment.IsText))
                throw new InvalidDataException("a long text lacks its segments");
            Variables[index].Pieces.AddRange(Variables.GetRange(index + 1, further).Select(segment => segment.Pieces[0]));
            Variables.RemoveRange(index + 1, further);
        }
    }

    private void ReadLongTextValues(ByteReader content, bool labels)
    {
        var byName = Variables.ToLookup(variable => Key(variable.Name), StringComparer.OrdinalIgnoreCase);
        byte[] Counted() => content.Bytes(content.Int32());
        while (content.Left > 0)
        {
            var variable = byName[Key(Counted())].FirstOrDefault();
            if (labels)
            {
                content.Skip(4);
                var list = Enumerable.Range(0, content.Count(content.Int32(), 8)).Select(_ => (Counted(), Counted())).ToList();
                variable?.ValueLabels = list;
                continue;
            }

            var (count, length) = (content.Unsigned(1), content.Int32());
            for (var index = 0; index < count; index++)
            {
                // Some writers repeat the length before each value.
                if (index > 0 && content.Int32() != length)
                    content.Position -= 4;
                var value = content.Bytes(length);
                variable?.MissingValues.Add(value);
            }
        }
    }
}

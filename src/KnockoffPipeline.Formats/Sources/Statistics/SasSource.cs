using System.Buffers.Binary;
using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>One data set of a SAS transport file, of version 5 or 8, after SAS's paper TS-140. It comes in records of 80 bytes.</summary>
internal sealed class SasSource : StatisticsSource
{
    private const int Record = 80;
    private const string Heading = "HEADER RECORD*******";
    private static readonly string[] Moments = (
        "DATETIME DATEAMPM MDYAMPM NLDATM DTDATE DTMONYY DTWKDATX DTYEAR DTYYQC E8601DT E8601DN E8601DZ E8601DX "
        + "B8601DT B8601DN B8601DZ B8601DX IS8601DT IS8601DN IS8601DZ"
    ).Split(' ');
    private static readonly string[] Days =
        "DATE YYMM MMDDYY DDMMYY MMYY MONYY YYMON YYQ WEEKDAT WORDDAT JULIAN NLDATE E8601DA B8601DA IS8601DA".Split(' ');
    private readonly List<Variable> variables = [];
    private long dataAt;
    private int rowBytes;

    private SasSource(string path, LoadSettings load, CancellationToken cancellation)
        : base(path, "a SAS transport file", load) => Decode(() => ReadDictionary(load.Sheet, cancellation));

    private sealed record Variable(bool IsText, int Width, string Name, string Label, string Format)
    {
        /// <summary>How many of its units make a day; null if it holds no dates.</summary>
        public double? PerDay { get; init; }

        /// <summary>A date as days since 1970-01-01, and any other number as it is.</summary>
        public double Since1970(double value) => PerDay is { } perDay ? (value - (DaysFrom1960 * perDay)) / perDay : value;
    }

    private sealed record Member(string Name, long Start, long End);

    public static bool Opens(ReadOnlySpan<byte> start) => start.StartsWith("HEADER RECORD*******LIB"u8);

    public static TableSource Open(string path, LoadSettings load, CancellationToken cancellation) =>
        new SasSource(path, load, cancellation);

    protected override void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation)
    {
        var bytes = new byte[rowBytes];
        Reader.Position = dataAt;
        for (var row = 0; row < LikelyRows; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            Stream.ReadExactly(bytes);
            for (int column = 0, at = 0; column < buffers.Length; at += variables[column++].Width)
            {
                var variable = variables[column];
                var cell = bytes.AsSpan(at, variable.Width);
                if (variable.IsText)
                    buffers[column]?.AddText(Text(cell));
                else
                    buffers[column]?.AddNumber(variable.Since1970(Number(cell)));
            }
        }
    }

    // IBM's floating point: a sign, a power of 16 in excess of 64, and a fraction of up to 56 bits. A missing value
    // has a point, an underscore or a letter before a fraction of zero.
    private static double Number(ReadOnlySpan<byte> cell)
    {
        var fraction = 0L;
        for (var at = 1; at < 8; at++)
            fraction = (fraction << 8) | (at < cell.Length ? cell[at] : 0L);
        if (fraction == 0)
            return (char)cell[0] is '.' or '_' or (>= 'A' and <= 'Z') ? double.NaN : 0;
        return Math.ScaleB(cell[0] < 0x80 ? fraction : -fraction, (4 * ((cell[0] & 0x7F) - 64)) - 56);
    }

    private static double? UnitsPerDay(string format)
    {
        bool Among(string[] starts) => starts.Any(start => format.StartsWith(start, StringComparison.OrdinalIgnoreCase));

        // The European formats start with EUR or a language, as in EURDFDT and DEUDFMY.
        var european = format.ToUpperInvariant() is [_, _, _, 'D', 'F', .. var kind]
            ? kind.TrimEnd("0123456789.".ToCharArray())
            : "";
        return Among(Moments) || european == "DT" ? SecondsADay
            : Among(Days) || european is "DD" or "DE" or "MY" or "WDX" or "WKX" ? 1
            : null;
    }

    private static bool Heads(ReadOnlySpan<byte> record, string kind) =>
        Ascii.Equals(record[..(Heading.Length + kind.Length)], Heading + kind);

    private static int NumberIn(ReadOnlySpan<byte> digits) =>
        int.TryParse(digits, out var number) ? number : throw new InvalidDataException("a header lacks its count");

    private void ReadDictionary(string? wanted, CancellationToken cancellation)
    {
        Reader.BigEndian = true;
        if (Stream.Length % Record != 0)
            throw new EndOfStreamException();
        var member = Choose(FindMembers(cancellation), wanted);
        Reader.Position = member.Start;
        var head = Reader.Bytes(Record);
        var (longNames, entryBytes) = (Heads(head, "MEMBV8"), NumberIn(head.AsSpan(74, 4)));
        Reader.Skip(3 * Record);
        head = Reader.Bytes(Record);
        if (!Heads(head, "NAM") || entryBytes is not (136 or 140))
            throw new InvalidDataException("its list of variables is not where it belongs");
        var count = NumberIn(head.AsSpan(48, 10));
        CheckColumns(count);
        while (variables.Count < count)
            variables.Add(ReadVariable(Reader.Bytes(entryBytes), longNames));
        head = NextRecord();
        if (Heads(head, "LABELV"))
        {
            ReadLongLabels(
                NumberIn(
                    head.AsSpan(48, 30).Trim((byte)' ') is { Length: 30 } zeroFilled ? zeroFilled[..5] : head.AsSpan(48, 30)
                ),
                Heads(head, "LABELV9")
            );
            head = NextRecord();
        }

        if (!Heads(head, "OBS"))
            throw new InvalidDataException("its rows are not where they belong");
        (dataAt, rowBytes) = (Reader.Position, variables.Sum(variable => variable.Width));
        LikelyRows = CountRows(member.End);
        Headers = [.. variables.Select(variable => variable.Name)];
        for (var column = 0; column < count; column++)
        {
            var variable = variables[column] = variables[column] with { PerDay = UnitsPerDay(variables[column].Format) };
            Declare(
                column,
                variable.IsText ? null
                    : variable.PerDay is null ? Settled.Numbers
                    : Settled.Dates,
                variable.Label
            );
        }

        Description = $"the data set {CellText.Show(member.Name)} of a SAS transport file (version {(longNames ? 8 : 5)})";
    }

    // Nothing gives the length of a data set: it ends where the next begins.
    private List<Member> FindMembers(CancellationToken cancellation)
    {
        var members = new List<Member>();
        var record = new byte[Record];
        for (var at = 0L; Stream.ReadAtLeast(record, Record, throwOnEndOfStream: false) == Record; at += Record)
        {
            cancellation.ThrowIfCancellationRequested();
            if (record[0] != 'H' || !Heads(record, "MEMB"))
                continue;
            if (members.Count > 0)
                members[^1] = members[^1] with { End = at };
            Reader.Skip(Record + 8);
            members.Add(new Member(Text(Reader.Bytes(Heads(record, "MEMBV8") ? 32 : 8)), at, Stream.Length));
            Reader.Position = at + Record;
        }

        return members;
    }

    private Member Choose(List<Member> members, string? wanted)
    {
        if (members.Count == 0)
            throw new InvalidDataException("it holds no data set");
        if (wanted is null && members.Count == 1)
            return members[0];
        return members.Find(member => wanted is not null && CellText.Alike(member.Name, wanted))
            ?? throw new InputException(
                $"{Name}: holds the data sets {CellText.ShowSome(members.ConvertAll(member => member.Name), 20)}. Name one of them with 'sheet'."
            );
    }

    private Variable ReadVariable(ReadOnlySpan<byte> entry, bool longNames)
    {
        var (type, width) = (BinaryPrimitives.ReadInt16BigEndian(entry), BinaryPrimitives.ReadInt16BigEndian(entry[4..]));
        if ((type, width) is not ((1, >= 2 and <= 8) or (2, >= 1)))
            throw new InvalidDataException($"variable {variables.Count + 1} has the type {type} and the length {width}");
        var name = longNames && Text(entry[88..120]) is { Length: > 0 } longName ? longName : Text(entry[8..16]);
        return new Variable(type == 2, width, name, Text(entry[16..56]), Text(entry[56..64]));
    }

    private void ReadLongLabels(int count, bool withFormats)
    {
        for (var entry = 0; entry < count; entry++)
        {
            var column = (int)Reader.Unsigned(2) - 1;
            long[] lengths = [.. Enumerable.Range(0, withFormats ? 4 : 2).Select(_ => Reader.Unsigned(2))];
            var texts = Array.ConvertAll(lengths, length => Text(Reader.Bytes(length)));
            var variable = variables.ElementAtOrDefault(column)
                ?? throw new InvalidDataException("a label belongs to no variable");
            string Or(int index, string otherwise) => texts.ElementAtOrDefault(index) is { Length: > 0 } text ? text : otherwise;
            variables[column] = variable with
            {
                Name = Or(0, variable.Name),
                Label = Or(1, variable.Label),
                Format = Or(2, variable.Format),
            };
        }
    }

    private byte[] NextRecord()
    {
        Reader.Skip((Record - (Reader.Position % Record)) % Record);
        return Reader.Bytes(Record);
    }

    // Blanks fill the last record, and may be as long as several short rows.
    private long CountRows(long end)
    {
        if (end < dataAt)
            throw new InvalidDataException("its rows are not where they belong");
        Reader.Position = Math.Max(dataAt, end - Record + 1);
        var tail = Reader.Bytes(end - Reader.Position);
        var filled = end - dataAt - (tail.Length - tail.AsSpan().TrimEnd((byte)' ').Length);
        var rows = (filled + rowBytes - 1) / rowBytes;
        return rows * rowBytes <= end - dataAt ? rows : throw new EndOfStreamException();
    }
}

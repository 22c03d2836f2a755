using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>A Stata file. Each type keeps its largest values for the missing ones, . and .a to .z.</summary>
internal sealed class StataSource : StatisticsSource
{
    private static readonly double LeastMissingFloat = Math.ScaleB(1, 127);
    private static readonly double LeastMissingDouble = Math.ScaleB(1, 1023);
    private StataDictionary dictionary = null!;
    private Func<double, double>?[] toDays = [];
    private int? variableBytes;

    private StataSource(string path, LoadSettings load)
        : base(path, "a Stata file", load) => Decode(ReadDictionary);

    public static bool Opens(ReadOnlySpan<byte> start) =>
        start.StartsWith("<stata_dta>"u8) || start is [>= 102 and <= 115, <= 2, 1, ..];

    public static TableSource Open(string path, LoadSettings load) => new StataSource(path, load);

    protected override void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation)
    {
        var variables = dictionary.Variables;
        var longTexts = new Dictionary<(long, long), string>();
        var bytes = new byte[dictionary.RowBytes];
        Reader.Position = dictionary.DataAt;
        for (var row = 0; row < dictionary.Rows; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            Stream.ReadExactly(bytes);
            for (int column = 0, at = 0; column < buffers.Length; at += variables[column++].Width)
            {
                if (buffers[column] is not { } buffer)
                    continue;
                var cell = bytes.AsSpan(at, variables[column].Width);
                var type = variables[column].Type;
                if (type is StataType.Text or StataType.LongText)
                    buffer.AddText(type == StataType.Text ? Text(cell) : LongText(cell, longTexts, row, column));
                else if (Number(type, cell) is var value)
                    buffer.AddNumber(toDays[column] is { } convert && double.IsFinite(value) ? convert(value) : value);
            }
        }
    }

    // Weeks, months, quarters and half-years become their first days. Leap seconds (%tC) are not taken out.
    private static Func<double, double>? DateScale(string format) =>
        format.TrimStart('%', '-') switch
        {
            ['d', ..] or ['t', 'd', ..] => days => days - DaysFrom1960,
            ['t', 'c' or 'C', ..] => milliseconds => ((milliseconds / 1000) - (DaysFrom1960 * SecondsADay)) / SecondsADay,
            ['t', 'w', ..] => weeks => MonthStart(12 * Math.Floor(weeks / 52)) + (7 * (weeks - (52 * Math.Floor(weeks / 52)))),
            ['t', 'm', ..] => MonthStart,
            ['t', 'q', ..] => quarters => MonthStart(3 * quarters),
            ['t', 'h', ..] => halves => MonthStart(6 * halves),
            _ => null,
        };

    private static double MonthStart(double since1960) =>
        since1960 is > -23_000 and < 96_000
            ? (new DateTime(1960, 1, 1).AddMonths((int)Math.Floor(since1960)) - DateTime.UnixEpoch).TotalDays
            : throw new InvalidDataException($"a date lies {since1960} months from 1960");

    private void ReadDictionary()
    {
        dictionary = new StataDictionary(Reader, Name, CheckColumns);
        OwnEncoding = dictionary.Release >= 118 ? Encoding.UTF8 : null;
        var sets = new Dictionary<string, Settled>();
        foreach (var (name, labels) in dictionary.LabelSets)
        {
            var byCode = new Dictionary<double, ReadOnlyMemory<byte>>();
            labels.ForEach(label => byCode[label.Code] = label.Label);
            var texts = new Dictionary<double, string>();
            sets[Text(name)] = Settled.Coded(code =>
                texts.GetValueOrDefault(code) ?? (byCode.TryGetValue(code, out var label) ? texts[code] = Text(label.Span) : null)
            );
        }

        var variables = dictionary.Variables;
        Headers = [.. variables.Select(variable => Text(variable.Name))];
        toDays = [.. variables.Select(variable => DateScale(Text(variable.Format)))];
        foreach (var (column, variable) in variables.Index())
        {
            var settled =
                variable.Type is StataType.Text or StataType.LongText ? null
                : toDays[column] is not null ? Settled.Dates
                : sets.GetValueOrDefault(Text(variable.LabelSet), Settled.Numbers);
            Declare(column, settled, Text(variable.Label));
        }

        LikelyRows = dictionary.Rows;
        Description = $"a Stata file (format {dictionary.Release})";
    }

    private double Number(StataType type, ReadOnlySpan<byte> cell)
    {
        var bits = Reader.Signed(cell);
        var lettered = dictionary.Release >= 113 ? 26 : 0;
        var (value, leastMissing) = type switch
        {
            StataType.Byte => (bits, sbyte.MaxValue - lettered),
            StataType.Int => (bits, short.MaxValue - lettered),
            StataType.Long => (bits, int.MaxValue - lettered),
            StataType.Float => (BitConverter.Int32BitsToSingle((int)bits), LeastMissingFloat),
            _ => (BitConverter.Int64BitsToDouble(bits), LeastMissingDouble),
        };
        return value < leastMissing ? value : double.NaN;
    }

    private (long Variable, long Row) KeyOf(ReadOnlySpan<byte> cell, int split) =>
        (Reader.Unsigned(cell[..split]), Reader.Unsigned(cell[split..]));

    // ReadStat, and so haven, writes the strLs of format 119 as those of 118. The first strL shows which way a file has them.
    private int VariableBytes(ReadOnlySpan<byte> first, int row, int column) =>
        dictionary.Release switch
        {
            117 => 4,
            118 => 2,
            _ => KeyOf(first, 2) == (column + 1, row + 1) || !dictionary.LongTexts.ContainsKey(KeyOf(first, 3)) ? 2 : 3,
        };

    private string LongText(ReadOnlySpan<byte> cell, Dictionary<(long, long), string> known, int row, int column)
    {
        if (!cell.ContainsAnyExcept((byte)0))
            return "";
        var key = KeyOf(cell, variableBytes ??= VariableBytes(cell, row, column));
        if (known.TryGetValue(key, out var text))
            return text;
        if (!dictionary.LongTexts.TryGetValue(key, out var place))
            throw new InvalidDataException($"the text of row {row + 1}, column {CellText.Show(Headers[column])} is lost");
        if (place.Length > DataLimits.CellLength + 1)
        {
            throw new InputException(
                $"{PlaceOfRow(row)}, column {CellText.Show(Headers[column])}: the cell has {place.Length:N0} bytes, "
                    + $"and the limit is {DataLimits.CellLength:N0}. List the column under 'exclude'."
            );
        }

        var back = Reader.Position;
        Reader.Position = place.At;
        text = known[key] = Text(Reader.Bytes(place.Length));
        Reader.Position = back;
        return text;
    }
}

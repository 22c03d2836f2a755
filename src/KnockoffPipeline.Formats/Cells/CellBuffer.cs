using System.Globalization;
using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Formats;

/// <summary>A cell's text and the first row, from 0, that holds it.</summary>
internal sealed class Word(string text, int row)
{
    public string Text { get; } = text;

    public int Row { get; } = row;

    /// <summary>The number of cells that hold it.</summary>
    public int Count { get; set; } = 1;
}

/// <summary>
/// One column as it is read, before its type is known. It holds one double a row and no string but the distinct
/// words: a cell with a word is a NaN whose low bits number that word.
/// </summary>
internal sealed class CellBuffer
{
    private const long WordTag = 0x7FFC_0000_0000_0000;
    private readonly SpilledValues? spilled;
    private readonly char? decimalMark;
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> wordNumbers = new Dictionary<string, int>(
        StringComparer.Ordinal
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly Word?[] firstWithMarks = new Word?[(int)Marks.CommaOrThousands + 1];

    // All rows, or those that are still to be spilled.
    private double[] values;
    private int filled;
    private char? unit;

    // A bit for each kind of marks that has been noted already and is read at face value.
    private int routineMarks;

    /// <param name="capacity">The likely number of rows.</param>
    /// <param name="asText">Every cell is a word, however it looks.</param>
    /// <param name="decimalMark">Null takes either mark as decimal, and notes which were seen.</param>
    /// <param name="spill">Takes the values, if they are not to stay in memory.</param>
    public CellBuffer(int capacity, bool asText, char? decimalMark, SpillFile? spill = null)
    {
        values = GC.AllocateUninitializedArray<double>(spill?.ChunkRows ?? capacity);
        (AsText, this.decimalMark, spilled) = (asText, decimalMark, spill is null ? null : new SpilledValues(spill));
    }

    public bool AsText { get; }

    /// <summary>Whether 12.3 p is read as 12.3.</summary>
    public bool DropsFlags { get; init; }

    public int Rows => filled + (spilled?.Length ?? 0);

    public List<Word> Words { get; } = [];

    /// <summary>The first number with a currency or percent sign, and how many have it.</summary>
    public Word? WithUnit { get; private set; }

    /// <summary>The first number with leading zeros or too many digits.</summary>
    public Word? FirstCode { get; private set; }

    /// <summary>Whether formatting the numbers would not give their cells back.</summary>
    public bool LostSpelling => firstWithMarks.Skip(1).Any(word => word is not null);

    /// <summary>The index in <see cref="Words"/> that a value stands for, or -1.</summary>
    public static int WordIndex(double value)
    {
        var bits = BitConverter.DoubleToInt64Bits(value);
        return bits >> 32 == WordTag >> 32 ? (int)bits : -1;
    }

    public Word? FirstWith(Marks marks) => firstWithMarks[(int)marks];

    /// <summary>Gets its memory ready, if all the likely rows will come.</summary>
    public void ExpectRows() => FreshMemory.Expect(values);

    /// <summary>The rows read. No more can be added.</summary>
    public ValueStore TakeValues()
    {
        Array.Resize(ref values, filled);
        if (spilled is null)
            return ValueStore.Of(values);
        spilled.Append(values);
        (values, filled) = ([], 0);
        return spilled;
    }

    /// <summary>Whether plain numbers with these kinds of marks, a bit for each, have nothing new to say about the column.</summary>
    public bool TakesAtFaceValue(int kindsOfMarks) => !AsText && (kindsOfMarks & ~routineMarks) == 0;

    /// <summary>Adds numbers that it takes at face value, and NaN for empty cells.</summary>
    public void AddPlain(ReadOnlySpan<double> numbers)
    {
        while (!numbers.IsEmpty)
        {
            if (filled == values.Length)
                MakeRoom();
            var count = Math.Min(numbers.Length, values.Length - filled);
            numbers[..count].CopyTo(values.AsSpan(filled));
            numbers = numbers[count..];
            filled += count;
        }
    }

    public void AddText(ReadOnlySpan<char> cell)
    {
        if (
            routineMarks != 0
            && PlainDecimal.TryParse(cell, out var value, out var marks)
            && ((routineMarks >> (int)marks) & 1) != 0
        )
        {
            Append(value);
        }
        else
        {
            Append(Interpret(cell));
        }
    }

    public void AddNumber(double value)
    {
        if (double.IsNaN(value))
            Append(double.NaN);
        else
            Append(AsText || double.IsInfinity(value) ? Intern(NumberText.Format(value)) : value);
    }

    /// <summary>As text it keeps every digit, as an id must.</summary>
    public void AddWhole(long value) => Append(AsText ? Intern(value.ToString(CultureInfo.InvariantCulture)) : value);

    /// <summary>As text it has only the digits of single precision.</summary>
    public void AddSingle(float value)
    {
        if (AsText && float.IsFinite(value))
            AddText(CellText.Of(value));
        else
            AddNumber(value);
    }

    /// <summary>Adds a cell of a workbook or a frame.</summary>
    public void AddValue(object? value)
    {
        if (value is double number)
            AddNumber(number);
        else if (!AsText && value is float or decimal or long or ulong or int or uint or short or ushort or byte or sbyte)
            AddNumber(Convert.ToDouble(value, CultureInfo.InvariantCulture));
        else if (!AsText && value is TimeSpan span)
            AddNumber(span.TotalDays);
        else
            AddText(CellText.Of(value));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(double value)
    {
        if (filled == values.Length)
            MakeRoom();
        values[filled++] = value;
    }

    private void MakeRoom()
    {
        if (spilled is null)
        {
            Array.Resize(ref values, filled + (filled / 4) + 16);
            return;
        }

        spilled.Append(values);
        filled = 0;
    }

    private double Interpret(ReadOnlySpan<char> cell)
    {
        cell = CellText.Trim(cell);
        if (cell.IsEmpty)
            return double.NaN;
        if (wordNumbers.TryGetValue(cell, out var index))
            return Repeat(index);
        if (AsText)
            return Intern(cell);
        if (DropsFlags)
            cell = FlaggedNumbers.WithoutFlag(cell);
        var number = PlainDecimal.TryParse(cell, out var value, out var marks)
            ? new(value, marks, null, false)
            : NumberText.Parse(cell);
        return number is { } spelled && Fits(spelled) ? Note(spelled, cell) : Intern(cell);
    }

    private bool Fits(SpelledNumber number) =>
        (decimalMark, number.Marks) is not (('.', Marks.Comma) or (',', Marks.Point))
        && (number.Unit is null || unit is null || number.Unit == unit);

    private double Note(SpelledNumber number, ReadOnlySpan<char> cell)
    {
        firstWithMarks[(int)number.Marks] ??= new Word(cell.ToString(), Rows);
        if (number.IsCode)
            FirstCode ??= new Word(cell.ToString(), Rows);
        if (number.Unit is not null)
        {
            unit = number.Unit;
            WithUnit ??= new Word(cell.ToString(), Rows) { Count = 0 };
            WithUnit.Count++;
        }

        var thousands = (decimalMark, number.Marks) is ('.', Marks.CommaOrThousands) or (',', Marks.PointOrThousands);
        if (!thousands)
            routineMarks |= 1 << (int)number.Marks;
        var value = thousands ? Math.Round(number.Value * 1000) : number.Value;
        return number.Unit == '%' ? value / 100 : value;
    }

    private double Intern(ReadOnlySpan<char> cell)
    {
        if (wordNumbers.TryGetValue(cell, out var index))
            return Repeat(index);
        var word = new Word(cell.ToString(), Rows);
        wordNumbers.Dictionary.Add(word.Text, Words.Count);
        Words.Add(word);
        return Box(Words.Count - 1);
    }

    private double Repeat(int index)
    {
        Words[index].Count++;
        return Box(index);
    }

    private static double Box(int index) => BitConverter.Int64BitsToDouble(WordTag | (uint)index);
}

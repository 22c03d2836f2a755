using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KnockoffPipeline.Formats;

/// <summary>What the spelling of a number says about the file's decimal mark.</summary>
internal enum Marks
{
    /// <summary>Digits alone, so that the value gives the spelling back.</summary>
    None,

    /// <summary>Says nothing, as 1e5, +1 and 1 000 do.</summary>
    Neutral,

    /// <summary>A number only where the point is the decimal mark: 1.5 or 1,234,567.</summary>
    Point,

    /// <summary>A number only where the comma is.</summary>
    Comma,

    /// <summary>1.234, which may be 1234.</summary>
    PointOrThousands,

    /// <summary>1,234, which may be 1234.</summary>
    CommaOrThousands,
}

/// <summary>The fast path for the numbers that programs write. What it takes, it rounds as <c>double.Parse</c> does.</summary>
internal static class PlainDecimal
{
    private const int MostDigits = 19;
    private const int MostWholeDigits = 15;
    private const ulong LargestExact = 1UL << 53;

    public static ReadOnlySpan<double> PowersOfTen =>
        [
            1e0,
            1e1,
            1e2,
            1e3,
            1e4,
            1e5,
            1e6,
            1e7,
            1e8,
            1e9,
            1e10,
            1e11,
            1e12,
            1e13,
            1e14,
            1e15,
            1e16,
            1e17,
            1e18,
            1e19,
            1e20,
            1e21,
            1e22,
        ];

    /// <summary>Reads -12, 0.5, 1,5 or 1.5e-3, taking either mark as decimal. False leaves the cell to <see cref="NumberText"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParse(ReadOnlySpan<char> text, out double value, out Marks marks)
    {
        (value, marks) = (0, Marks.None);
        if (text.IsEmpty)
            return false;
        var start = text[0] == '-' ? 1 : 0;
        var (at, digits) = (start, 0UL);
        for (; (uint)at < (uint)text.Length && char.IsAsciiDigit(text[at]); at++)
            digits = (digits * 10) + (uint)(text[at] - '0');
        var whole = at - start;
        if (whole is 0 or > MostWholeDigits || (whole > 1 && text[start] == '0'))
            return false;

        var places = 0;
        if (at < text.Length && text[at] is '.' or ',')
        {
            var isPoint = text[at] == '.';
            places = ReadFraction(text[++at..], ref digits);
            at += places;
            if (
                places + whole > MostDigits
                && !(text[start] == '0' && text[(at - places)..at].TrimStart('0').Length <= MostDigits)
            )
            {
                return false;
            }

            marks =
                places == 3 && whole <= 3 && at == text.Length && text[start] != '0'
                    ? (isPoint ? Marks.PointOrThousands : Marks.CommaOrThousands)
                    : (isPoint ? Marks.Point : Marks.Comma);
        }

        if (at < text.Length)
        {
            if (Exponent(text[at..]) is not { } exponent)
                return false;
            places -= exponent;
            marks = marks == Marks.None ? Marks.Neutral : marks;
        }

        if (!TryScale(digits, places, out value))
            return false;

        // Signs come at random, so a branch here would be mispredicted half the time.
        value *= 1 - (2 * start);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadFraction(ReadOnlySpan<char> text, ref ulong digits)
    {
        var at = 0;
        for (; BitConverter.IsLittleEndian && at + 4 <= text.Length; at += 4)
        {
            // Four characters at once. One below '0' borrows, and one above '9' carries, into the bits tested.
            var four = MemoryMarshal.Read<ulong>(MemoryMarshal.AsBytes(text.Slice(at, 4))) - 0x0030_0030_0030_0030;
            if (((four | (four + 0x0006_0006_0006_0006)) & 0xFFF0_FFF0_FFF0_FFF0) != 0)
                break;
            digits = (digits * 10_000) + ((four * 0x03E8_0064_000A_0001) >> 48);
        }

        for (; (uint)at < (uint)text.Length && char.IsAsciiDigit(text[at]); at++)
            digits = (digits * 10) + (uint)(text[at] - '0');
        return at;
    }

    private static int? Exponent(ReadOnlySpan<char> text) =>
        text is ['e' or 'E', '+' or '-', >= '0' and <= '9', >= '0' and <= '9']
            ? (((text[2] - '0') * 10) + (text[3] - '0')) * (text[1] == '-' ? -1 : 1)
            : null;

    // digits / 10^places. One division of two exact doubles rounds correctly (Clinger 1990). Longer digits are split
    // into a double and a rest, and the quotient is corrected by its remainder, unless that lands too near a tie.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryScale(ulong digits, int places, out double value)
    {
        value = 0;
        if ((uint)places >= (uint)PowersOfTen.Length)
            return false;
        var power = PowersOfTen[places];
        if (digits <= LargestExact)
        {
            value = (long)digits / power;
            return true;
        }

        var rest = digits & 0x7FF;
        var high = (long)((digits - rest) >> 1) * 2.0;
        var quotient = high / power;
        var correction = (Math.FusedMultiplyAdd(-quotient, power, high) + (long)rest) / power;
        value = quotient + (correction * (1 + 1e-12));
        return value == quotient + (correction * (1 - 1e-12));
    }
}

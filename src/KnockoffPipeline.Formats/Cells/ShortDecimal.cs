using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KnockoffPipeline.Formats;

/// <summary>Reads a number without an exponent from one 16-byte load, with the value and marks that <see cref="PlainDecimal"/> gives.</summary>
internal static class ShortDecimal
{
    private const int Lanes = 16;

    /// <summary>Reads bytes[start..end], where at least 17 bytes of the array lie before the end. False leaves the cell to others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParse(byte[] bytes, int start, int end, out double value, out Marks marks)
    {
        (value, marks) = (0, Marks.None);
        var minus = bytes[start] == '-' ? 1 : 0;
        var length = end - start - minus;
        if ((uint)(length - 1) >= Lanes || !BitConverter.IsLittleEndian)
            return false;

        // The cell fills the top lanes, and at most one of them holds no digit.
        var window = bytes.AsSpan(end - Lanes - 1, Lanes + 1);
        var zero = Vector128.Create((byte)'0');
        var digits = Vector128.Create<byte>(window[1..]) - zero;
        var others = Vector128.GreaterThan(digits, Vector128.Create((byte)9)).ExtractMostSignificantBits() >> (Lanes - length);
        var (whole, places) = (length, 0);
        var lanes = Vector128<sbyte>.Indices;
        if (others != 0)
        {
            whole = BitOperations.TrailingZeroCount(others);
            places = length - whole - 1;
            var mark = bytes[end - places - 1];
            if ((others & (others - 1)) != 0 || whole == 0 || (mark | 2) != '.')
                return false;
            marks = mark == '.' ? Marks.Point : Marks.Comma;
            if (places == 3 && whole <= 3)
                marks += bytes[start + minus] != '0' ? Marks.PointOrThousands - Marks.Point : 0;

            // The whole part moves up a lane, over the mark.
            var moves = Vector128.LessThan(lanes, Vector128.Create((sbyte)(Lanes - places))).AsByte();
            digits = Vector128.ConditionalSelect(moves, Vector128.Create<byte>(window) - zero, digits);
        }

        if ((whole == Lanes) | ((whole > 1) & (bytes[start + minus] == '0')))
            return false;
        digits &= Vector128.GreaterThan(lanes, Vector128.Create((sbyte)(Lanes - 1 - whole - places))).AsByte();

        // Neighbours are joined into pairs, fours and eights. Fifteen digits are exact, so the one division rounds correctly.
        var pairs = (digits.AsUInt16() * (ushort)((10 << 8) + 1)) >>> 8;
        var fours = ((pairs.AsUInt32() * ((100u << 16) + 1)) >>> 16).AsUInt64();
        const ulong join = (10_000UL << 32) + 1;
        var number = (((fours[0] * join) >> 32) * 100_000_000) + ((fours[1] * join) >> 32);
        var size = (long)number / PlainDecimal.PowersOfTen[places];
        value = BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(size) | ((long)minus << 63));
        return true;
    }
}

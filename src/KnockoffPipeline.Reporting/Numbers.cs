using System.Globalization;

namespace KnockoffPipeline.Reporting;

/// <summary>Numbers as a reader wants them, the same in every locale.</summary>
internal static class Numbers
{
    public static string Fixed(double value, int decimals)
    {
        var text = value.ToString($"F{decimals}", CultureInfo.InvariantCulture);
        return text.Trim('-', '0', '.') == "" ? text.TrimStart('-') : text;
    }

    /// <summary>With at least these decimals, and more where a value would otherwise be shown as zero.</summary>
    public static string AtLeast(double value, int decimals) =>
        value == 0 || Math.Abs(value) >= 0.5 * Math.Pow(10, -decimals) ? Fixed(value, decimals) : Beside(value, Math.Abs(value));

    /// <summary>A positive value, rounded up to two significant digits.</summary>
    public static string RoundedUp(double value)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(value)) - 1);
        var rounded = Math.Ceiling(value / unit - 1e-9) * unit;
        return Beside(rounded, rounded * (1 + 1e-9));
    }

    /// <summary>A setting or a tick, with no trailing zeros.</summary>
    public static string Short(double value) => (value + 0.0).ToString("G6", CultureInfo.InvariantCulture).Replace('E', 'e');

    /// <summary>A value to the decimal place at which a yardstick, such as its standard error, has two digits.</summary>
    public static string Beside(double value, double yardstick)
    {
        var place = yardstick > 0 ? (int)Math.Floor(Math.Log10(yardstick)) : 0;
        return place < -6 || Math.Abs(value) >= 1e10
            ? value.ToString("0.00e+0", CultureInfo.InvariantCulture)
            : Fixed(value, Math.Max(0, 1 - place));
    }

    /// <summary>Three significant digits, or all those before the point.</summary>
    public static string Significant(double value) => value == 0 ? "0" : Beside(value, Math.Abs(value) / 10);

    /// <summary>Three significant digits, and more if the standard error of its logarithm calls for them.</summary>
    public static string Ratio(double value, double logSe) =>
        value is < 1e-4 or >= 1e5
            ? value.ToString("0.0e+0", CultureInfo.InvariantCulture)
            : Beside(value, value * Math.Min(logSe, 0.1));

    public static string Whole(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>"1 row" or "4,360 rows".</summary>
    public static string Count(long value, string noun) => $"{Whole(value)} {noun}{(value == 1 ? "" : "s")}";
}

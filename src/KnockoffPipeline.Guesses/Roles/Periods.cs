using System.Globalization;
using System.Text.RegularExpressions;

namespace KnockoffPipeline.Guesses;

/// <summary>Periods as people write them, as numbers on an even scale: months and quarters are counted from the year 0.</summary>
internal static partial class Periods
{
    private static readonly string[] MonthFormats = (
        "yyyy-M|yyyy/M|yyyy'M'M|yyyy'm'M|yyyy-'M'M|yyyy_M|M/yyyy|M-yyyy|MMM yyyy|MMMM yyyy|MMM-yyyy|MMMM-yyyy|MMMyyyy|"
        + "MMM. yyyy|yyyy MMM|yyyy MMMM|yyyy-MMM|yyyyMMM|MMM-yy|MMM yy"
    ).Split('|');

    /// <summary>The ways to read a period of the calendar, the more particular first. Each gives NaN for what it cannot read.</summary>
    public static Func<string, double>[] Calendar { get; } = [SpanOfYears, Month, Quarter, Week];

    /// <summary>The number in a label such as <c>wave 3</c> or <c>T2</c>, and what stands around it.</summary>
    public static (double Number, string Frame) Numbered(string text) =>
        NumberedPattern().Match(text) is { Success: true } match
            ? (
                double.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture),
                $"{match.Groups[1].Value}#{match.Groups[3].Value}".ToUpperInvariant()
            )
            : (double.NaN, "");

    /// <summary>January is 1.</summary>
    public static double MonthName(string text) => Parse(text, ["MMM", "MMMM"])?.Month ?? double.NaN;

    /// <summary>201003 as months from the year 0.</summary>
    public static double PackedMonth(double number) =>
        number is > 190_000 and < 210_000 && double.IsInteger(number) && number % 100 is >= 1 and <= 12
            ? (Math.Floor(number / 100) * 12) + (number % 100) - 1
            : double.NaN;

    /// <summary>20100331 as days since 1970-01-01.</summary>
    public static double PackedDate(double number) =>
        number is > 19_000_000 and < 21_000_000 && Parse(NumberText.Format(number), ["yyyyMMdd"]) is { } date
            ? (date - DateTime.UnixEpoch).TotalDays
            : double.NaN;

    /// <summary>Dates that each stand for a whole year, quarter or month as counts of those; any others as they are.</summary>
    /// <param name="days">Different dates, as days since 1970-01-01.</param>
    public static double[] Coarsen(double[] days)
    {
        if (!Array.TrueForAll(days, day => double.IsInteger(day) && day is > -700_000 and < 2_900_000))
            return days;
        var dates = Array.ConvertAll(days, day => DateTime.UnixEpoch.AddDays(day));
        var months = Array.ConvertAll(dates, date => (date.Year * 12) + date.Month - 1);

        // The first or the last working day moves by a few days from month to month.
        var isRegular = dates.Max(date => date.Day) - dates.Min(date => date.Day) <= 3 || dates.All(date => date.Day >= 25);
        if (!isRegular || months.Distinct().Count() < months.Length)
            return days;
        bool AreApart(int step) => months.All(month => (month - months[0]) % step == 0);
        var length =
            AreApart(12) ? 12
            : AreApart(3) ? 3
            : 1;
        return Array.ConvertAll(months, month => (double)(month / length));
    }

    // 2010/11 alone could be November. It is a school year only if every label in the column reads so.
    private static double SpanOfYears(string text) =>
        SpanPattern().Match(text) is { Success: true } match && (Whole(match, "first") + 1) % 100 == Whole(match, "second") % 100
            ? Whole(match, "first")
            : double.NaN;

    private static double Month(string text) =>
        Parse(text, MonthFormats) is { } date ? (date.Year * 12) + date.Month - 1 : double.NaN;

    private static double Quarter(string text) =>
        QuarterPattern().Match(text) is { Success: true } match
            ? (Whole(match, "year") * 4) + Whole(match, "part") - 1
            : double.NaN;

    private static double Week(string text) =>
        WeekPattern().Match(text) is { Success: true } match
            ? DateOnly.FromDateTime(ISOWeek.ToDateTime(Whole(match, "year"), Whole(match, "part"), DayOfWeek.Monday)).DayNumber
                / 7
            : double.NaN;

    private static DateTime? Parse(string text, string[] formats) =>
        DateTime.TryParseExact(text, formats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date) ? date : null;

    private static int Whole(Match match, string group) => int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^(?<first>[12][0-9]{3}) ?[-/–] ?(?<second>([12][0-9])?[0-9]{2})$")]
    private static partial Regex SpanPattern();

    [GeneratedRegex(
        @"^((?<year>[12][0-9]{3})[-/_.: ]?[QTK](?<part>[1-4])|([QTK](?<part>[1-4])|(?<part>[1-4])[QTK])[-/_., ]{0,2}(?<year>[12][0-9]{3}))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex QuarterPattern();

    [GeneratedRegex(@"^(?<year>[12][0-9]{3})[- ]?W(?<part>0?[1-9]|[1-4][0-9]|5[0-3])$", RegexOptions.IgnoreCase)]
    private static partial Regex WeekPattern();

    [GeneratedRegex(@"^([^0-9]*)([0-9]{1,9}(?:\.[0-9]{1,9})?)([^0-9]*)$")]
    private static partial Regex NumberedPattern();
}

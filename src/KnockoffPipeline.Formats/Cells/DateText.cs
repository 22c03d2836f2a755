using System.Globalization;

namespace KnockoffPipeline.Formats;

/// <summary>Dates, which are analysed as days since 1970-01-01.</summary>
internal static class DateText
{
    private static readonly string[] Times = "| H:mm| H:mm:ss.FFFFFFFK|'T'H:mmK|'T'H:mm:ss.FFFFFFFK| h:mm tt| h:mm:ss tt".Split(
        '|'
    );
    private static readonly string[] Certain =
        "yyyy-M-d|yyyy/M/d|yyyy.M.d|d-MMM-yyyy|d-MMM-yy|d MMM yyyy|ddMMMyyyy|d MMMM yyyy|MMM d, yyyy|MMMM d, yyyy".Split('|');
    private static readonly string[] DayFirst = WithTimes([.. Certain, "d.M.yyyy", "d/M/yyyy", "d-M-yyyy", "d/M/yy", "dd.MM.yy"]);
    private static readonly string[] MonthFirst = WithTimes([.. Certain, "M/d/yyyy", "M-d-yyyy", "M/d/yy"]);

    /// <summary>Days since 1970-01-01, in UTC where the text has an offset; NaN where it is no date.</summary>
    public static double Days(string text, bool dayFirst)
    {
        const DateTimeStyles styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        return DateTime.TryParseExact(text, dayFirst ? DayFirst : MonthFirst, CultureInfo.InvariantCulture, styles, out var date)
            ? (date - DateTime.UnixEpoch).TotalDays
            : double.NaN;
    }

    public static bool IsDate(string text) =>
        text.Length is >= 6 and <= 40
        && text.Count(char.IsAsciiDigit) >= 3
        && !(double.IsNaN(Days(text, dayFirst: true)) && double.IsNaN(Days(text, dayFirst: false)));

    public static string Format(DateTime date) =>
        date.ToString(
            date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFFFFFF",
            CultureInfo.InvariantCulture
        );

    /// <summary>Days since 1970-01-01 as a date, to the millisecond; as a number if they are beyond the calendar.</summary>
    public static string Format(double days) =>
        days is > -719_162 and < 2_932_896
            ? Format(
                DateTime.UnixEpoch.AddTicks((long)Math.Round(days * TimeSpan.MillisecondsPerDay) * TimeSpan.TicksPerMillisecond)
            )
            : NumberText.Format(days);

    private static string[] WithTimes(string[] dates) => [.. dates.SelectMany(date => Times.Select(time => date + time))];
}

namespace KnockoffPipeline.Guesses;

/// <summary>A column read as time.</summary>
/// <param name="Column">Numbers on an even scale, spelled as the file spells them.</param>
/// <param name="IsCalendar">It holds dates or periods of the calendar, and so cannot be anything but time.</param>
internal sealed record TimeScale(Column Column, bool IsCalendar)
{
    private static readonly string[] Starts = ["baseline", "base", "bl", "screening", "pre", "pretest", "pre-test", "before"];

    /// <summary>Null for labels whose order cannot be told.</summary>
    public static TimeScale? Of(TypedColumn typed) =>
        typed.Column.Categories is not null ? InDeclaredOrder(typed) ?? OfLabels(typed.Column, typed.IsSettled)
        : typed.Kind == ColumnKind.Dates ? OfDates(typed.Column)
        : OfNumbers(typed.Column);

    /// <param name="column">Categorical.</param>
    /// <param name="isOrdered">Whether the labels come in their order, which counts if they say nothing themselves.</param>
    public static TimeScale? OfLabels(Column column, bool isOrdered)
    {
        var labels = column.Categories!;
        if (All(labels, label => NumberText.ValueOf(label) ?? double.NaN) is { } numbers)
            return OfNumbers(Recode(column, numbers, null));
        if (Dates(labels) is { } days)
            return OfDates(Recode(column, days, null));
        if (Periods.Calendar.Select(read => All(labels, read)).FirstOrDefault(read => read is not null) is { } periods)
            return new TimeScale(Recode(column, periods, labels), IsCalendar: true);

        // Of two periods, either may come first: the model is the same.
        var counted = Numbered(labels)
            ?? All(labels, Periods.MonthName)
            ?? (isOrdered || labels.Count <= 2 ? [.. labels.Select((_, index) => (double)index)] : null);
        return counted is null ? null : new TimeScale(Recode(column, counted, labels), IsCalendar: false);
    }

    // A school year starts in September, and a scale that the file declares may run against its labels' numbers.
    private static TimeScale? InDeclaredOrder(TypedColumn typed)
    {
        var labels = typed.Column.Categories!;
        if (!typed.IsSettled || typed.IsAlphabetical)
            return null;
        if (All(labels, Periods.MonthName) is { } months)
        {
            double[] onward = [.. months.Select(month => month < months[0] ? month + 12 : month)];
            if (onward.SequenceEqual(onward.Order()))
                return new TimeScale(Recode(typed.Column, onward, labels), IsCalendar: false);
        }

        double[] places = [.. labels.Select((_, index) => (double)index)];
        return
            typed.IsOrdered == true
            && OfLabels(new Column("", places, labels), isOrdered: true) is { IsCalendar: false, Column.Values: var read }
            && !read.SequenceEqual(read.Order())
            ? new TimeScale(Recode(typed.Column, places, labels), IsCalendar: false)
            : null;
    }

    private static TimeScale OfNumbers(Column column)
    {
        var first = Array.Find(column.Values, double.IsFinite);
        if (first < 190_000)
            return new TimeScale(column, IsCalendar: false);
        var (coded, numbers) = Code(column);
        if (All(numbers, Periods.PackedMonth) is { } months)
            return new TimeScale(Recode(coded, months, Array.ConvertAll(numbers, NumberText.Format)), IsCalendar: true);
        return All(numbers, Periods.PackedDate) is { } days
            ? OfDates(Recode(coded, days, null))
            : new TimeScale(column, IsCalendar: false);
    }

    private static TimeScale OfDates(Column column)
    {
        var (coded, days) = Code(column);
        var counts = days.Length == 0 ? days : Periods.Coarsen(days);
        return new TimeScale(
            counts == days
                ? column with
                {
                    Spell = DateText.Format,
                }
                : Recode(coded, counts, Array.ConvertAll(days, DateText.Format)),
            IsCalendar: true
        );
    }

    // Only dates that read the same whether the day or the month comes first, or that can be read in one way alone.
    private static double[]? Dates(IReadOnlyList<string> labels)
    {
        var dayFirst = All(labels, label => DateText.Days(label, dayFirst: true));
        var monthFirst = All(labels, label => DateText.Days(label, dayFirst: false));
        return dayFirst is null || monthFirst is null || dayFirst.SequenceEqual(monthFirst) ? dayFirst ?? monthFirst : null;
    }

    // "week 2", "week 4", and at most one label such as "baseline" before them.
    private static double[]? Numbered(IReadOnlyList<string> labels)
    {
        string? frame = null;
        double Read(string label)
        {
            if (Starts.Contains(label, StringComparer.OrdinalIgnoreCase))
                return 0;
            var (number, own) = Periods.Numbered(label);
            return own == (frame ??= own) ? number : double.NaN;
        }

        return All(labels, Read) is { } numbers && numbers.Distinct().Count() == numbers.Length ? numbers : null;
    }

    private static double[]? All<T>(IReadOnlyList<T> items, Func<T, double> read)
    {
        var numbers = new double[items.Count];
        for (var index = 0; index < numbers.Length; index++)
        {
            if (double.IsNaN(numbers[index] = read(items[index])))
                return null;
        }

        return numbers;
    }

    private static (Column Coded, double[] Distinct) Code(Column column)
    {
        var codes = Partition.Of(column.Values);
        return (column with { Values = codes.AsValues() }, Array.ConvertAll(codes.FirstRows, row => column.Values[row]));
    }

    private static Column Recode(Column coded, double[] meanings, IReadOnlyList<string>? spellings)
    {
        var spelled = new Dictionary<double, string>();
        for (var index = 0; index < spellings?.Count; index++)
            spelled.TryAdd(meanings[index], spellings[index]);
        return coded with
        {
            Values = Array.ConvertAll(coded.Values, code => double.IsNaN(code) ? double.NaN : meanings[(int)code]),
            Categories = null,
            Spell = spellings is null ? null : value => spelled.GetValueOrDefault(value) ?? NumberText.Format(value),
        };
    }
}

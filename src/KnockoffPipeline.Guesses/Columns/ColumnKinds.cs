namespace KnockoffPipeline.Guesses;

/// <summary>Decides from all of a column's cells what it holds.</summary>
internal static class ColumnKinds
{
    // More different numbers than this are measurements, whatever stands between them.
    private const int MostNumbersAsLabels = 20;
    private const int LongestCode = 4;
    private const int FewestRepeats = 3;
    private static readonly string[] Totals = ["total", "totals", "grand total", "sum", "mean", "average"];
    private static readonly string[] OpenEnds = ["+", "or more", "or less", "or fewer", "and over", "plus"];

    /// <summary>Flaws go to the problems, except for the words in a column of numbers, which are for <see cref="StrayWords"/>.</summary>
    public static ColumnKind Decide(RawColumn column, Problems problems, CellNotes notes)
    {
        if (column.Words.Find(word => word.Text.Length > DataLimits.CellLength) is { } longest)
        {
            problems.Add(
                column.PlaceOf(longest),
                $"the cell has {longest.Text.Length:N0} characters, and the limit is {DataLimits.CellLength:N0}."
            );
        }

        if (
            column.Words is [.., { Count: 1 } last]
            && last.Row == column.Store.Length - 1
            && Totals.Contains(last.Text.TrimEnd(':').ToLowerInvariant())
        )
        {
            problems.Add(
                column.PlaceOf(last),
                $"{CellText.Show(last.Text)} marks the last row as a summary, not an observation. Remove that row."
            );
        }

        if (ColumnReader.NeedsLabels(column.Plan))
            return ColumnKind.Labels;
        if (column.Words.Count == 0)
        {
            if (column.Cells.WithUnit is { } priced && priced.Count < column.CountNumbers())
            {
                problems.Add(
                    column.PlaceOf(priced),
                    $"{CellText.Show(priced.Text)} has a unit that other numbers in the column lack. Write them all alike."
                );
            }

            return ColumnKind.Numbers;
        }

        if (AreDates(column))
            return ColumnKind.Dates;
        if (column.Plan.Type != DeclaredType.Numeric && AreLabels(column))
            return ColumnKind.Labels;

        if (column.Plan.Type != DeclaredType.Numeric && AreCodes(column))
        {
            notes.Add(CellNote.CodedLabels, column.Plan, column.Words[0].Text);
            return ColumnKind.Labels;
        }

        // A column without a header is set aside anyway.
        return column.Plan is { Unnamed: true, Role: Role.Candidate } ? ColumnKind.Labels : ColumnKind.Numbers;
    }

    /// <summary>Whether a column's numbers could be labels, and not measurements.</summary>
    public static bool AreFewWholeNumbers(RowCursor values) =>
        DistinctNumbers(values, MostNumbersAsLabels) is { Count: <= MostNumbersAsLabels } numbers
        && numbers.All(bits => double.IsInteger(BitConverter.Int64BitsToDouble(bits)));

    /// <summary>The first different numbers of a column, up to one more than <paramref name="most"/>.</summary>
    public static HashSet<long> DistinctNumbers(RowCursor values, int most)
    {
        // As bits, since the runtime comes with a compiled set of integers but would have to compile one of doubles.
        var seen = new HashSet<long>();
        for (var row = 0; row < values.Length && seen.Count <= most; row++)
        {
            if (values[row] is not double.NaN and var value)
                seen.Add(BitConverter.DoubleToInt64Bits(value + 0.0));
        }

        return seen;
    }

    /// <summary>The same as numbers, in rising order.</summary>
    public static double[] SortedNumbers(RowCursor values, int most = int.MaxValue)
    {
        double[] distinct = [.. DistinctNumbers(values, most).Select(BitConverter.Int64BitsToDouble)];
        Array.Sort(distinct);
        return distinct;
    }

    private static bool AreDates(RawColumn column)
    {
        var first = column.Words.Take(200).ToList();
        return first.Count(word => DateText.IsDate(word.Text)) * 2 > first.Count
            && column.CountNumbers() < column.Words.Sum(word => word.Count);
    }

    private static bool AreLabels(RawColumn column)
    {
        var words = column.Words;

        // Numbers with the wrong decimal mark or unit.
        if (words.Count > MostNumbersAsLabels && words.Take(200).All(word => NumberText.ValueOf(word.Text) is not null))
            return false;
        var numbers = DistinctNumbers(column.Store, Math.Max(words.Count, MostNumbersAsLabels)).Count;
        if (numbers == 0)
            return true;
        if (words.Exists(word => StrayWords.IsInfinite(word.Text)))
            return false;
        return (numbers <= words.Count && words.Sum(word => word.Count) >= column.CountNumbers())
            || (numbers <= MostNumbersAsLabels && words.TrueForAll(word => IsRange(word.Text)));
    }

    // 3+, <5, 1-2, 4 or more.
    private static bool IsRange(string text)
    {
        var end = OpenEnds.FirstOrDefault(end => text.EndsWith(end, StringComparison.OrdinalIgnoreCase));
        string[] bounds =
            end is not null ? [text[..^end.Length]]
            : text[0] is '<' or '>' or '≤' or '≥' ? [text[1..].TrimStart('=')]
            : text.Replace(" to ", "-").Split('-', '–') is { Length: 2 } both ? both
            : [text + "?"];
        return bounds.All(bound => NumberText.ValueOf(bound.Trim()) is not null);
    }

    // 01, 23, 46 and 7p; 1, 2, 3a and 3b; or the grades K, 1 and 2. A slip such as 1O is rare, and a word such as "refused" may be a gap.
    private static bool AreCodes(RawColumn column) =>
        AreFewWholeNumbers(column.Store)
        && column.Words.Count <= MostNumbersAsLabels
        && column.Words.TrueForAll(word =>
            IsRange(word.Text)
            || (word.Text.Length <= LongestCode && word.Text.All(char.IsLetterOrDigit) && word.Text.Any(char.IsAsciiDigit))
            || (
                word.Text.Length <= LongestCode
                && word.Text.All(char.IsUpper)
                && column.Words.Sum(one => one.Count) * 8L >= column.Store.Length
            )
        )
        && column.Words.Exists(word => word.Count >= FewestRepeats && word.Count * 100L >= column.Store.Length);
}

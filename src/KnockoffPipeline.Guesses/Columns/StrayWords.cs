namespace KnockoffPipeline.Guesses;

/// <summary>Words in columns of numbers. An export has the same word in many columns, and gets one message for them all.</summary>
internal static class StrayWords
{
    public static bool IsInfinite(string text) =>
        text.TrimStart('+', '-').ToLowerInvariant() is "inf" or "infinity" or "∞" or "1.#inf";

    /// <summary>Whether two texts spell the same infinity, as Inf and Infinity do.</summary>
    public static bool SameInfinity(string first, string second) =>
        IsInfinite(first) && IsInfinite(second) && first.StartsWith('-') == second.StartsWith('-');

    /// <summary>Adds a problem for each word that is the first of some columns.</summary>
    public static void Report(IEnumerable<RawColumn> numeric, Problems problems)
    {
        var stray = numeric.Where(column => column.Words.Count > 0).ToList();
        if (stray.Find(column => column.Words[0].Text == column.Plan.Name) is { } headed)
        {
            problems.Add(
                headed.PlaceOf(headed.Words[0]),
                "the header stands here again, as where files were joined. Remove each such row."
            );
            return;
        }

        foreach (var group in stray.GroupBy(column => column.Words[0].Text))
        {
            var first = group.First();
            List<string> others = [.. group.Skip(1).Select(column => column.Plan.Name)];
            problems.Add(first.PlaceOf(first.Words[0]), Message([.. group.SelectMany(column => column.Words)], others));
        }
    }

    /// <summary>What to say about the first of some words, which also stands in other columns.</summary>
    public static string Message(List<Word> words, List<string> otherColumns)
    {
        var (text, cells) = (words[0].Text, words.Sum(word => word.Count));
        List<string> otherWords = [.. words.Select(word => word.Text).Distinct().Skip(1)];
        var with = otherWords.Count > 0 ? $", with {CellText.ShowSome(otherWords, 3)}" : "";
        var where = otherColumns.Count > 0 ? $", here and in {CellText.ShowSome(otherColumns)}" : "";
        var extent = cells > 1 ? $" ({cells:N0} such cells{with}{where})" : "";
        var shown = CellText.Show(text);
        if (IsInfinite(text))
            return $"{shown} is infinite{extent}. Correct it, or list it under 'missing-codes'.";
        if (GapMarks.IsDash(text))
            return $"{shown} is not a number, and could mean zero or a gap{extent}. For a gap, list it under 'missing-codes'; otherwise write 0.";
        if (GapMarks.IsBelowLimit(text))
            return $"{shown} is not a number{extent}, and says that a value is too small to measure. That is no gap: write a number for it, such as half the column's least value.";
        if (NumberText.ValueOf(text) is not null)
            return $"{shown} does not fit the 'decimal' mark, or the unit of the column's other numbers{extent}. Write them all alike.";
        return $"{shown} is not a number{extent}. Correct it, or list it under 'missing-codes'; "
            + "or list the column under 'categorical' or 'exclude'.";
    }
}

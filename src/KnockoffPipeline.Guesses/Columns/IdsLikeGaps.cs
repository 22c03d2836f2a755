namespace KnockoffPipeline.Guesses;

/// <summary>Ids that are spelled as a missing value is, such as NA for Namibia, and gaps that would pass for an id.</summary>
internal static class IdsLikeGaps
{
    private const int FewestIds = 5;
    private static readonly string[] Unknowns = ["?", "??", "???", "n.a.", "missing", "unknown", "none", "undefined", "(blank)"];

    /// <summary>Whether a word such as NA has the length and the letter case of every id, and as many rows as some.</summary>
    public static bool IsId(Word word, List<Word> ids) =>
        CouldBeId(word, ids)
        && ids.TrueForAll(id =>
            id.Text.Length == word.Text.Length && id.Text.Select(char.IsUpper).SequenceEqual(word.Text.Select(char.IsUpper))
        );

    /// <summary>What to say about a column of cluster ids.</summary>
    public static IEnumerable<string> Warnings(RawColumn column)
    {
        if (column.IdLikeGap is { } id)
        {
            yield return $"In {column.Shown}, {CellText.Show(id.Text)} is read as an id, since it looks like the others. "
                + "If it is a gap, list it under 'missing-codes'.";
        }

        if (
            column.Missing.Find(word =>
                GapMarks.IsUsual(word.Text) && !IsListed(column, word) && CouldBeId(word, column.Words)
            ) is
            { } gap
        )
        {
            yield return $"In {column.Shown}, {CellText.Show(gap.Text)} counts as missing, in as many rows as a cluster has. "
                + "If it is an id, list it under 'not-missing'.";
        }

        if (PooledGap(column.Words) is { } pool)
        {
            yield return $"In {column.Shown}, the rows with {CellText.Show(pool.Text)} count as one cluster. "
                + "If their cluster is not known, list it under 'missing-codes'.";
        }
    }

    private static bool IsListed(RawColumn column, Word word) =>
        column.CodesFound.Exists(code => CellText.Alike(code, word.Text));

    private static bool CouldBeId(Word word, List<Word> ids) =>
        ids.Count >= FewestIds
        && word.Text.All(char.IsLetter)
        && ids.TrueForAll(id => id.Text.All(char.IsLetter))
        && ids.Exists(id => id.Count >= word.Count)
        && ids.Exists(id => id.Count <= word.Count);

    // A sign or a word for "not known", or the only negative id.
    private static Word? PooledGap(List<Word> ids) =>
        ids.Find(id =>
            !char.IsAsciiDigit(id.Text[0])
            && (GapMarks.IsDash(id.Text) || Unknowns.Contains(id.Text, StringComparer.OrdinalIgnoreCase))
        )
        ?? (
            ids.Count >= FewestIds
            && ids.FindAll(id => id.Text[0] == '-') is [var negative]
            && NumberText.ValueOf(negative.Text) < 0
                ? negative
                : null
        );
}

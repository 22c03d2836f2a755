namespace KnockoffPipeline.Guesses;

/// <summary>Which column of the data names the samples, and where the table of features names them.</summary>
/// <param name="Ids">The column of the data.</param>
/// <param name="Key">The column of the features' table; null if the samples are in its header.</param>
/// <param name="Samples">The cells of that column, or of the header.</param>
internal sealed record SampleMatch(TextColumn Ids, TextColumn? Key, string?[] Samples)
{
    /// <summary>The different ids that both have.</summary>
    public int Shared { get; } = Ids.Filled.Intersect(Samples).Count();

    /// <summary>The same, but for what programs do to names.</summary>
    public int Resembling => Ids.Filled.Select(Outline).Intersect(Samples.OfType<string>().Select(Outline)).Count();

    /// <summary>The most different ids that they could share.</summary>
    public int Possible => Math.Min(Ids.Cells.Length, Samples.Length);

    /// <summary>Every pairing of a column of the data with the header, or with a column at the edge of the features' table.</summary>
    public static List<SampleMatch> All(List<TextColumn> ofData, string[] dataNames, string[] headers, List<TextColumn> edges)
    {
        string?[] names = [.. headers.Select(name => name.Length == 0 ? null : CellText.Tidy(name))];

        // A feature's values may match some numbers by chance, so a column of numbers must stand first or be named as ids are.
        var named = edges.FindAll(key =>
            key.IsWords
            || key.Index <= (edges[0].IsRowNumbers && headers[0].Length == 0 ? 1 : 0)
            || ColumnNames.IsId(headers[key.Index])
            || ColumnNames.IsPandasIndex(headers[key.Index])
        );
        IEnumerable<TextColumn> Keys(TextColumn ids) =>
            named.Union(edges.Where(key => CellText.Alike(headers[key.Index], dataNames[ids.Index])));
        return
        [
            .. ofData.SelectMany(ids =>
                Keys(ids).Select(key => new SampleMatch(ids, key, key.Cells)).Prepend(new SampleMatch(ids, null, names))
            ),
        ];
    }

    /// <summary>A sentence about two ids that would match but for their spelling, after a space; empty if there are none.</summary>
    public string Hint()
    {
        var others = Samples.OfType<string>().Except(Ids.Filled).ToLookup(Outline);
        if (Ids.Filled.Except(Samples).FirstOrDefault(id => others.Contains(Outline(id!))) is not { } own)
            return "";
        var other = others[Outline(own)].First();
        var remedy =
            AsInR(own) == other || AsInR(other) == own
                ? "R changes names so, unless a file is read with check.names = FALSE. Write both tables with the same ids."
                : "Ids are compared as text, so write them alike.";
        return $" {CellText.Show(own)} seems to be {CellText.Show(other)} among the features. {remedy}";
    }

    private static string AsInR(string name) =>
        (char.IsLetter(name[0]) ? "" : "X")
        + string.Concat(name.Select(letter => char.IsLetterOrDigit(letter) || letter == '_' ? letter : '.'));

    // Without signs, letter case, leading zeros, and the X that R puts before a digit.
    private static string Outline(string id) =>
        string.Concat((id.EndsWith(".0", StringComparison.Ordinal) ? id[..^2] : id).Where(char.IsLetterOrDigit))
            .ToUpperInvariant()
            .TrimStart('X')
            .TrimStart('0');
}

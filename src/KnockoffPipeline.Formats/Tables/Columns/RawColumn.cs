using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>A column that has been read, with its missing values told from its numbers and words.</summary>
internal sealed class RawColumn
{
    private static readonly string[] MissingWords =
    [
        "NA",
        "na",
        "N/A",
        "n/a",
        "NaN",
        "nan",
        "NAN",
        ".",
        "#N/A",
        "#n/a",
        "<NA>",
        "NULL",
        "null",
        "#NULL!",
        "\\N",
    ];

    private readonly TableSource source;

    public RawColumn(ColumnPlan plan, CellBuffer cells, TableSource source, LoadSettings load)
    {
        (Plan, Cells, this.source, Values) = (plan, cells, source, cells.TakeValues());
        var codes = MissingNumbers.Remove(Values, plan.MissingCodes);
        foreach (var word in cells.Words)
        {
            var coded = plan.MissingCodes.Count > 0 && IsCode(word.Text, codes);
            var usual =
                word.Text.Length <= 6
                && MissingWords.Contains(word.Text)
                && !load.NotMissing.Any(kept => CellText.Alike(kept, word.Text));
            (coded || usual ? Missing : Words).Add(word);
        }
    }

    public ColumnPlan Plan { get; }

    public CellBuffer Cells { get; }

    /// <summary>Numbers, NaN, and the NaNs that stand for words.</summary>
    public double[] Values { get; }

    /// <summary>The words that do not mean "missing", in order of appearance.</summary>
    public List<Word> Words { get; } = [];

    /// <summary>The words that do.</summary>
    public List<Word> Missing { get; } = [];

    public string Shown => CellText.Show(Plan.Name);

    public string PlaceOf(Word word) => $"{source.PlaceOfRow(word.Row)}, column {Shown}";

    public int CountNumbers()
    {
        var count = 0;
        foreach (var value in Values)
            count += double.IsNaN(value) ? 0 : 1;
        return count;
    }

    /// <summary>Puts a value in place of each word, and NaN in place of those that are missing.</summary>
    /// <param name="meanings">One for each of <see cref="Words"/>.</param>
    public void ReplaceWords(double[] meanings)
    {
        if (Cells.Words.Count == 0)
            return;
        var byIndex = new double[Cells.Words.Count];
        for (int index = 0, next = 0; index < byIndex.Length; index++)
            byIndex[index] = next < Words.Count && Words[next] == Cells.Words[index] ? meanings[next++] : double.NaN;
        foreach (ref var value in Values.AsSpan())
        {
            if (CellBuffer.WordIndex(value) is >= 0 and var index)
                value = byIndex[index];
        }
    }

    private bool IsCode(string text, double[] codes) =>
        Plan.MissingCodes.Any(code => CellText.Alike(code, text))
        || (Plan.Role != Role.Cluster && NumberText.ValueOf(text) is { } value && codes.Contains(value));
}

namespace KnockoffPipeline.Guesses;

/// <summary>A column that has been read, with its missing values told from its numbers and words.</summary>
internal sealed class RawColumn
{
    private readonly TableSource source;
    private readonly List<Word> belowLimit = [];

    public RawColumn(ColumnPlan plan, CellBuffer cells, TableSource source, LoadSettings load)
    {
        (Plan, Cells, this.source, Store) = (plan, cells, source, cells.TakeValues());
        if (plan.MissingCodes.Count > 0)
            Store.Edit(values => CodesFound.AddRange(MissingNumbers.Remove(values, plan.MissingCodes)));
        bool IsKept(Word word) => load.NotMissing.Any(kept => CellText.Alike(kept, word.Text));
        var usual = new List<Word>();
        foreach (var word in cells.Words)
        {
            if (plan.MissingCodes.Count > 0 && IsCode(word.Text))
                Missing.Add(word);
            else if (plan.MarksBelowLimit && GapMarks.IsBelowLimit(word.Text))
                belowLimit.Add(word);
            else if (GapMarks.IsUsual(word.Text) && !IsKept(word))
                usual.Add(word);
            else
                (GapMarks.IsMark(word.Text) && !IsKept(word) ? Marked : Words).Add(word);
        }

        if (plan.Role == Role.Cluster && usual.Find(word => IdsLikeGaps.IsId(word, Words)) is { } id)
        {
            usual.Remove(IdLikeGap = id);
            Words.Add(id);
            Words.Sort((first, second) => first.Row.CompareTo(second.Row));
        }

        if (Words.Count > 0 && !ColumnReader.NeedsLabels(plan))
            ReadAmongNumbers(IsKept);
        Missing.AddRange([.. usual, .. Marked]);
    }

    public ColumnPlan Plan { get; }

    public CellBuffer Cells { get; }

    /// <summary>Numbers, NaN, and the NaNs that stand for words.</summary>
    public ValueStore Store { get; }

    /// <summary>The words that do not mean "missing", in order of appearance.</summary>
    public List<Word> Words { get; } = [];

    /// <summary>The words that do.</summary>
    public List<Word> Missing { get; } = [];

    /// <summary>Those of <see cref="Missing"/> that are a convention of some publisher, and so worth a remark.</summary>
    public List<Word> Marked { get; } = [];

    /// <summary>The user's missing codes that match a cell.</summary>
    public List<string> CodesFound { get; } = [];

    /// <summary>A word such as NA that is taken for a cluster's id.</summary>
    public Word? IdLikeGap { get; }

    /// <summary>The first number with a flag after it, if the column holds measurements that should be read without them.</summary>
    public Word? Flagged { get; private set; }

    public string Shown => CellText.Show(Plan.Name);

    public string PlaceOf(Word word) => $"{source.PlaceOfRow(word.Row)}, column {Shown}";

    public int CountNumbers()
    {
        var count = 0;
        foreach (var value in Store.Whole())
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
        {
            byIndex[index] =
                next < Words.Count && Words[next] == Cells.Words[index] ? meanings[next++]
                : belowLimit.Contains(Cells.Words[index]) ? double.NegativeInfinity
                : double.NaN;
        }

        Store.Edit(values =>
        {
            foreach (ref var value in values.AsSpan())
            {
                if (CellBuffer.WordIndex(value) is >= 0 and var index)
                    value = byIndex[index];
            }
        });
    }

    private static bool IsFlagged(Word word) =>
        FlaggedNumbers.WithoutFlag(word.Text) is var bare
        && bare.Length < word.Text.Length
        && NumberText.ValueOf(bare.ToString()) is not null;

    // Among a few whole numbers, X and 7p are labels like the others. Among measurements they cannot be.
    private void ReadAmongNumbers(Predicate<Word> isKept)
    {
        if (!Words.TrueForAll(word => GapMarks.MayBeGap(word.Text) || IsFlagged(word)) || CountNumbers() == 0)
            return;
        var measured = !ColumnKinds.AreFewWholeNumbers(Store);
        bool IsGap(Word word) => GapMarks.IsMarkAmongNumbers(word.Text) && (measured || word.Text.Length > 1) && !isKept(word);
        Marked.AddRange(Words.Where(IsGap));
        Words.RemoveAll(IsGap);
        Flagged = measured ? Words.Find(IsFlagged) : null;
    }

    private bool IsCode(string text)
    {
        var number = Plan.Role == Role.Cluster ? null : NumberText.ValueOf(text);
        var found = Plan
            .MissingCodes.Where(code =>
                CellText.Alike(code, text) || (number is not null && NumberText.ValueOf(code.Trim()) == number)
            )
            .ToList();
        CodesFound.AddRange([.. found.Except(CodesFound)]);
        return found.Count > 0;
    }
}

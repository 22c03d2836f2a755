namespace KnockoffPipeline.Guesses;

/// <summary>A column with its type.</summary>
/// <param name="Plan">What the pipeline says about it.</param>
/// <param name="Column">Its values.</param>
/// <param name="Kind">What its cells hold. Dates have become numbers.</param>
/// <param name="Code">A number in it that is spelled as codes are, such as 007.</param>
/// <param name="Warnings">What to say about its reading, if it is used.</param>
internal sealed record TypedColumn(ColumnPlan Plan, Column Column, ColumnKind Kind, string? Code, IReadOnlyList<string> Warnings)
{
    /// <summary>The file says what it holds, and gives the order of its labels. Neither is a guess.</summary>
    public bool IsSettled { get; init; }

    /// <summary>The file says that it holds labels, even if they are numbers.</summary>
    public bool IsFactor { get; init; }

    /// <summary>Those of the plan's missing codes that match a cell.</summary>
    public IReadOnlyList<string> CodesFound { get; init; } = [];

    /// <summary>Whether the file calls its labels a scale; null if it does not say.</summary>
    public bool? IsOrdered { get; init; }

    /// <summary>Whether the order of its labels may be no more than that into which a program sorts any.</summary>
    public bool IsAlphabetical =>
        Column.Categories is { } labels
        && (
            labels.SequenceEqual(labels.Order(StringComparer.OrdinalIgnoreCase))
            || labels.SequenceEqual(labels.Order(StringComparer.Ordinal))
        );
}

/// <summary>Reads the body of a table and gives each column in use its type.</summary>
internal sealed class ColumnReader(TableSource source, LoadSettings load, Problems problems, ParallelOptions parallel, Room room)
{
    private const int RowsForThreads = 16_000;
    private readonly CellNotes notes = new();
    private readonly DateColumns dates = new(problems);

    // The columns whose numbers are read without their flags.
    private readonly HashSet<int> flagged = [];

    /// <summary>The decimal mark, once the table is read, if any number has one.</summary>
    public char? DecimalMark { get; private set; } = load.DecimalMark;

    public List<TypedColumn> Read(List<ColumnPlan> plans)
    {
        if (plans.Count == 0)
            return [];
        room.Reserve(source.Name, source.LikelyRows, plans.Count);
        var buffers = ReadCells(plans, plan => NeedsLabels(plan) && source.SettledAt(plan.Index) is null);
        if (buffers[0].Rows == 0)
            throw new InputException($"{source.Name}: has a header but no rows.");
        var typed = new TypedColumn[source.Headers.Length];
        var open = new List<RawColumn>();
        for (var at = 0; at < plans.Count; at++)
        {
            var plan = plans[at];
            if (source.SettledAt(plan.Index) is not { } settled)
            {
                open.Add(new RawColumn(plan, buffers[at], source, load));
                continue;
            }

            var column = new SettledColumn(plan, settled, buffers[at], source, load);
            typed[plan.Index] = column.Convert(NeedsLabels(plan), problems);
        }

        foreach (var column in Guess(open))
            typed[column.Plan.Index] = column;
        dates.ReportOpen();
        problems.ThrowIfAny();
        foreach (var sentence in notes.Sentences())
            source.Warn(sentence);
        return plans.ConvertAll(plan => Finish(typed[plan.Index]));
    }

    /// <summary>Whether the pipeline makes a column categorical, whatever it holds.</summary>
    public static bool NeedsLabels(ColumnPlan plan) =>
        plan.Role == Role.Cluster || plan.Type == DeclaredType.Categorical || plan.IsText;

    // The first pass takes whatever looks like a number at face value. The few columns where that was wrong are
    // read again, which spares all the others from keeping their text.
    private List<TypedColumn> Guess(List<RawColumn> columns)
    {
        foreach (var column in columns.Where(column => column.Flagged is not null))
        {
            flagged.Add(column.Plan.Index);
            notes.Add(CellNote.Flag, column.Plan, column.Flagged!.Text);
        }

        ReadAgain(columns, column => column.Flagged is not null, _ => false);
        var kinds = new ColumnKind[source.Headers.Length];
        var lists = TickBoxes.Find(columns, load.DecimalMark, source.PresumesPoint, notes);
        foreach (var column in columns)
            kinds[column.Plan.Index] = lists.Contains(column) ? ColumnKind.Labels : ColumnKinds.Decide(column, problems, notes);
        bool IsNumeric(RawColumn column) => kinds[column.Plan.Index] == ColumnKind.Numbers;
        StrayWords.Report(columns.Where(IsNumeric), problems);
        DecimalMark ??= DecimalMarks.Settle(columns.FindAll(IsNumeric), source.PresumesPoint, problems);
        problems.ThrowIfAny();

        ReadAgain(
            columns,
            column =>
                IsNumeric(column)
                    ? load.DecimalMark is null && DecimalMarks.HasThousands(column, DecimalMark)
                    : column.Cells.LostSpelling,
            plan => kinds[plan.Index] != ColumnKind.Numbers
        );
        return columns.ConvertAll(column => Convert(column, kinds[column.Plan.Index]));
    }

    private void ReadAgain(List<RawColumn> columns, Predicate<RawColumn> isMisread, Func<ColumnPlan, bool> asText)
    {
        var misread = columns.FindAll(isMisread);
        if (misread.Count == 0)
            return;
        var again = ReadCells(misread.ConvertAll(column => column.Plan), asText);
        if (again[0].Rows != columns[0].Store.Length)
            throw new InputException($"{source.Name}: changed while it was being read. Run again once it is saved.");
        for (var at = 0; at < misread.Count; at++)
            columns[columns.IndexOf(misread[at])] = new RawColumn(misread[at].Plan, again[at], source, load);
    }

    private List<CellBuffer> ReadCells(List<ColumnPlan> plans, Func<ColumnPlan, bool> asText)
    {
        var buffers = new CellBuffer?[source.Headers.Length];
        foreach (var plan in plans)
        {
            buffers[plan.Index] = new CellBuffer((int)source.LikelyRows, asText(plan), DecimalMark, room.Spill)
            {
                DropsFlags = flagged.Contains(plan.Index),
            };
        }

        if (source.AreRowsCounted)
            Threads.For(plans.Count, source.LikelyRows > RowsForThreads, parallel, at => buffers[plans[at].Index]!.ExpectRows());
        source.Read(buffers, parallel);
        return plans.ConvertAll(plan => buffers[plan.Index]!);
    }

    private TypedColumn Convert(RawColumn column, ColumnKind kind)
    {
        column.Marked.ForEach(mark => notes.Add(CellNote.GapMark, column.Plan, mark.Text));
        var warnings = new List<string>();
        var isLabels = kind == ColumnKind.Labels;
        if (!isLabels)
            column.ReplaceWords(kind == ColumnKind.Dates ? dates.Days(column) : []);
        var values = isLabels ? Categories.Encode(column, load.MatchCase, warnings) : new Column(column.Plan.Name, column.Store);
        return new TypedColumn(column.Plan, values, kind, isLabels ? null : column.Cells.FirstCode?.Text, warnings)
        {
            CodesFound = column.CodesFound,
        };
    }

    private TypedColumn Finish(TypedColumn typed)
    {
        typed = typed with { Column = typed.Column with { Label = source.LabelAt(typed.Plan.Index) } };
        if (typed.Kind != ColumnKind.Dates || typed.Plan.Type == DeclaredType.Numeric || typed.Plan.Role == Role.Time)
            return typed;
        var warning =
            $"{CellText.Show(typed.Plan.Name)} holds dates, which are analysed as days since 1970-01-01. "
            + "List it under 'categorical' for an effect of each date, or under 'numeric' to confirm.";
        return typed with { Warnings = [.. typed.Warnings, warning] };
    }
}

using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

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
}

/// <summary>Reads the body of a table and gives each column in use its type.</summary>
internal sealed class ColumnReader(TableSource source, LoadSettings load, Problems problems, ParallelOptions parallel)
{
    /// <summary>The decimal mark, once the table is read, if any number has one.</summary>
    public char? DecimalMark { get; private set; } = load.DecimalMark;

    public List<TypedColumn> Read(List<ColumnPlan> plans)
    {
        DataLimits.CheckSize(source.Name, source.LikelyRows, plans.Count);
        var buffers = ReadCells(plans, plan => NeedsLabels(plan) && source.SettledAt(plan.Index) is null);
        if (buffers[0].Rows == 0)
            throw new InputException($"{source.Name}: has a header but no rows.");
        var typed = new TypedColumn[source.Headers.Length];
        var open = new List<RawColumn>();
        for (var at = 0; at < plans.Count; at++)
        {
            var plan = plans[at];
            if (source.SettledAt(plan.Index) is { } settled)
                typed[plan.Index] = new SettledColumn(plan, settled, buffers[at], source).Convert(NeedsLabels(plan), problems);
            else
                open.Add(new RawColumn(plan, buffers[at], source, load));
        }

        foreach (var column in Guess(open))
            typed[column.Plan.Index] = column;
        problems.ThrowIfAny();
        return plans.ConvertAll(plan => Finish(typed[plan.Index]));
    }

    /// <summary>Whether the pipeline makes a column categorical, whatever it holds.</summary>
    public static bool NeedsLabels(ColumnPlan plan) => plan.Role == Role.Cluster || plan.Type == DeclaredType.Categorical;

    private List<TypedColumn> Guess(List<RawColumn> columns)
    {
        var kinds = new ColumnKind[source.Headers.Length];
        foreach (var column in columns)
            kinds[column.Plan.Index] = ColumnKinds.Decide(column, problems);
        bool IsNumeric(RawColumn column) => kinds[column.Plan.Index] == ColumnKind.Numbers;
        DecimalMark ??= DecimalMarks.Settle(columns.FindAll(IsNumeric), source.PresumesPoint, problems);
        problems.ThrowIfAny();

        // The first pass takes whatever looks like a number at face value. The few columns where that was wrong are
        // read again, which spares all the others from keeping their text.
        var misread = columns.FindAll(column =>
            IsNumeric(column)
                ? load.DecimalMark is null && DecimalMarks.HasThousands(column, DecimalMark)
                : column.Cells.LostSpelling
        );
        if (misread.Count > 0)
        {
            var again = ReadCells(misread.ConvertAll(column => column.Plan), plan => kinds[plan.Index] != ColumnKind.Numbers);
            if (again[0].Rows != columns[0].Values.Length)
                throw new InputException($"{source.Name}: changed while it was being read. Run again once it is saved.");
            columns = columns.ConvertAll(column =>
                misread.IndexOf(column) is >= 0 and var at ? new RawColumn(column.Plan, again[at], source, load) : column
            );
        }

        return columns.ConvertAll(column => Convert(column, kinds[column.Plan.Index]));
    }

    private List<CellBuffer> ReadCells(List<ColumnPlan> plans, Func<ColumnPlan, bool> asText)
    {
        var buffers = new CellBuffer?[source.Headers.Length];
        foreach (var plan in plans)
            buffers[plan.Index] = new CellBuffer((int)source.LikelyRows, asText(plan), DecimalMark);
        source.Read(buffers, parallel);
        return plans.ConvertAll(plan => buffers[plan.Index]!);
    }

    private TypedColumn Convert(RawColumn column, ColumnKind kind)
    {
        var warnings = new List<string>();
        if (kind == ColumnKind.Labels)
            return new TypedColumn(column.Plan, Categories.Encode(column, load.MatchCase, warnings), kind, null, warnings);
        column.ReplaceWords(kind == ColumnKind.Dates ? Days(column) : []);
        return new TypedColumn(
            column.Plan,
            new Column(column.Plan.Name, column.Values),
            kind,
            column.Cells.FirstCode?.Text,
            warnings
        );
    }

    private TypedColumn Finish(TypedColumn typed)
    {
        typed = typed with { Column = typed.Column with { Label = source.LabelAt(typed.Plan.Index) } };
        if (typed.Kind != ColumnKind.Dates || typed.Plan.Type == DeclaredType.Numeric || typed.Plan.Role == Role.Time)
            return typed;
        var dates =
            $"{CellText.Show(typed.Plan.Name)} holds dates, which are analysed as days since 1970-01-01. "
            + "List it under 'categorical' for an effect of each date, or under 'numeric' to confirm.";
        return typed with { Warnings = [.. typed.Warnings, dates] };
    }

    private double[] Days(RawColumn column)
    {
        const string remedy = "Write the dates as 2024-01-31, or list the column under 'categorical' or 'exclude'.";
        double[] dayFirst = [.. column.Words.Select(word => DateText.Days(word.Text, dayFirst: true))];
        double[] monthFirst =
        [
            .. column.Words.Select(
                (word, index) => word.Text is [_, _, _, _, '-', ..] ? dayFirst[index] : DateText.Days(word.Text, dayFirst: false)
            ),
        ];
        var (days, other) =
            dayFirst.Count(double.IsNaN) <= monthFirst.Count(double.IsNaN) ? (dayFirst, monthFirst) : (monthFirst, dayFirst);

        var numberRow = Array.FindIndex(column.Values, double.IsFinite);
        var stray =
            numberRow >= 0
                ? new Word(NumberText.Format(column.Values[numberRow]), numberRow)
                : column.Words.ElementAtOrDefault(Array.FindIndex(days, double.IsNaN));
        if (stray is not null)
        {
            problems.Add(
                column.PlaceOf(stray),
                $"{CellText.Show(stray.Text)} is not a date like the others in the column. {remedy}"
            );
        }
        else if (!other.Any(double.IsNaN) && column.Words.ElementAtOrDefault(days.AsSpan().CommonPrefixLength(other)) is { } open)
        {
            problems.Add(
                column.PlaceOf(open),
                $"{CellText.Show(open.Text)} could have the day or the month first, and no other date settles it. {remedy}"
            );
        }

        return days;
    }
}

namespace KnockoffPipeline.Guesses;

internal enum CellNote
{
    GapMark,
    Flag,
    CodedLabels,
    ListsAsLabels,
    ListsAsNumbers,
}

/// <summary>Collects the readings of cells that the user should know of, and says each kind once for all its columns.</summary>
internal sealed class CellNotes
{
    private readonly List<(CellNote Kind, string Column, string Example)> notes = [];

    public void Add(CellNote kind, ColumnPlan column, string example) => notes.Add((kind, column.Name, example));

    public IEnumerable<string> Sentences() =>
        notes
            .GroupBy(note => note.Kind)
            .OrderBy(group => group.Key)
            .Select(group =>
                Sentence(
                    group.Key,
                    CellText.ShowSome([.. group.Select(note => note.Column).Distinct()]),
                    [.. group.Select(note => note.Example).Distinct()]
                )
            );

    private static string Sentence(CellNote kind, string columns, List<string> examples)
    {
        var example = CellText.Show(examples[0]);
        return kind switch
        {
            CellNote.GapMark =>
                $"In {columns}, cells with {CellText.ShowSome(examples)} are read as missing. To keep such a mark as a label, list it under 'not-missing'.",
            CellNote.Flag =>
                $"In {columns}, numbers with a flag after them, such as {example}, are read without it. If it is a unit, convert those cells.",
            CellNote.CodedLabels =>
                $"In {columns}, a few numbers stand among labels such as {example}, so all are read as categories. "
                    + "List each such column under 'categorical' to confirm, or correct the labels.",
            CellNote.ListsAsLabels =>
                $"In {columns}, cells such as {example} are read as lists of ticked boxes, with a category for each combination. "
                    + "A yes/no column for each box is easier to interpret. If they are decimals, set 'decimal' to \",\".",
            _ => $"In {columns}, cells such as {example} are read as decimals, but could be lists of ticked boxes. "
                + "List each such column under 'categorical' or 'numeric'.",
        };
    }
}

namespace KnockoffPipeline.Guesses;

/// <summary>A column's cells letter for letter, as ids are compared.</summary>
/// <param name="Index">Its position in its table.</param>
/// <param name="Cells">Null where a cell is empty.</param>
internal sealed record TextColumn(int Index, string?[] Cells)
{
    public IEnumerable<string> Filled => Cells.OfType<string>();

    /// <summary>Whether most of its cells are no numbers and no gaps.</summary>
    public bool IsWords =>
        Filled.Where(cell => !GapMarks.MayBeGap(cell) && !GapMarks.IsBelowLimit(cell)).Take(200).ToList() is var some
        && 2 * some.Count(cell => NumberText.ValueOf(cell) is null) > some.Count;

    /// <summary>Whether it counts the rows from 0 or 1.</summary>
    public bool IsRowNumbers =>
        Cells is ["0" or "1", ..] && Cells.Index().All(cell => cell.Item == $"{cell.Index + (Cells[0] == "1" ? 1 : 0)}");

    public static List<TextColumn> Read(TableSource source, IEnumerable<int> indices, ParallelOptions parallel)
    {
        var (buffers, wanted) = (new CellBuffer?[source.Headers.Length], indices.Distinct().ToList());
        foreach (var index in wanted)
            buffers[index] = new CellBuffer((int)source.LikelyRows, asText: source.SettledAt(index) is null, decimalMark: null);
        source.Read(buffers, parallel);
        return wanted.ConvertAll(index =>
        {
            var (words, settled) = (buffers[index]!.Words.ConvertAll(word => CellText.Tidy(word.Text)), source.SettledAt(index));
            string? Text(double value) =>
                CellBuffer.WordIndex(value) is >= 0 and var word ? words[word]
                : double.IsNaN(value) ? null
                : settled?.LabelOf(value) is { } label ? CellText.Tidy(label)
                : NumberText.Format(value);
            return new TextColumn(index, Array.ConvertAll(buffers[index]!.TakeValues().Whole(), Text));
        });
    }

    /// <summary>The texts that come more than once.</summary>
    public static List<string> Repeated(IEnumerable<string> texts) =>
        [.. texts.CountBy(text => text).Where(text => text.Value > 1).Select(text => text.Key)];
}

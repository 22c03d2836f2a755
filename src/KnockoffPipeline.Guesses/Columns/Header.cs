using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>The names of a table's columns, and how a pipeline's names match them.</summary>
internal sealed class Header
{
    private readonly TableSource source;
    private readonly string[] cells;
    private readonly Dictionary<string, List<int>> alike = new(StringComparer.OrdinalIgnoreCase);

    /// <param name="source">The table.</param>
    /// <param name="cells">Its headers, or those of the long table that it becomes.</param>
    public Header(TableSource source, string[] cells)
    {
        (this.source, this.cells) = (source, cells);
        Names = new string[cells.Length];
        for (var index = 0; index < cells.Length; index++)
        {
            var tidy = IsUnnamed(index) ? $"column {index + 1}" : CellText.Tidy(cells[index]);
            Names[index] = source.NamesAreExact && !IsUnnamed(index) ? cells[index] : tidy;
            if (!alike.TryAdd(tidy, [index]))
                alike[tidy].Add(index);
        }
    }

    /// <summary>Each column's header, or <c>column 1</c> and so on where it has none.</summary>
    public string[] Names { get; }

    public string Place => source.HeaderPlace;

    /// <summary>The column that a name stands for, among some that have been read.</summary>
    public static Column? Among(List<Column> columns, ColumnName given) =>
        columns.Find(column => column.Name == given.Name || column.Name == CellText.Tidy(given.Name))
        ?? columns.Find(column => CellText.Alike(column.Name, given.Name));

    public ColumnKind? StatedAt(int index) =>
        source.Headers.ElementAtOrDefault(index) == cells[index] ? source.StatedAt(index) : null;

    public bool IsUnnamed(int index) => cells[index].Length == 0;

    public bool Has(string name) => alike.ContainsKey(CellText.Tidy(name));

    /// <summary>The position of a column; more than one only where the header repeats a name exactly, and none with a problem.</summary>
    public List<int> Find(ColumnName column, Problems problems)
    {
        var wanted = CellText.Tidy(column.Name);
        var near = alike.GetValueOrDefault(wanted) ?? [];
        var exact = near.FindAll(index => Names[index] == column.Name);
        exact = exact.Count > 0 ? exact : near.FindAll(index => Names[index] == wanted);
        if (exact.Count > 0 || near.Count == 1)
            return exact.Count > 0 ? exact : near;
        problems.Add(
            column.Place,
            near.Count > 1
                ? $"{CellText.Show(column.Name)} could be any of {CellText.ShowSome([.. near.Select(index => Names[index])])} in {source.Name}. Spell it exactly."
                : $"there is no column {CellText.Show(column.Name)} in {source.Name}. {Hint(wanted)}"
        );
        return [];
    }

    private string Hint(string wanted)
    {
        if (source.HeaderLine is not null && Names.Length == 1)
            return $"Its header reads as one column, {CellText.Show(Names[0])}: set 'delimiter' or 'header-line'.";
        if (Names.Count(name => WideNames.Bare(name) is not null) > 2)
        {
            return $"If the columns that are named after periods hold it, set 'wide: [{YamlText.Value(wanted)}]' and 'time: year' (for init: --wide). "
                + Spelling.Hint(wanted, Names.Where(name => name.Length <= 200 && WideNames.Bare(name) is null));
        }

        if (source.HeaderLine is not null && Names.Count(name => NumberText.ValueOf(name) is not null) * 2 >= Names.Length)
            return $"Its header reads as {CellText.ShowSome(Names)}: add a row of names, or set 'header-line'.";
        if (WideNames.Suggest(Names, wanted) is { Count: > 0 } stems)
            return $"The table is wide, with a column for each period. To make it long, set 'wide: {YamlText.Value(stems)}' and 'time: wave'.";
        return Spelling.Hint(wanted, Names.Select(name => name.Length > 200 ? name[..200] : name));
    }
}

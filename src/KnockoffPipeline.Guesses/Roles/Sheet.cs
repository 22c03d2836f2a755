namespace KnockoffPipeline.Guesses;

/// <summary>The typed columns while they are fitted to their roles, with a way to point at a cell of the file.</summary>
/// <param name="source">What messages call the table.</param>
/// <param name="columns">Each role in the pipeline's order.</param>
/// <param name="placeOfRow">Where a row, from 0, stands in the file.</param>
/// <param name="problems">Gets what does not fit.</param>
internal sealed class Sheet(string source, List<TypedColumn> columns, Func<int, string> placeOfRow, Problems problems)
{
    public List<TypedColumn> Columns => columns;

    public List<string> Warnings { get; } = [];

    /// <summary>See <see cref="LoadedTable.Doubts"/>.</summary>
    public List<string> Doubts { get; } = [];

    /// <summary>Keys that would settle a doubt.</summary>
    public List<Offer> Offers { get; } = [];

    public List<TypedColumn> With(Role role) => columns.FindAll(column => column.Plan.Role == role);

    /// <summary>Gives a column other values, and with them perhaps another kind.</summary>
    public TypedColumn Replace(TypedColumn old, Column column) =>
        columns[columns.IndexOf(old)] = old with
        {
            Column = column,
            Kind =
                column.Categories is not null ? ColumnKind.Labels
                : old.Kind == ColumnKind.Labels ? ColumnKind.Numbers
                : old.Kind,
        };

    /// <summary>Says what may break the bound, and what to do about it.</summary>
    public void Doubt(string because, string warning)
    {
        Doubts.Add(because);
        Warnings.Add(warning);
    }

    /// <summary>Makes a gap of each 0 among weights or trials, which drops its row.</summary>
    public void DropZeros(TypedColumn typed, string what)
    {
        var column = typed.Column;
        if (column.Values.Count(value => value == 0) is not (> 0 and var zeros))
            return;
        Warnings.Add($"Rows whose {what} in {CellText.Show(column.Name)} is 0 are dropped: {zeros:N0}.");
        Replace(typed, column with { Values = Array.ConvertAll(column.Values, value => value == 0 ? double.NaN : value) });
    }

    public void Refuse(Column column, string message) => problems.Add($"{source}, column {CellText.Show(column.Name)}", message);

    public void Refuse(Column column, int row, string message) =>
        problems.Add($"{placeOfRow(row)}, column {CellText.Show(column.Name)}", message);

    /// <summary>Refuses the first value that is wrong, if one is, in a sentence that starts with that value.</summary>
    public bool RefuseAny(Column column, Func<double, bool> isWrong, string flaw, string remedy)
    {
        var values = column.Values;
        return RefuseRows(column, row => !double.IsNaN(values[row]) && isWrong(values[row]), _ => flaw, remedy);
    }

    /// <summary>The same for a flaw that depends on other cells of the row.</summary>
    public bool RefuseRows(Column column, Func<int, bool> isWrong, Func<int, string> flaw, string remedy)
    {
        if (Enumerable.Range(0, column.Rows).Where(isWrong).ToList() is not [var row, ..] rows)
            return false;
        var extent = rows.Count > 1 ? $" ({rows.Count:N0} such cells)" : "";
        Refuse(column, row, $"{CellText.Show(TextOf(column, column.Values[row]))} {flaw(row)}{extent}. {remedy}");
        return true;
    }

    public static string TextOf(Column column, double value) => column.Categories?[(int)value] ?? NumberText.Format(value);
}

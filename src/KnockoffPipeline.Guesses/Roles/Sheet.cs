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

    public void Refuse(Column column, string message) => problems.Add($"{source}, column {CellText.Show(column.Name)}", message);

    public void Refuse(Column column, int row, string message) =>
        problems.Add($"{placeOfRow(row)}, column {CellText.Show(column.Name)}", message);

    /// <summary>Refuses the first value that is wrong, if one is, in a sentence that starts with that value.</summary>
    public bool RefuseAny(Column column, Func<double, bool> isWrong, string flaw, string remedy)
    {
        var row = Array.FindIndex(column.Values, value => !double.IsNaN(value) && isWrong(value));
        if (row < 0)
            return false;
        var cells = column.Values.Count(value => !double.IsNaN(value) && isWrong(value));
        var extent = cells > 1 ? $" ({cells:N0} such cells)" : "";
        Refuse(column, row, $"{CellText.Show(TextOf(column, column.Values[row]))} {flaw}{extent}. {remedy}");
        return true;
    }

    public static string TextOf(Column column, double value) => column.Categories?[(int)value] ?? NumberText.Format(value);
}

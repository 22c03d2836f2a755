namespace KnockoffPipeline.Guesses;

/// <summary>Gives a value that is written only on its cluster's first row to the cluster's other rows.</summary>
internal static class FirstRowValues
{
    // So many values do not all fall on first rows by chance.
    private const int FewestClusters = 8;

    /// <param name="sheet">The columns. The response, its event and the time are left as they are.</param>
    /// <param name="nesting">The rows of the nested groupings, outermost first.</param>
    public static void Spread(Sheet sheet, List<Partition> nesting)
    {
        var spread = new List<string>();
        foreach (
            var typed in sheet.Columns.FindAll(column =>
                column.Plan.Role
                    is not (
                        Role.Cluster
                        or Role.Response
                        or Role.Event
                        or Role.Start
                        or Role.Time
                        or Role.Trials
                        or Role.Exposure
                        or Role.Offset
                    )
            )
        )
        {
            if (nesting.Find(level => IsOnFirstRows(typed.Column, level)) is not { } groups)
                continue;
            var values = typed.Column.Values;
            sheet.Replace(
                typed,
                typed.Column with
                {
                    Values = Array.ConvertAll(groups.Codes, group => group < 0 ? double.NaN : values[groups.FirstRows[group]]),
                }
            );
            spread.AddRange(typed.Plan.IsInUse ? [typed.Column.Name] : []);
        }

        if (spread.Count > 0)
        {
            sheet.Warnings.Add(
                $"A value that is written only on its cluster's first row is taken to hold for all its rows, in {CellText.ShowSome(spread, 8)}. "
                    + "Exclude a column for which that is wrong."
            );
        }
    }

    private static bool IsOnFirstRows(RowCursor values, Partition groups)
    {
        var (filled, withMoreRows) = (0, 0);
        for (var row = 0; row < values.Length; row++)
        {
            if (double.IsNaN(values[row]) || groups.Codes[row] is not (>= 0 and var group))
                continue;
            if (groups.FirstRows[group] != row)
                return false;
            (filled, withMoreRows) = (filled + 1, withMoreRows + (groups.Sizes[group] > 1 ? 1 : 0));
        }

        return withMoreRows >= FewestClusters && 2 * filled >= groups.Count;
    }
}

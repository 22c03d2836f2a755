namespace KnockoffPipeline.Guesses;

/// <summary>Makes the groupings, the time and the weights what <see cref="Table"/> promises.</summary>
internal static class DesignColumns
{
    // Ids that restart are shared by most outer units. So few shared ones are more likely units that moved.
    private const double ShareOfMovers = 0.2;

    public static void Fit(Sheet sheet)
    {
        var nested = sheet.With(Role.Cluster);
        sheet.Columns.AddRange(nested.Where(ids => ids.Plan.Also is not null).Select(InSecondRole));
        for (var depth = 1; depth < nested.Count; depth++)
            nested[depth] = sheet.Replace(nested[depth], Nest(sheet, nested[depth - 1].Column, nested[depth].Column));
        foreach (var crossed in nested.Count > 0 ? sheet.With(Role.Crossed) : [])
            CheckCrossed(sheet, crossed.Column, nested[0].Column, nested[^1].Column);
        foreach (var time in sheet.With(Role.Time))
            FitTime(sheet, time, sheet.With(Role.Crossed).Count == 0 ? nested.LastOrDefault()?.Column : null);
        foreach (var weights in sheet.With(Role.RowWeights).Concat(sheet.With(Role.ClusterWeights)))
            FitWeights(sheet, weights, weights.Plan.Role == Role.ClusterWeights ? nested.LastOrDefault()?.Column : null);
    }

    // Ids are read as text, and a predictor's numbers are amounts.
    private static TypedColumn InSecondRole(TypedColumn ids)
    {
        var (plan, column) = (ids.Plan with { Role = ids.Plan.Also!.Value, Also = null }, ids.Column);
        double[] numbers = [.. column.Categories!.Select(label => NumberText.ValueOf(label) ?? double.NaN)];
        if (plan.Role == Role.Strata || plan.Type == DeclaredType.Categorical || ids.IsFactor || numbers.Any(double.IsNaN))
            return ids with { Plan = plan, Warnings = [] };
        column = column with
        {
            Values = Array.ConvertAll(column.Values, code => double.IsNaN(code) ? code : numbers[(int)code]),
            Categories = null,
        };
        return ids with { Plan = plan, Column = column, Kind = ColumnKind.Numbers, Warnings = [] };
    }

    private static Column Nest(Sheet sheet, Column outer, Column inner)
    {
        var (above, ids) = (Partition.Of(outer.Values), Partition.Of(inner.Values));
        var units = above.Cross(ids);
        var (outerName, innerName) = (CellText.Show(outer.Name), CellText.Show(inner.Name));
        if (units.Count > 0 && above.Fixes(inner.Values))
        {
            var remedy =
                ids.Count < above.Count
                    ? "List the groupings under 'cluster' from the outermost in."
                    : "Keep one of the two under 'cluster'.";
            sheet.Refuse(inner, $"each {outerName} has only one {innerName}, so nothing is nested in it. {remedy}");
        }

        var shared = ids.Fixes(outer.Values) ? 0 : units.FirstRows.CountBy(row => ids.Codes[row]).Count(id => id.Value > 1);
        if (shared > 0 && shared < ShareOfMovers * ids.Count)
        {
            sheet.Warnings.Add(
                $"Of the {ids.Count:N0} ids in {innerName}, {shared:N0} come under more than one {outerName}, and count as a separate unit in each. "
                    + $"If these units moved, list {outerName} under 'crossed' instead."
            );
        }

        string Label(int row) =>
            (shared > 0 ? $"{Sheet.TextOf(outer, outer.Values[row])}/" : "") + Sheet.TextOf(inner, inner.Values[row]);
        return inner with { Values = units.AsValues(), Categories = Array.ConvertAll(units.FirstRows, Label) };
    }

    // Taken as crossed, a grouping that is nested would not be the unit of the robust variances.
    private static void CheckCrossed(Sheet sheet, Column crossed, Column outermost, Column innermost)
    {
        if (Partition.Of(outermost.Values).Fixes(crossed.Values))
        {
            sheet.Refuse(
                crossed,
                $"it is not crossed: each {CellText.Show(outermost.Name)} lies in one of its groups. List it first under 'cluster' instead."
            );
        }
        else if (Partition.Of(crossed.Values).Fixes(innermost.Values))
        {
            sheet.Refuse(
                crossed,
                $"it is not crossed: each of its groups lies in one {CellText.Show(innermost.Name)}. List it last under 'cluster' instead."
            );
        }
    }

    private static void FitTime(Sheet sheet, TypedColumn time, Column? cluster)
    {
        if (TimeScale.Of(time) is { } scale)
        {
            sheet.Replace(time, scale.Column);
            if (cluster is not null)
                CheckRepeats(sheet, scale.Column, cluster);
            return;
        }

        sheet.Refuse(
            time.Column,
            $"the order in time of {CellText.ShowSome(time.Column.Categories!)} cannot be told. Write them all as numbers, dates, months (2010-01) "
                + "or quarters (2010 Q1); or list the column under 'adjust' instead, for an effect of each."
        );
    }

    // In a panel with a row for each unit and period, a few more are the trace of a merge.
    private static void CheckRepeats(Sheet sheet, Column time, Column cluster)
    {
        var (units, periods) = (Partition.Of(cluster.Values), Partition.Of(time.Values));
        var cells = units.Cross(periods);
        var repeated = cells.Sizes.Count(size => size > 1);
        if (repeated == 0 || 4L * repeated > cells.Count || 2.0 * cells.Count < (double)units.Count * periods.Count)
            return;
        var row = cells.FirstRows[Array.FindIndex(cells.Sizes, size => size > 1)];
        sheet.Warnings.Add(
            $"Of the {cells.Count:N0} pairs of {CellText.Show(cluster.Name)} and {CellText.Show(time.Name)}, {repeated:N0} are repeated in more than one row, such as "
                + $"{CellText.Show(Sheet.TextOf(cluster, cluster.Values[row]))} in {(time.Spell ?? NumberText.Format)(time.Values[row])}. Each row counts. If a merge has left them, keep one of each."
        );
    }

    private static void FitWeights(Sheet sheet, TypedColumn typed, Column? cluster)
    {
        var weights = typed.Column;
        sheet.RefuseAny(weights, weight => weight < 0, "is a negative weight", "Correct it, or list it under 'missing-codes'.");
        if (cluster is not null && Partition.Of(cluster.Values).FirstChange(weights.Values) is >= 0 and var row)
        {
            sheet.Refuse(
                weights,
                row,
                $"the weight of the cluster {CellText.Show(Sheet.TextOf(cluster, cluster.Values[row]))} changes to {NumberText.Format(weights.Values[row])}. "
                    + "Give each cluster one weight, or name the column under 'rows'."
            );
        }

        sheet.DropZeros(typed, "weight");
    }
}

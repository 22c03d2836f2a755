namespace KnockoffPipeline.Guesses;

/// <summary>Finds a column in each of whose groups the clusters' ids start again, as patients' numbers do at each site.</summary>
internal static class RestartingIds
{
    private const int MostSuspects = 100;
    private const int MostRowsUnsorted = 20_000;

    /// <summary>
    /// The sign is that rows with one id are alike within a group, and have nothing in common from one group to another. The
    /// conditions of an experiment also split each id, but leave what the subject brings to them all.
    /// </summary>
    public static Finding? Find(List<SurveyedColumn> open, double[] response, Partition ids, string name)
    {
        if (name.Contains("psu", StringComparison.OrdinalIgnoreCase) && open.Find(column => IsStratum(column, ids)) is { } strata)
        {
            var cells = Partition.Of(strata.Column.Values).Cross(ids).Count;
            return Restart(strata, ids, name, cells, "surveys number their sampling units within strata");
        }

        var ofIds = new Lazy<int>(() => open.Count(column => ids.Fixes(column.Column)));
        foreach (
            var column in open.Where(column => column.Column.Categories is not null || column.Profile.AllWhole).Take(MostSuspects)
        )
        {
            RowCursor values = column.Column;
            var isSorted = ComesInBlocks(values);
            if (
                !(isSorted || (values.Length <= MostRowsUnsorted && ofIds.Value == 0))
                || ids.Fixes(values)
                || TimeSearch.IsPlainlyTime(column)
            )
            {
                continue;
            }
            var groups = Partition.Of(column.Column.Values);
            var cells = groups.Cross(ids);
            if (ids.Count < 3 || cells.Count < Math.Max(1.3 * ids.Count, 1.5 * groups.Count) || cells.Filled < 1.5 * cells.Count)
                continue;

            var byCell = Moments.ByGroup(cells, Moments.Centred(groups, response));
            var shared = Moments.ScoreOfDifferences(Moments.ByGroup(ids.Count, byCell, cell => ids.Codes[cells.FirstRows[cell]]));
            if (!(shared < 3))
                continue;
            var signs = new GroupSigns(cells, Partition.OfRows(values.Length), isNumbers: false);

            // A label for each cell says only that the cells are units, as the runs of an animal are.
            var ofCells = open.FindAll(other =>
                signs.Describes(other.Column, ids) && !groups.Fixes(other.Column) && other.Column.Categories?.Count != cells.Count
            );

            // In a few cells, even much that the left and the right side of each subject share gives only a low score.
            var (hasProperty, areAlike) = (
                ofCells.Count > ofIds.Value,
                ofIds.Value == 0 && (shared < 1.5 || cells.Count >= 60) && Moments.ScoreOfDifferences(byCell) > 4
            );
            if (isSorted ? hasProperty || areAlike : hasProperty && areAlike)
            {
                var sign = hasProperty
                    ? $"{ofCells[0].Shown} is constant in each of these, and not in an id"
                    : "the response is alike in each of these, and not in an id";
                return Restart(column, ids, name, cells.Count, sign);
            }
        }

        return null;
    }

    // The units of a survey differ too little for the response to give them away.
    private static bool IsStratum(SurveyedColumn column, Partition ids) =>
        column.Name.Contains("stra", StringComparison.OrdinalIgnoreCase)
        && !ids.Fixes(column.Column)
        && column.Profile.Distinct(ids.Count) > ids.Count;

    private static Finding Restart(SurveyedColumn column, Partition ids, string name, int units, string sign) =>
        new(
            column,
            new Remark(
                Concern.Restart,
                $"the {ids.Count:N0} ids in {CellText.Show(name)} seem to start again in each of its {column.Profile.Distinct(int.MaxValue):N0} groups, which makes {units:N0} units; {sign}"
            )
        );

    // Whether no value comes back once another has followed it, but for a few.
    private static bool ComesInBlocks(RowCursor values)
    {
        var (seen, returns) = (new HashSet<long>(), 0);
        for (var row = 1; row < values.Length && returns <= 2 + (seen.Count / 10); row++)
        {
            if (!values[row].Equals(values[row - 1]))
                returns += seen.Add(BitConverter.DoubleToInt64Bits(values[row - 1])) ? 0 : 1;
            if (seen.Count > values.Length / 4)
                return false;
        }

        return returns <= 2 + (seen.Count / 10);
    }
}

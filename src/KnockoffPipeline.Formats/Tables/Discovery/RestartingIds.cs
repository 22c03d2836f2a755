using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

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
            if (ids.Count < 3 || cells.Count < 1.3 * ids.Count || cells.Filled < 1.5 * cells.Count)
                continue;

            var byCell = Moments.ByGroup(cells, Moments.Centred(groups, response));
            if (!(Moments.ScoreOfDifferences(Moments.ByGroup(ids.Count, byCell, cell => ids.Codes[cells.FirstRows[cell]])) < 3))
                continue;
            var signs = new GroupSigns(cells, Partition.OfRows(values.Length), isNumbers: false);
            var ofCells = open.FindAll(other => signs.Describes(other.Column, ids) && !groups.Fixes(other.Column));
            var (hasProperty, areAlike) = (
                ofCells.Count > ofIds.Value,
                ofIds.Value == 0 && Moments.ScoreOfDifferences(byCell) > 4
            );
            if (isSorted ? hasProperty || areAlike : hasProperty && areAlike)
            {
                var sign = hasProperty
                    ? $"{ofCells[0].Shown} is constant in each of these, and not in an id"
                    : "the response is alike in each of these, and not in an id";
                var clause =
                    $"the {ids.Count:N0} ids in {CellText.Show(name)} seem to start again in each of its {groups.Count:N0} groups, which makes {cells.Count:N0} units; {sign}";
                return new Finding(column, new Remark(Concern.Restart, clause));
            }
        }

        return null;
    }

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

namespace KnockoffPipeline.Guesses;

/// <summary>The answers to "tick all that apply", which survey tools export as lists such as 1,3 that look like decimals.</summary>
internal static class TickBoxes
{
    private const int MostBoxes = 30;

    /// <summary>The columns to read as lists. Those that may be lists, where a comma may well be decimal, only get a note.</summary>
    public static List<RawColumn> Find(List<RawColumn> columns, char? decimalMark, bool presumePoint, CellNotes notes)
    {
        var doubtful = columns.FindAll(column =>
            column.Plan.Type == DeclaredType.None && !ColumnReader.NeedsLabels(column.Plan) && MayBeLists(column)
        );
        bool Elsewhere(Marks marks) =>
            columns.Except(doubtful).Any(column => column.Words.Count == 0 && column.Cells.FirstWith(marks) is not null);
        var lists = doubtful.FindAll(column =>
            column.Words.Count > 0 || (decimalMark is null && !Elsewhere(Marks.Comma) && (presumePoint || Elsewhere(Marks.Point)))
        );
        foreach (var column in doubtful)
        {
            var example = column.Words.FirstOrDefault() ?? column.Cells.FirstWith(Marks.Comma)!;
            notes.Add(lists.Contains(column) ? CellNote.ListsAsLabels : CellNote.ListsAsNumbers, column.Plan, example.Text);
        }

        return lists;
    }

    // Every cell is one box or a rising list of boxes. Unless some list is longer than two, most second boxes must be
    // ticked alone or first too, and not all may be 5: halves, and grades such as 1,3 and 1,7, are numbers.
    private static bool MayBeLists(RawColumn column)
    {
        var cells = column.Cells;
        if (
            (column.Words.Count == 0 && cells.FirstWith(Marks.Comma) is null)
            || (cells.WithUnit ?? cells.FirstWith(Marks.Point)) is not null
        )
        {
            return false;
        }
        if (!column.Words.TrueForAll(word => IsRising(Boxes(word.Text))))
            return false;
        var numbers = ColumnKinds.SortedNumbers(column.Store, MostBoxes * MostBoxes);
        List<int[]> lists =
        [
            .. numbers.Select(number => Boxes(NumberText.Format(number).Replace('.', ','))),
            .. column.Words.Select(word => Boxes(word.Text)),
        ];
        var firsts = lists.Select(list => list[0]).ToHashSet();

        // 2,10 has been read as 2.1.
        foreach (
            var pair in lists.Where(list =>
                list is [var first, > 0 and var second] && second <= first && firsts.Contains(second * 10)
            )
        )
        {
            pair[1] *= 10;
        }
        var seconds = lists.Where(list => list.Length > 1).Select(list => list[1]).ToHashSet();
        return lists.TrueForAll(IsRising)
            && (
                lists.Exists(list => list.Length > 2)
                || (seconds.Any(second => second != 5) && seconds.Count(firsts.Contains) * 2 > seconds.Count)
            );
    }

    private static int[] Boxes(string text) =>
        Array.ConvertAll(text.Split(','), box => box is not ['0', ..] && int.TryParse(box, out var number) ? number : 0);

    private static bool IsRising(int[] boxes) =>
        boxes[0] > 0 && boxes[^1] <= MostBoxes && boxes.Zip(boxes.Skip(1)).All(pair => pair.First < pair.Second);
}

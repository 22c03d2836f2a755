namespace KnockoffPipeline.Guesses;

/// <summary>Matches <c>slopes</c> to the groupings and the columns of the table.</summary>
internal static class SlopeColumns
{
    public static List<RandomSlopes> Of(Sheet sheet, LoadSettings load, Problems problems)
    {
        var found = new List<RandomSlopes>();
        var groupings = sheet.Columns.FindAll(column => column.Plan.IsGrouping).ConvertAll(column => column.Column);
        var others = sheet
            .Columns.FindAll(column => column.Plan is { IsInUse: true, IsGrouping: false })
            .ConvertAll(column => column.Column);
        foreach (var (name, columns, correlated) in load.Slopes)
        {
            if (Header.Among(groupings, name) is not { } grouping)
            {
                problems.Add(
                    name.Place,
                    groupings.Count == 0
                        ? "'slopes' needs a 'cluster' between whose units they differ. Name it."
                        : $"{CellText.Show(name.Name)} is no grouping under 'cluster' or 'crossed', so it has no slopes. {Spelling.Hint(name.Name, groupings.Select(one => one.Name))}"
                );
                continue;
            }

            var (units, sloped) = (
                Partition.Of(grouping.Values),
                columns.Select(column => Header.Among(others, column)!).Distinct().ToList()
            );
            foreach (var column in sloped.Where(column => units.Fixes(column)))
            {
                sheet.Refuse(
                    column,
                    $"it is constant in each {CellText.Show(grouping.Name)}, so it has no slope there. Take it out of 'slopes'."
                );
            }

            if (found.Exists(earlier => earlier.Grouping == grouping.Name))
                problems.Add(name.Place, $"{CellText.Show(name.Name)} is listed twice under 'slopes'.");
            found.Add(new RandomSlopes(grouping.Name, sloped.ConvertAll(column => column.Name), correlated));
        }

        return found;
    }
}

namespace KnockoffPipeline.Yaml;

/// <summary>Expands a scenario or a method: a list in the place of a single value stands for each of its items in turn.</summary>
internal static class Grid
{
    private const int MostCells = 1000;

    /// <summary>Every combination, checked against the shape, with a name such as <c>lasso/pfer=2/draws=31</c>.</summary>
    public static IEnumerable<(string Name, Mapping Cell)> Expand(Mapping item, MapShape shape, string what, Problems problems)
    {
        if (item["name"] is Sequence names)
            throw new InputException($"{names.Place}: 'name' takes one name, not a list.");
        foreach (var (suffix, node) in Cells(item, shape, "", problems))
        {
            var cell = (Mapping)shape.Check(node, what, problems)!;
            yield return ((cell.Text("name") ?? "") + suffix, cell);
        }
    }

    private static List<(string Suffix, Node Node)> Cells(Node node, Shape? shape, string key, Problems problems)
    {
        if (node is Sequence axis && shape is { TakesList: false })
        {
            if (axis.Items.Count == 0)
                problems.Add(axis.Place, $"the list under '{key}' is empty.");
            return Limited(
                axis,
                axis.Items.SelectMany(item => Cells(item, shape, key, problems))
                    .Select(cell => (Label(key, cell.Node), cell.Node))
            );
        }

        List<(string Suffix, Node Node)> cells = [("", node)];
        foreach (var entry in shape is null ? [] : (node as Mapping)?.Entries ?? [])
        {
            if (entry.Value is Scalar)
                continue;
            var values = Cells(entry.Value, shape!.Child(entry.Key), entry.Key, problems);
            cells = Limited(
                node,
                cells.SelectMany(cell =>
                    values.Select(value => (cell.Suffix + value.Suffix, (Node)((Mapping)cell.Node).With(entry.Key, value.Node)))
                )
            );
        }

        return cells;
    }

    private static List<(string, Node)> Limited(Node origin, IEnumerable<(string, Node)> cells) =>
        cells.Take(MostCells + 1).ToList() is { Count: <= MostCells } all
            ? all
            : throw new InputException($"{origin.Place}: the lists here expand to more than {MostCells} combinations.");

    private static string Label(string key, Node value) =>
        value switch
        {
            Scalar scalar => $"/{key}={scalar.Text}",
            Mapping { Entries.Count: > 0 } map => string.Concat(map.Entries.Select(entry => Label(entry.Key, entry.Value))),
            _ => $"/{key}={YamlText.Flow(value)}",
        };
}

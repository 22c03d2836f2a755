namespace KnockoffPipeline.Yaml;

internal delegate SimulatedPredictor Change<in T>(SimulatedPredictor predictor, T value);

/// <summary>Values for predictors that a scenario names singly, in ranges such as X1-X5, or with null for all.</summary>
internal sealed record Named<T>(IReadOnlyList<(ColumnName? Range, T Value)> Entries, string Place, Problems Problems)
{
    /// <summary>The predictors that are named, by index, in the order written. Only the members, if given, may be.</summary>
    public List<(int Index, T Value)> Among(Scenario scenario, int[]? members = null)
    {
        members ??= [.. Enumerable.Range(0, scenario.Predictors.Count)];
        return [.. Entries.SelectMany(entry => Find(entry.Range, scenario, members), (entry, index) => (index, entry.Value))];
    }

    public int[] Find(ColumnName? range, Scenario scenario, int[] members)
    {
        var names = Array.ConvertAll(members, index => scenario.Predictors[index].Name);
        var ends = range?.Name.Split('-', 2, StringSplitOptions.TrimEntries).Select(end => Array.IndexOf(names, end)).ToList();
        if (ends is null || (ends[0] >= 0 && ends[^1] >= ends[0]))
            return ends is null ? members : members[ends[0]..(ends[^1] + 1)];
        var spans = names.GroupBy(name => name.TrimEnd([.. "0123456789"])).Select(span => $"{span.First()} to {span.Last()}");
        var known = string.Join(" and ", spans.DefaultIfEmpty("none"));
        Problems.Add(range!.Place, $"'{range.Name}' is no predictor or range of them. Here there are {known}.");
        return [];
    }

    /// <summary>The scenario with the named predictors changed, each by its last value.</summary>
    public Scenario Set(Scenario scenario, Change<T> set, int[]? members = null)
    {
        var changed = scenario.Predictors.ToArray();
        foreach (var (index, value) in Among(scenario, members))
            changed[index] = set(scenario.Predictors[index], value);
        return scenario with { Predictors = changed };
    }
}

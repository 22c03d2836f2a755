using KnockoffPipeline.Model;

namespace KnockoffPipeline.Yaml;

/// <summary>The predictors that a key of a scenario may name, singly or in ranges such as X1-X5.</summary>
/// <param name="Names">In their order.</param>
/// <param name="Problems">Gets each name that is none of them.</param>
internal sealed record ScenarioNames(string[] Names, Problems Problems)
{
    public int IndexOf(string name) => Array.IndexOf(Names, name);

    public List<string> Listed(Mapping map, string key) => [.. map.Names(key).SelectMany(Range)];

    public Dictionary<string, T> Values<T>(Mapping map, Func<Node, T> read)
    {
        var values = new Dictionary<string, T>();
        foreach (var entry in map.Entries)
        {
            foreach (var name in Range(new ColumnName(entry.Key, entry.Place)))
                values[name] = read(entry.Value);
        }

        return values;
    }

    public Dictionary<string, double> Numbers(Mapping map) => Values(map, NodeValues.Number);

    /// <summary>One number for all, or one for each that is named.</summary>
    public Dictionary<string, double> NumberOrNumbers(Mapping map, string key) =>
        map.Number(key) is { } number ? Names.ToDictionary(name => name, _ => number) : Numbers(map.Section(key));

    public string[] Range(ColumnName range)
    {
        var ends = range.Name.Split('-', 2, StringSplitOptions.TrimEntries).Select(IndexOf).ToList();
        if (ends[0] >= 0 && ends[^1] >= ends[0])
            return Names[ends[0]..(ends[^1] + 1)];
        var known = Names
            .GroupBy(name => name.TrimEnd([.. "0123456789"]))
            .Select(group => $"{group.First()} to {group.Last()}")
            .DefaultIfEmpty("none");
        Problems.Add(
            range.Place,
            $"'{range.Name}' is no predictor or range of them. Here there are {string.Join(" and ", known)}."
        );
        return [];
    }

    /// <summary>The matrix that a level's rules give. A copy then takes its original's correlations, times its own with that.</summary>
    public double[][] Correlation(Mapping level, IEnumerable<(string Original, string Copy, double Rho)> copies)
    {
        List<int> Find(Mapping rule, string key) => Listed(rule, key).ConvertAll(IndexOf);
        double[][] matrix = [.. Names.Select((_, j) => Names.Select((_, i) => i == j ? 1.0 : 0).ToArray())];
        foreach (var rule in level.Items("correlation").Cast<Mapping>())
        {
            var among = rule["among"] is null ? [.. Enumerable.Range(0, Names.Length)] : Find(rule, "among");
            var isMatched = rule["matched"] is not null;
            var others =
                isMatched ? Find(rule, "matched")
                : rule["with"] is null ? among
                : Find(rule, "with");
            if (isMatched && (others.Count != among.Count || rule["with"] is not null))
                Problems.Add(rule.Place, "'matched' needs as many predictors as 'among', and no 'with'.");
            var (rho, decays) = (rule.Number("rho") ?? 0, rule.Flag("decay") ?? false);
            for (var a = 0; a < among.Count; a++)
            {
                foreach (var b in Enumerable.Range(0, others.Count).Where(b => among[a] != others[b] && (!isMatched || a == b)))
                    matrix[among[a]][others[b]] = matrix[others[b]][among[a]] = decays ? Math.Pow(rho, Math.Abs(a - b)) : rho;
            }
        }

        foreach (var (original, copy, rho) in copies.Where(pair => Names.Contains(pair.Original) && Names.Contains(pair.Copy)))
        {
            var (from, to) = (IndexOf(original), IndexOf(copy));
            foreach (var other in Enumerable.Range(0, Names.Length).Where(other => other != to))
                matrix[to][other] = matrix[other][to] = rho * matrix[from][other];
        }

        return matrix;
    }
}

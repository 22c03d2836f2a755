namespace KnockoffPipeline.Yaml;

/// <summary>The keys under <c>terms</c>.</summary>
internal static class TermKeys
{
    public const string Help = "Candidates other than single columns.";

    public static Block<LoadSettings> Block { get; } =
        new Block<LoadSettings>()
            .Key(
                "groups",
                new Takes<TermGroup[]?>(
                    new EitherShape(new ChoiceShape("auto"), new DictionaryShape(Takes.Columns.Shape)),
                    ReadGroups
                ),
                "Columns that are judged as one, under a name for each group; or auto, for those too alike to tell apart.",
                (load, groups) => load with { Terms = load.Terms with { Groups = groups ?? [], AutoGroups = groups is null } },
                load =>
                    load.Terms.AutoGroups ? "auto"
                    : load.Terms.Groups.Count == 0 ? null
                    : YamlText.Map([.. load.Terms.Groups.Select(group => (group.Name.Name, group.Members))])
            )
            .Key(
                "interactions",
                new Takes<Interaction[]>(new ListShape(new PairShape()), ReadInteractions),
                "Pairs of columns whose product is a candidate, such as [[union, school]].",
                (load, pairs) => load with { Terms = load.Terms with { Interactions = pairs } },
                load => load.Terms.Interactions.Select(pair => new[] { pair.First, pair.Second }).ToList()
            )
            .Key(
                "modifiers-of",
                Takes.Column,
                "A treatment. The candidates are its products with each predictor.",
                (load, column) => load with { Terms = load.Terms with { ModifiersOf = column } },
                load => load.Terms.ModifiersOf
            )
            .Key(
                "curves",
                Takes.Columns,
                "Numeric columns whose effect may have any smooth shape.",
                (load, columns) =>
                    load with
                    {
                        Terms = load.Terms with { Curves = [.. columns.DistinctBy(column => column.Name)] },
                    },
                load => load.Terms.Curves
            );

    // Null for "auto".
    private static TermGroup[]? ReadGroups(Node node, Reading reading)
    {
        if (node is not Mapping named)
            return null;
        TermGroup[] groups =
        [
            .. named.Entries.Select(entry => new TermGroup(entry.Name(), Takes.Columns.Read(entry.Value, reading))),
        ];
        var homes = new Dictionary<string, string>();
        foreach (var (name, members) in groups)
        {
            if (members.Count == 0)
                reading.Problems.Add(name.Place, $"the group '{name.Name}' has no columns. List them, or remove it.");
            foreach (var member in members.Where(member => !homes.TryAdd(member.Name, name.Name)))
            {
                reading.Problems.Add(
                    member.Place,
                    homes[member.Name] == name.Name
                        ? $"'{member.Name}' is listed twice in the group '{name.Name}'."
                        : $"'{member.Name}' is in both '{homes[member.Name]}' and '{name.Name}'. Keep it in one group, or join the two."
                );
            }
        }

        return groups;
    }

    private static Interaction[] ReadInteractions(Node node, Reading reading)
    {
        var (pairs, seen) = (new List<Interaction>(), new HashSet<(string, string)>());
        foreach (var (first, second) in Takes.ListOf(Takes.Columns).Read(node, reading).Select(pair => (pair[0], pair[1])))
        {
            if (first.Name == second.Name)
            {
                reading.Problems.Add(
                    first.Place,
                    $"'{first.Name}' is paired with itself. For a bent effect, list it under 'curves'."
                );
            }
            else if (!seen.Add((first.Name, second.Name)) || !seen.Add((second.Name, first.Name)))
            {
                reading.Problems.Add(first.Place, $"the product of '{first.Name}' and '{second.Name}' is listed twice.");
            }
            else
            {
                pairs.Add(new Interaction(first, second));
            }
        }

        return [.. pairs];
    }
}

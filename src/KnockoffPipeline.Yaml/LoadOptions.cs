namespace KnockoffPipeline.Yaml;

/// <summary>Reads the keys of <c>load</c> from the command line.</summary>
internal static class LoadOptions
{
    /// <summary>Without a family, a key that only one family takes implies it.</summary>
    /// <param name="options">Each key that is given, with the text after each of its mentions.</param>
    public static LoadSettings Read(IEnumerable<(Key Key, string[] Texts)> options)
    {
        var (problems, entries) = (new Problems(), new List<Entry>());
        foreach (var (key, texts) in options)
        {
            var place = $"--{key.Name}";
            if (key.Shape.Check(NodeOf(key, texts, place, problems), key.Name, problems) is { } node)
                entries.Add(new Entry(key.Name, place, node));
        }

        var load = LoadKeys
            .Block(needsFile: false)
            .Read(new LoadSettings(), FeatureKeys.Gather(new Mapping("", entries), problems), Reading.OfOptions(problems));
        var implied = entries.Select(entry => FamilyKeys.Owner(entry.Key)).FirstOrDefault(family => family is not null);
        load = load.IsFamilyGiven || implied is null ? load : load with { Family = implied.Value };
        FamilyKeys.Check(entries, load.Family, problems);
        problems.ThrowIfAny();
        return load;
    }

    // A name is taken letter for letter. Only a key that takes a mapping reads braces as YAML; slopes may be subject:days too.
    private static Node NodeOf(Key key, string[] texts, string place, Problems problems)
    {
        static IEnumerable<string> Split(IEnumerable<string> lists) =>
            lists.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries));
        Sequence List(IEnumerable<string> items) =>
            new(place, [.. items.Select(text => new Scalar(place, text, IsQuoted: true))]);
        if (key.Shape is EitherShape && texts is [['{', ..] flow])
            return new YamlDocument(flow, place, "").Parse(problems);
        if (key.Name == "slopes" && Array.TrueForAll(texts, text => text.AsSpan().ContainsAny(':', '=')))
        {
            return new Mapping(
                place,
                [
                    .. texts
                        .Select(text => text.Split([':', '='], 2, StringSplitOptions.TrimEntries))
                        .GroupBy(pair => pair[0], pair => pair[1].Trim('[', ']'))
                        .Select(same => new Entry(same.Key, place, List(Split(same)))),
                ]
            );
        }

        if (!key.Shape.TakesList)
            return new Scalar(place, texts.LastOrDefault("true"), IsQuoted: true);

        // Given one by one, the labels of an order may hold commas.
        var isSplit = key.Name is "missing-codes" or "not-missing" || (key.Name == "order" && texts.Length == 1);
        return List(isSplit ? Split(texts) : texts);
    }
}

namespace KnockoffPipeline.Yaml;

/// <summary>The keys under <c>load.features</c>.</summary>
internal static class FeatureKeys
{
    private static readonly Block<FeatureSettings> Block = new Block<FeatureSettings>()
        .Key(
            "file",
            Takes.Path,
            "The table of features, relative to this file.",
            (features, file) => features with { File = file },
            features => features.File,
            isRequired: true
        )
        .Key(
            "sheet",
            Takes.Text,
            "The sheet with the features, in a workbook.",
            (features, sheet) => features with { Sheet = sheet },
            features => features.Sheet
        )
        .Key(
            "decimal",
            Takes.DecimalMark,
            "The decimal mark of the features.",
            (features, mark) => features with { DecimalMark = mark },
            features => features.DecimalMark?.ToString()
        )
        .Key(
            "id",
            Takes.Column,
            "The column of the data that names the samples. Default: the one that matches the features.",
            (features, id) => features with { Id = id },
            features => features.Id
        )
        .Key(
            "transform",
            Takes.Choice<Transform>(),
            "What is done to the features. Default none; init writes clr for counts and shares.",
            (features, transform) => features with { Transform = transform },
            features => features.Transform
        )
        .Key(
            "min-prevalence",
            Takes.Number(new NumberShape(0, 1)),
            "The least share of samples in which a feature is not zero.",
            (features, share) => features with { MinPrevalence = share },
            features => features.MinPrevalence
        )
        .Key(
            "below-limit",
            Takes.Choice<BelowLimit>(),
            "What stands in for a cell such as <LOD: half the feature's least value, or zero.",
            (features, rule) => features with { BelowLimit = rule },
            features => features.BelowLimit
        );

    /// <summary>A path alone, or all the keys.</summary>
    public static Takes<FeatureSettings> Value { get; } =
        new(new EitherShape(new TextShape("one path", "FILE"), Block.Shape), (node, reading) =>
            Block.Read(new FeatureSettings(), AsMapping(node), reading)
        );

    /// <summary>The keys as options. Those whose names would not tell what they belong to start with <c>features-</c>.</summary>
    public static Key[] Options { get; } =
    [
        .. Block
            .Keys.Skip(1)
            .Select(key => key.Name is "sheet" or "decimal" or "id" ? key with { Name = $"features-{key.Name}" } : key),
    ];

    public static object? Write(FeatureSettings? features) =>
        features is null ? null : Block.Write(features).Entries.ToDictionary(entry => entry.Key, entry => entry.Value);

    /// <summary>Moves those options into the entry of <c>--features</c>.</summary>
    public static Mapping Gather(Mapping given, Problems problems)
    {
        foreach (var (option, place, value) in given.Entries.Where(entry => Array.Exists(Options, key => key.Name == entry.Key)))
        {
            if (given["features"] is { } features)
                given = given.With("features", AsMapping(features).With(option.Replace("features-", ""), value));
            else
                problems.Add(place, "this is about a table of features. Name that with --features.");
        }

        return given;
    }

    private static Mapping AsMapping(Node node) => node as Mapping ?? new Mapping(node.Place, []).With("file", node);
}

namespace KnockoffPipeline.Yaml;

/// <summary>Reads a study strictly, and goes on after a problem so as to report them all.</summary>
internal static class StudyReader
{
    // A threshold that is written keeps 'auto' to the rules that go by the draws.
    private static readonly Mapping ByDraws = new Mapping("", []).With(
        "aggregate",
        new Mapping("", []).With("threshold", new Scalar("", "0.5", IsQuoted: false))
    );

    /// <summary>The study, which is whole only if no problem was added, and its plugins, which the caller disposes.</summary>
    public static (StudySettings Study, IPluginCatalog Catalog) Parse(
        YamlDocument document,
        Discovery discover,
        Problems problems
    )
    {
        var given = document.Parse(problems);
        if (given["load"] is not null && given["scenarios"] is null)
            throw new InputException($"{document.Name}: this is a pipeline, not a study. Run it with 'knockoff run'.");
        PipelineReader.CheckFormat(given);
        var root = (Mapping)StudyShape.Study.Check(given, "the study", problems)!;
        var catalog = discover(PipelineReader.PluginFolders(root, document, problems));

        var scenarioCells = Cells(
            root,
            "scenarios",
            ScenarioKeys.Block.Shape,
            item => Complete(root.Section("simulate"), item),
            problems
        );
        var methodCells = Cells(root, "methods", StudyShape.Method([]), item => item, problems);
        if (root["scenarios"] is Sequence { Items.Count: 0 } none)
            problems.Add(none.Place, "the list of scenarios is empty.");
        Scenario[] scenarios =
        [
            .. scenarioCells.Select(cell => ScenarioKeys.Read(cell.Name, cell.Cell, new(document, problems))),
        ];
        StudyMethod[] Methods(Func<Mapping, Mapping> complete, Problems found)
        {
            var reader = new StudyMethodReader(scenarios, new StagesReader(document, catalog, found), found);
            return [.. methodCells.Select(cell => reader.Read(cell.Name, complete(cell.Cell))).OfType<StudyMethod>()];
        }

        var methods = Methods(method => method, problems);
        if (problems.Count == 0 && methods.Length > 0)
        {
            foreach (var idle in scenarios.Where(scenario => !methods.Any(method => method.RunsOn(scenario))))
                problems.Add(idle.Place, $"no method runs on scenario '{idle.Name}'. Add it to a method's 'scenarios'.");
        }

        var (seed, alsoPooled) = (PipelineReader.Seed(root), root.Flag("pooled") ?? false);
        var definition = string.Join(
            '\n',
            scenarioCells.Concat(methodCells).Select(cell => $"{YamlText.Value(cell.Name)} {YamlText.Flow(cell.Cell)}")
        );
        return (
            new StudySettings(
                seed,
                root.Whole("replicates") ?? 100,
                alsoPooled,
                scenarios,
                methods,
                $"{seed} {alsoPooled}\n{definition}"
            )
            {
                MethodsOfFormat1 = Methods(method => ByDraws.Merge(method), new Problems()),
            },
            catalog
        );
    }

    // A set of coefficients replaces the shared one whole, or a scenario could not take an effect away.
    private static Mapping Complete(Mapping shared, Mapping scenario)
    {
        var merged = shared.Merge(scenario, "effects");
        return scenario["effects"] is Mapping effects
            ? merged.With("effects", shared.Section("effects").Merge(effects, [.. effects.Entries.Select(entry => entry.Key)]))
            : merged;
    }

    private static List<(string Name, Mapping Cell)> Cells(
        Mapping root,
        string key,
        MapShape shape,
        Func<Mapping, Mapping> complete,
        Problems problems
    )
    {
        var what = key[..^1];
        var cells = new List<(string Name, Mapping Cell)>();
        foreach (var item in root.Items(key).Cast<Mapping>())
        {
            if (item["name"] is null or Scalar { IsNothing: true })
                problems.Add(item.Place, $"a {what} needs a 'name'.");
            cells.AddRange(Grid.Expand(complete(item), shape, what, problems));
        }

        foreach (var twins in cells.GroupBy(cell => cell.Name).Where(group => group.Count() > 1 && group.Key.Length > 0))
            problems.Add(twins.Last().Cell.Place, $"two {key} have the name '{twins.Key}'.");
        return cells;
    }
}

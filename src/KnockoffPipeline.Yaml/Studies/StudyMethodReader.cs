namespace KnockoffPipeline.Yaml;

/// <summary>Reads a study's methods, and checks each against the scenarios that it runs on.</summary>
internal sealed class StudyMethodReader(Scenario[] scenarios, StagesReader stages, Problems problems)
{
    private const string Outer = "outer",
        Crossed = "crossed",
        Strata = "strata",
        Weights = "weights",
        ClusterWeights = "cluster-weights";

    /// <summary>Null if a plugin cannot be had; the problems then say why.</summary>
    public StudyMethod? Read(string name, Mapping method)
    {
        if (stages.Read(method, stages.ReadLoad(method)) is not { } settings)
            return null;
        var own = Paired(method);
        var designs = own.DistinctBy(scenario => scenario.Name)
            .ToDictionary(scenario => scenario.Name, scenario => Design(method.Section("load"), settings.Load, scenario));
        foreach (var scenario in own)
        {
            CheckFit(method, designs[scenario.Name], scenario);
            stages.CheckDesign(method, settings with { Load = designs[scenario.Name] });
        }

        var groupings = Names(
            scenarios.SelectMany(scenario => scenario.Outer.Concat(scenario.Crossed)).DistinctBy(one => one.Level)
        );
        LevelNames.Check(
            method.Section("levels"),
            new LoadSettings().NestedIn([.. groupings, new(Scenario.ClusterColumn)]),
            true,
            problems
        );
        string[] known =
        [
            Outer,
            Crossed,
            Weights,
            ClusterWeights,
            Strata,
            Scenario.StartColumn,
            Scenario.OffsetColumn,
            Scenario.TimeColumn,
            .. groupings.Select(one => one.Name),
        ];
        foreach (var (word, place) in method.Section("load").Names("ignore").Where(word => !known.Contains(word.Name)))
            problems.Add(place, $"there is no '{word}' to ignore. {Spelling.Hint(word, known)}");
        return new StudyMethod(name, settings, DrawsKey(method, settings), designs);
    }

    private static ColumnName[] Names(IEnumerable<SimulatedGrouping> groupings) =>
        [.. groupings.Select(grouping => new ColumnName(grouping.Level.Name))];

    // A method is told the scenario's design, less what it ignores.
    private static LoadSettings Design(Mapping keys, LoadSettings load, Scenario scenario)
    {
        var ignored = keys.Texts("ignore");
        ColumnName? Column(string name, bool isThere, params string[] words) =>
            isThere && !ignored.Intersect(words).Any() ? new ColumnName(name) : null;
        ColumnName[] Kept(IEnumerable<SimulatedGrouping> groupings, string word) =>
            ignored.Contains(word) ? [] : Array.FindAll(Names(groupings), name => !ignored.Contains(name.Name));
        var family = keys["family"] is null ? scenario.Response.Family : load.Family;
        return load with
        {
            Cluster = Column(Scenario.ClusterColumn, scenario.IsClustered),
            Outer = Kept(scenario.Outer, Outer),
            Crossed = Kept(scenario.Crossed, Crossed),
            Time = Column(
                Scenario.TimeColumn,
                scenario.IsClustered && load.Adjust.Count == 0 && (load.Time is not null || scenario.Time is not null),
                Scenario.TimeColumn
            ),
            RowWeights = Column(Scenario.RowWeightColumn, scenario.SamplesRows || scenario.SamplesClusters, Weights),
            ClusterWeights = Column(
                Scenario.ClusterWeightColumn,
                scenario is { SamplesClusters: true, IsClustered: true },
                Weights,
                ClusterWeights
            ),
            Family = family,
            Event = Column(Scenario.EventColumn, family == Family.Cox),
            Start = Column(Scenario.StartColumn, family == Family.Cox && scenario.Response.HasStart, Scenario.StartColumn),
            Strata = Column(Scenario.StratumColumn, family == Family.Cox && scenario.Response.Strata > 1, Strata) is { } strata
                ? [strata]
                : [],
            Trials = Column(Scenario.TrialsColumn, family == Family.Binomial && scenario.Response.Trials is not null),
            Offset = Column(Scenario.OffsetColumn, scenario.Response.OffsetSd > 0, Scenario.OffsetColumn),
            Exposure = Column(Scenario.ExposureColumn, family == Family.Poisson && scenario.Response.ExposureSd > 0),
        };
    }

    // The two rules that go by draws share their evidence. Each of the others needs its own, as does a rule that may fall back.
    private static string DrawsKey(Mapping method, PipelineSettings settings)
    {
        static string Evidence(LevelSettings level) =>
            $"{(level.Rule == Rule.EValues ? Rule.Frequency : level.Rule)} {level.Fallback is null}";
        var usual = Evidence(settings.Defaults);
        var exceptions = settings.Overrides.Where(level => Evidence(level.Value) != usual);
        return $"{YamlText.Flow(WithoutTargets(method.Without("scenarios")))} {usual} "
            + string.Join(' ', exceptions.Select(level => $"{level.Key} {Evidence(level.Value)}"));
    }

    private static Mapping WithoutTargets(Mapping map) =>
        new(
            map.Place,
            [
                .. map.Without("name", "control", "aggregate")
                    .Entries.Select(entry =>
                        entry is { Key: not ("options" or "terms"), Value: Mapping inner }
                            ? entry with
                            {
                                Value = WithoutTargets(inner),
                            }
                            : entry
                    )
                    .Where(entry => entry.Value is not Mapping { Entries.Count: 0 }),
            ]
        );

    // A scenario's name also stands for every cell of its grid.
    private Scenario[] Paired(Mapping method)
    {
        static bool Matches(ColumnName name, Scenario scenario) =>
            $"{scenario.Name}/".StartsWith($"{name.Name}/", StringComparison.Ordinal);
        var listed = method.Names("scenarios");
        foreach (var (name, place) in listed.Where(name => !scenarios.Any(scenario => Matches(name, scenario))))
        {
            problems.Add(
                place,
                $"there is no scenario '{name}'. {Spelling.Hint(name, scenarios.Select(scenario => scenario.Name))}"
            );
        }
        return Array.FindAll(scenarios, scenario => listed.Length == 0 || listed.Any(name => Matches(name, scenario)));
    }

    private void CheckFit(Mapping method, LoadSettings design, Scenario scenario)
    {
        const string remedy = "List under 'scenarios' those that this method is for.";
        var (keys, made) = (method.Section("load"), scenario.Response.IsPlainBinary ? Family.Binomial : scenario.Response.Family);
        if (design.Family != Family.Gaussian && design.Family != made)
        {
            problems.Add(
                keys["family"]!.Place,
                $"'family: {YamlText.Value(design.Family)}' does not fit the {YamlText.Value(made)} response of scenario '{scenario.Name}'. {remedy}"
            );
        }

        if (keys["time"] is { } time && design.Adjust.Count > 0)
            problems.Add(time.Place, "'time' is adjusted for already. Remove 'adjust'.");
        var known = scenario.Predictors.Select(one => one.Name).ToHashSet();
        foreach (var (name, place) in design.Terms.Columns.Where(column => !known.Contains(column.Name)))
            problems.Add(place, $"scenario '{scenario.Name}' has no predictor '{name}'. {remedy}");
    }
}

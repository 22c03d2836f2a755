using static KnockoffPipeline.Yaml.ScenarioValues;

namespace KnockoffPipeline.Yaml;

/// <summary>The keys of a scenario. Those that make predictors come before those that name them.</summary>
internal static class ScenarioKeys
{
    private static readonly Takes<Family> Families = Takes.Choice<Family>();

    private static readonly Takes<FollowUp> Following = new(new ChoiceShape("until-event", "recurrent"), (word, _) =>
        word.Text() == "recurrent" ? FollowUp.Recurrent : FollowUp.UntilEvent
    );

    private static readonly Takes<SimulatedResponse> Response = new Takes<SimulatedResponse>(
        new ChoiceShape(["numeric", "binary", .. Enum.GetValues<Family>().Select(family => YamlText.Value(family))]),
        (word, _) =>
            Enum.TryParse<Family>(word.Text(), true, out var family)
                ? new(family)
                : new() { IsPlainBinary = word.Text() == "binary" }
    ).Or(
        new Block<SimulatedResponse>()
            .Key("family", Families, "It is the model of the response.", (r, x) => r with { Family = x }, isRequired: true)
            .Key("events", Between(0, 1), "binomial: the share of events. Default 0.5.", (r, x) => r with { EventShare = x })
            .Key("mean", Between(0, 1e9), "poisson: the mean count. Default 2.", (r, x) => r with { MeanCount = x })
            .Key("exposure-sd", Takes.Number(new(0, 10)), "poisson: of a log exposure.", (r, x) => r with { ExposureSd = x })
            .Key("overdispersion", Variance, "Of counts, and of successes in trials.", (r, x) => r with { Overdispersion = x })
            .Key("categories", Shares, "ordinal: their number, or their shares. Default 4.", (r, x) => r with { Shares = x })
            .Key("censoring", Share, "cox: the share that is censored. Default 0.3.", (r, x) => r with { Censoring = x })
            .Key("ties", Takes.Whole(2, 1e7), "cox: round up to this many times.", (r, x) => r with { DistinctTimes = x })
            .Key("follow-up", Following, "A cluster's rows follow one person.", (r, x) => r with { FollowUp = x })
            .Key("late-entry", Takes.Number(new(0, 1)), "cox: the share that enters late.", (r, x) => r with { LateEntry = x })
            .Key("strata", Takes.Whole(1, 1e4), "cox: the number of baseline hazards.", (r, x) => r with { Strata = x })
            .Key("trials", Sizes, "binomial: the trials of a row.", (r, x) => r with { Trials = x })
            .Key("matched", Takes.Whole(1, 100), "binomial: the cases in each cluster.", (r, x) => r with { Cases = x })
            .Key("offset-sd", Takes.Number(new(0, 10)), "Of an offset.", (r, x) => r with { OffsetSd = x })
            .From(new())
    );

    private static readonly Takes<SimulatedTime> Time = new Block<SimulatedTime>()
        .Key("trend", Any, "The response's slope on time.", (t, x) => t with { Trend = x })
        .Key("period-sd", Variance, "Of an effect of each period on the response.", (t, x) => t with { PeriodSd = x })
        .Key("skipped", Share, "The chance that a cluster is not seen in a period.", (t, x) => t with { Skipped = x })
        .From(new());

    private static readonly Block<Scenario> Unequal = new Block<Scenario>()
        .Error("log-sd", Variance, "The spread of its logarithm over clusters.", (e, x) => e with { SpreadLogSd = x })
        .Each("by", Coefficients, "Its logarithm's rise for one standard deviation of each.", (p, x) => p with { OnSpread = x });

    private static readonly Block<Scenario> Errors = new Block<Scenario>()
        .Error("cluster-variance", Variance, "Of the random intercepts. Default 1.", (e, x) => e with { ClusterVariance = x })
        .Error("variance", Variance, "Of the rows' errors. Default 1.", (e, x) => e with { Variance = x })
        .Error("serial", Serial, "The errors' AR(1) coefficient over time.", (e, x) => e with { Serial = x })
        .Error("moving-average", Takes.Whole(1, 1000), "The periods whose shocks make an error.", (e, x) => e with { Window = x })
        .Error("random-walk", Variance, "Add a random walk whose steps have this variance.", (e, x) => e with { RandomWalk = x })
        .Error("t", Between(2, double.PositiveInfinity), "The freedom of Student's t.", (e, x) => e with { TailFreedom = x })
        .Level1("slope-sd", Slopes, "Of a random slope on each X, or on those named.", (p, x) => p with { SlopeSd = x })
        .Level1("shared-slope-sd", Slopes, "Of one random slope that they share.", (p, x) => p with { SharedSlopeSd = x })
        .Section("unequal", "How the errors' standard deviation varies.", Unequal);

    private static readonly Block<Scenario> Sampling = new Block<Scenario>()
        .Level1("rows", Coefficients, "Favours errors with their deviations' sign.", (p, x) => p with { RowSampling = x })
        .Each("clusters", Coefficients, "Favours intercepts with their sign.", (p, x) => p with { ClusterSampling = x });

    private static readonly Block<Scenario> Missing = new Block<Scenario>()
        .Each("columns", Names, "It lists the predictors with gaps.", (p, _) => p with { IsIncomplete = true }, isRequired: true)
        .Key("share", Share, "It is the share of each that is missing.", (s, x) => s with { MissingShare = x }, isRequired: true)
        .Key("on-response", Any, "A gap's log-odds for one standard deviation of y.", (s, x) => s with { MissingOnResponse = x });

    private static readonly Block<Scenario> Within = ScenarioLevels
        .Predictors(Level.Within, "X")
        .Key("trend", Any, "Their slope on time.", (s, x) => s with { Trend = x })
        .Key("serial", Serial, "Their AR(1) coefficient over time.", (s, x) => s with { PredictorSerial = x });

    private static readonly Takes<bool> Means = new(new ChoiceShape("observed", "generating"), (word, _) =>
        word.Text() != "observed"
    );

    public static Block<Scenario> Block { get; } =
        new Block<Scenario>()
            .Key("name", Takes.Text, "The scenario's name in the results.", (s, _) => s)
            .Section("within", "Level 1.", Within)
            .Section("between", "Level 2: the Z, and the means of the X.", ScenarioLevels.Predictors(Level.Between, "Z"))
            .Key("outer", ScenarioLevels.Groupings(false), "What holds the clusters, outermost first.", (s, add) => add(s))
            .Key("crossed", ScenarioLevels.Groupings(true), "Groupings that cut across the clusters.", (s, add) => add(s))
            .Key("clusters", Sizes, "In all (default 100), or in an outer unit (5).", (s, x) => s with { ClusterCounts = x })
            .Key("size", Sizes, "The rows of a cluster. Default 5; 1 gives data with one level.", (s, x) => s with { Sizes = x })
            .Key("time", Time, "Periods that the clusters share.", (s, x) => s with { Time = x })
            .Each("binary", Names, "Predictors that are cut at 0.", (p, _) => p with { Shares = [0.5, 0.5] })
            .Each("categorical", ByName(Shares), "Each one's number of categories, or shares.", (p, x) => p with { Shares = x })
            .Each("skewed", Names, "Predictors that are log-normal.", (p, _) => p with { IsSkewed = true })
            .Level1("switches", Names, "Treatments that start at a random time.", (p, _) => p with { Switches = true })
            .Each("features", Names, "Predictors that 'simulate' writes to a second table.", (p, _) =>
                p with
                {
                    IsFeature = true,
                }
            )
            .Each("design-by", Coefficients, "What the offset, strata and late entry go with.", (p, x) => p with { OnDesign = x })
            .Key("copies", ScenarioCorrelations.Copies, "Near copies of another predictor.", ScenarioCorrelations.WithCopies)
            .Key("means", Means, "The means in the response and the analysis.", (s, x) => s with { GeneratingMeans = x })
            .Section("effects", "The coefficients; any other is 0.", ScenarioEffects.Block)
            .Section("errors", "The random part.", Errors)
            .Key("response", Response, "The response's family, alone or with its settings.", (s, x) => s with { Response = x })
            .Section("sampling", "Informative sampling, with the weights that undo it.", Sampling)
            .Section("missing", "Missing values.", Missing);

    /// <summary>Reads a scenario whose keys have passed their shape.</summary>
    public static Scenario Read(string name, Mapping given, Reading reading)
    {
        var scenario = Block.Read(new(name, given.Place), given, reading);
        ScenarioRules.Check(scenario, reading.Problems);
        return scenario.Response.FollowUp == FollowUp.None ? scenario : Followed(scenario);
    }

    // A person's risk goes with the value of the moment, and with no mean over rows that are yet to come.
    private static Scenario Followed(Scenario scenario)
    {
        SimulatedPredictor Whole(SimulatedPredictor one) =>
            scenario
                .Nested.Where(level => one.VariesWithin && !one.Effects.ContainsKey(level))
                .Aggregate(one, (changed, level) => changed.Plus(level, one.At(Level.Within).Linear));
        return scenario with
        {
            Predictors = [.. scenario.Predictors.Select(Whole)],
            Time = scenario.Time ?? (scenario.Response.HasStart ? null : new()),
        };
    }

    private static Takes<double> Between(double least, double most) => Takes.Number(new(least, most) { Open = true });

    extension(Block<Scenario> block)
    {
        private Block<Scenario> Error<T>(
            string name,
            Takes<T> takes,
            string help,
            Func<SimulatedErrors, T, SimulatedErrors> set
        ) => block.Key(name, takes, help, (s, x) => s with { Errors = set(s.Errors, x) });

        private Block<Scenario> Level1<T>(string name, Takes<Named<T>> takes, string help, Change<T> set) =>
            block.Key(name, takes, help, (s, named) => named.Set(s, set, s.Members(Level.Within)));

        public Block<Scenario> Each<T>(string name, Takes<Named<T>> takes, string help, Change<T> set, bool isRequired = false) =>
            block.Key(name, takes, help, (s, named) => named.Set(s, set), isRequired: isRequired);
    }
}

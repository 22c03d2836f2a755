using KnockoffPipeline.Model;

namespace KnockoffPipeline.Yaml;

/// <summary>Reads one scenario, whose keys have passed their shape, and checks the predictors that it names.</summary>
internal sealed class ScenarioReader
{
    private readonly Mapping scenario;
    private readonly Problems problems;
    private readonly ScenarioEffects coefficients;

    // From the rows outwards, then the crossed ones.
    private readonly ScenarioLevel[] layers;
    private readonly ScenarioNames all;

    public ScenarioReader(Mapping scenario, Problems problems)
    {
        (this.scenario, this.problems) = (scenario, problems);
        var effects = scenario.Section("effects");
        var found = new List<ScenarioLevel>();
        void Add(Level level, string prefix, Mapping keys, Mapping given, bool isCrossed = false)
        {
            string[] own = [.. Enumerable.Range(1, keys.Whole("count") ?? 0).Select(number => $"{prefix}{number}")];
            var inner = (isCrossed ? found[0] : found.LastOrDefault())?.Members.Names ?? [];
            found.Add(new ScenarioLevel(level, keys, given, own, new ScenarioNames([.. inner, .. own], problems), isCrossed));
        }

        Add(Level.Within, "X", scenario.Section("within"), effects.Section("within"));
        Add(Level.Between, "Z", scenario.Section("between"), effects.Section("between"));
        foreach (var (entry, isCrossed) in ScenarioRules.Groupings(scenario, problems))
            Add(new Level(entry.Key), entry.Key, (Mapping)entry.Value, ((Mapping)entry.Value).Section("effects"), isCrossed);
        layers = [.. found];
        all = new ScenarioNames([.. layers.SelectMany(layer => layer.Own)], problems);
        coefficients = new ScenarioEffects(effects, layers, all, problems);
    }

    public Scenario Read(string name)
    {
        var (within, time, missing) = (scenario.Section("within"), scenario.Section("time"), scenario.Section("missing"));
        var copies = Copies();
        double[][] Correlation(ScenarioLevel layer) => layer.Members.Correlation(layer.Keys, copies);
        SimulatedGrouping Grouping(ScenarioLevel layer) =>
            new(
                layer.Level,
                Sizes(layer.Keys, "units", 1),
                [.. layer.Members.Names.Select(all.IndexOf)],
                Correlation(layer),
                layer.Keys.Number("variance") ?? 1,
                layer.Keys.Number("slope-sd") ?? 0
            );
        SimulatedGrouping[] outer = [.. layers.Skip(2).Where(layer => !layer.IsCrossed).Reverse().Select(Grouping)];
        var response = Response();
        var read = new Scenario
        {
            Name = name,
            Place = scenario.Place,
            ClusterCounts = Sizes(scenario, "clusters", outer.Length == 0 ? 100 : 5),
            Sizes = Sizes(scenario, "size", 5),
            Outer = outer,
            Crossed = [.. layers.Where(layer => layer.IsCrossed).Select(Grouping)],
            Predictors = Predictors(),
            Products = coefficients.Products(),
            WithinCorrelation = Correlation(layers[0]),
            BetweenCorrelation = Correlation(layers[1]),
            Trend = within.Number("trend") ?? 0,
            PredictorSerial = within.Number("serial") ?? 0,
            Time = scenario["time"] is null
                ? null
                : new SimulatedTime(time.Number("trend") ?? 0, time.Number("period-sd") ?? 0, time.Number("skipped") ?? 0),
            GeneratingMeans = scenario.Text("means") == "generating",
            Errors = Errors(response.Family),
            Response = response,
            MissingShare = missing.Number("share") ?? 0,
            MissingOnResponse = missing.Number("on-response") ?? 0,
        };
        ScenarioRules.Check(read, problems);
        return read;
    }

    private static ClusterSizes Sizes(Mapping map, string key, int usual) =>
        map[key] is Mapping size
            ? new ClusterSizes(
                size.Whole("min") ?? 1,
                size.Whole("max") ?? int.MaxValue,
                size.Number("log-mean"),
                size.Number("log-sd") ?? 1
            )
            : new ClusterSizes(map.Whole(key) ?? usual, map.Whole(key) ?? usual);

    private SimulatedErrors Errors(Family family)
    {
        var errors = scenario.Section("errors");
        return new SimulatedErrors(
            errors.Number("cluster-variance") ?? 1,
            family == Family.Gaussian ? errors.Number("variance") ?? 1 : 1,
            errors.Number("serial") ?? 0,
            errors.Number("t")
        )
        {
            Window = errors.Whole("moving-average") ?? 1,
            RandomWalk = errors.Number("random-walk") ?? 0,
            SpreadLogSd = errors.Section("unequal").Number("log-sd") ?? 0,
        };
    }

    private SimulatedResponse Response()
    {
        var (word, keys) = (scenario.Text("response"), scenario.Section("response"));
        var family = word is "numeric" or "binary" ? null : scenario.Choice<Family>("response") ?? keys.Choice<Family>("family");
        var events = keys.Number("events") ?? 0.5;
        return new SimulatedResponse(family ?? Family.Gaussian)
        {
            IsPlainBinary = word == "binary",
            Shares =
                family == Family.Binomial ? [1 - events, events]
                : keys["categories"] is { } categories ? Shares(categories)
                : [0.25, 0.25, 0.25, 0.25],
            MeanCount = keys.Number("mean") ?? 2,
            ExposureSd = keys.Number("exposure-sd") ?? 0,
            Overdispersion = keys.Number("overdispersion") ?? 0,
            Censoring = keys.Number("censoring") ?? 0.3,
            DistinctTimes = keys.Whole("ties"),
        };
    }

    private SimulatedPredictor[] Predictors()
    {
        var (errors, sampling, level1) = (scenario.Section("errors"), scenario.Section("sampling"), layers[0].Members);
        var (binary, skewed) = (all.Listed(scenario, "binary"), all.Listed(scenario, "skewed"));
        var incomplete = all.Listed(scenario.Section("missing"), "columns");
        var factors = all.Values(scenario.Section("categorical"), Shares);
        var squared = coefficients.Squared();
        var (slopes, shared) = (level1.NumberOrNumbers(errors, "slope-sd"), level1.NumberOrNumbers(errors, "shared-slope-sd"));
        var spread = all.Numbers(errors.Section("unequal").Section("by"));
        var (rows, clusters) = (level1.Numbers(sampling.Section("rows")), all.Numbers(sampling.Section("clusters")));
        var effects = coefficients.ByLevel();
        return
        [
            .. layers.SelectMany(
                layer => layer.Own,
                (layer, name) =>
                    new SimulatedPredictor(name, layer.Level)
                    {
                        Shares = factors.GetValueOrDefault(name) ?? (binary.Contains(name) ? [0.5, 0.5] : null),
                        IsSkewed = skewed.Contains(name),
                        IsIncomplete = incomplete.Contains(name),
                        Effects = effects[name],
                        Squared = squared.GetValueOrDefault(name),
                        SlopeSd = slopes.GetValueOrDefault(name),
                        SharedSlopeSd = shared.GetValueOrDefault(name),
                        OnSpread = spread.GetValueOrDefault(name),
                        RowSampling = rows.GetValueOrDefault(name),
                        ClusterSampling = clusters.GetValueOrDefault(name),
                    }
            ),
        ];
    }

    private List<(string Original, string Copy, double Rho)> Copies()
    {
        var copies = new List<(string, string, double)>();
        foreach (var rule in scenario.Items("copies").Cast<Mapping>())
        {
            var original = rule.Text("of") ?? "";
            var peers = Array.Find(layers, layer => layer.Own.Contains(original))?.Own.Where(name => name != original) ?? [];
            foreach (var copy in all.Listed(rule, "are"))
            {
                if (!peers.Contains(copy))
                {
                    problems.Add(
                        rule.Place,
                        $"'{copy}' can only be a copy of one other predictor of its level, and '{original}' is none."
                    );
                }
                copies.Add((original, copy, rule.Number("rho") ?? 0.999));
            }
        }

        return copies;
    }

    private double[] Shares(Node node)
    {
        double[] given = [.. ((Sequence)node).Items.Select(NodeValues.Number)];
        if (given is [var count and >= 2 and <= 1000] && double.IsInteger(count))
            return [.. Enumerable.Repeat(1 / count, (int)count)];
        if (given.Length < 2 || Math.Abs(given.Sum() - 1) > 1e-6)
            problems.Add(node.Place, "a factor takes a number of categories from 2 to 1000, or their shares, which add up to 1.");
        return given;
    }
}

using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>Reads one scenario, whose keys have passed their shape, and checks the predictors that it names.</summary>
internal sealed class ScenarioReader
{
    private readonly Mapping scenario;
    private readonly Problems problems;
    private readonly string[] level1,
        all;

    public ScenarioReader(Mapping scenario, Problems problems)
    {
        (this.scenario, this.problems) = (scenario, problems);
        string[] Numbered(string letter, string level) =>
            [.. Enumerable.Range(1, scenario.Section(level).Whole("count") ?? 0).Select(number => $"{letter}{number}")];
        level1 = Numbered("X", "within");
        all = [.. level1, .. Numbered("Z", "between")];
    }

    public Scenario Read(string name)
    {
        var (within, errors, missing) = (scenario.Section("within"), scenario.Section("errors"), scenario.Section("missing"));
        var read = new Scenario
        {
            Name = name,
            Place = scenario.Place,
            Clusters = scenario.Whole("clusters") ?? 100,
            Sizes = Sizes(),
            Predictors = Predictors(),
            WithinCorrelation = Correlation(within, level1),
            BetweenCorrelation = Correlation(scenario.Section("between"), all),
            Trend = within.Number("trend") ?? 0,
            PredictorSerial = within.Number("serial") ?? 0,
            GeneratingMeans = scenario.Text("means") == "generating",
            Errors = new SimulatedErrors(
                errors.Number("cluster-variance") ?? 1,
                errors.Number("variance") ?? 1,
                errors.Number("serial") ?? 0,
                errors.Number("slope-sd") ?? 0,
                errors.Number("t")
            ),
            BinaryResponse = scenario.Text("response") == "binary",
            MissingShare = missing.Number("share") ?? 0,
            MissingOnResponse = missing.Number("on-response") ?? 0,
        };
        CheckWhole(read);
        return read;
    }

    private void CheckWhole(Scenario read)
    {
        void Refuse(bool isWrong, string message)
        {
            if (isWrong)
                problems.Add(read.Place, $"scenario '{read.Name}' {message}");
        }

        Refuse(all.Length == 0, "has no predictors. Give 'within' or 'between' a 'count'.");
        Refuse(read.Sizes.Least > read.Sizes.Most, "has a least size above its greatest.");
        Refuse(!read.IsClustered && level1.Length > 0, "has clusters of one row, so its predictors belong under 'between'.");
        Refuse(
            read.GeneratingMeans
                && (
                    read.MissingShare > 0
                    || read.Predictors.Any(one => one.VariesWithin && (one.Shares is not null || one.IsSkewed))
                ),
            "can use 'means: generating' only with normal level-1 predictors and no missing values."
        );
    }

    private ClusterSizes Sizes() =>
        scenario["size"] is Mapping size
            ? new ClusterSizes(
                size.Whole("min") ?? 1,
                size.Whole("max") ?? int.MaxValue,
                size.Number("log-mean"),
                size.Number("log-sd") ?? 1
            )
            : new ClusterSizes(scenario.Whole("size") ?? 5, scenario.Whole("size") ?? 5);

    private SimulatedPredictor[] Predictors()
    {
        var effects = scenario.Section("effects");
        var scale = effects.Number("scale") ?? 1;
        var (binary, skewed, incomplete) = (
            Find(scenario, "binary", all),
            Find(scenario, "skewed", all),
            Find(scenario.Section("missing"), "columns", all)
        );
        var factors = ByPredictor(scenario.Section("categorical"), all, Shares);
        Func<int, Effect> EffectOf(string level, string[] names)
        {
            var linear = ByPredictor(effects.Section(level), names, NodeValues.Number);
            var squared = ByPredictor(effects.Section($"{level}-squared"), names, NodeValues.Number);
            return j => new Effect(scale * linear.GetValueOrDefault(j), scale * squared.GetValueOrDefault(j));
        }

        var (within, between) = (EffectOf("within", level1), EffectOf("between", all));
        return
        [
            .. all.Select(
                (name, j) =>
                    new SimulatedPredictor(name, j < level1.Length)
                    {
                        Shares = factors.GetValueOrDefault(j) ?? (binary.Contains(j) ? [0.5, 0.5] : null),
                        IsSkewed = skewed.Contains(j),
                        IsIncomplete = incomplete.Contains(j),
                        Within = within(j),
                        Between = between(j),
                    }
            ),
        ];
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

    private double[][] Correlation(Mapping level, string[] names)
    {
        double[][] matrix = [.. names.Select((_, j) => names.Select((_, i) => i == j ? 1.0 : 0).ToArray())];
        foreach (var rule in level.Items("correlation").Cast<Mapping>())
        {
            var among = rule["among"] is null ? [.. Enumerable.Range(0, names.Length)] : Find(rule, "among", names);
            var isMatched = rule["matched"] is not null;
            var others =
                isMatched ? Find(rule, "matched", names)
                : rule["with"] is null ? among
                : Find(rule, "with", names);
            if (isMatched && (others.Count != among.Count || rule["with"] is not null))
                problems.Add(rule.Place, "'matched' needs as many predictors as 'among', and no 'with'.");
            var (rho, decays) = (rule.Number("rho") ?? 0, rule.Flag("decay") ?? false);
            for (var a = 0; a < among.Count; a++)
            {
                foreach (var b in Enumerable.Range(0, others.Count).Where(b => among[a] != others[b] && (!isMatched || a == b)))
                    matrix[among[a]][others[b]] = matrix[others[b]][among[a]] = decays ? Math.Pow(rho, Math.Abs(a - b)) : rho;
            }
        }

        return matrix;
    }

    private Dictionary<int, T> ByPredictor<T>(Mapping map, string[] names, Func<Node, T> read)
    {
        var values = new Dictionary<int, T>();
        foreach (var entry in map.Entries)
        {
            foreach (var j in Range(new ColumnName(entry.Key, entry.Place), names))
                values[j] = read(entry.Value);
        }

        return values;
    }

    private List<int> Find(Mapping map, string key, string[] names) =>
        [.. map.Names(key).SelectMany(range => Range(range, names))];

    // "X3" or "X1-X5".
    private IEnumerable<int> Range(ColumnName range, string[] names)
    {
        var ends = range.Name.Split('-', 2, StringSplitOptions.TrimEntries).Select(end => Array.IndexOf(names, end)).ToList();
        if (ends[0] >= 0 && ends[^1] >= ends[0])
            return Enumerable.Range(ends[0], ends[^1] - ends[0] + 1);
        var known = names.GroupBy(name => name[0]).Select(group => $"{group.First()} to {group.Last()}").DefaultIfEmpty("none");
        problems.Add(
            range.Place,
            $"'{range.Name}' is no predictor or range of them. Here there are {string.Join(" and ", known)}."
        );
        return [];
    }
}

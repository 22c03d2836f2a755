using static KnockoffPipeline.Yaml.ScenarioValues;

namespace KnockoffPipeline.Yaml;

/// <summary>The keys that give a scenario its levels and their predictors.</summary>
internal static class ScenarioLevels
{
    // Columns of a simulated table, names of levels, and the words of 'load.ignore'.
    private static readonly string[] Taken = (
        "x y z cluster time event exposure weight weights within between pooled combined outer crossed "
        + "start stratum strata trials offset"
    ).Split(' ');

    private static readonly Block<SimulatedGrouping> Units = new Block<SimulatedGrouping>()
        .Key("units", Sizes, "It is their number, in each unit above.", (g, x) => g with { Units = x }, isRequired: true)
        .Key("variance", Variance, "Of the units' random intercepts. Default 1.", (g, x) => g with { Variance = x })
        .Key("slope-sd", Variance, "Of a unit's slope on each predictor that varies in it.", (g, x) => g with { SlopeSd = x });

    public static Block<Scenario> Predictors(Level level, string prefix) =>
        new Block<Scenario>()
            .Key("count", Takes.Whole(0, 5000), $"Its own predictors {prefix}1, {prefix}2, ... Default 0.", (s, count) =>
                s with
                {
                    Predictors =
                    [
                        .. s.Predictors,
                        .. Enumerable.Range(1, count).Select(k => new SimulatedPredictor($"{prefix}{k}", level)),
                    ],
                }
            )
            .Key("correlation", ScenarioCorrelations.Rules, "Rules for the parts at this level; later ones win.", (s, rules) =>
                ScenarioCorrelations.WithRules(s, level, rules)
            );

    public static Takes<Func<Scenario, Scenario>> Groupings(bool areCrossed) =>
        new(
            new DictionaryShape(new MapShape([.. Units.Keys, .. Predictors(default, "NAME").Keys, .. Effects(default).Keys])),
            (node, reading) => scenario => Add(scenario, ((Mapping)node).Entries, areCrossed, reading)
        );

    private static Block<Scenario> Effects(Level level) =>
        new Block<Scenario>().Linear("effects", level, "The coefficients at this level.");

    // Outer groupings are added from the innermost. A product may name any one's predictors, so effects come last.
    private static Scenario Add(Scenario scenario, IEnumerable<Entry> entries, bool areCrossed, Reading reading)
    {
        var added = new List<(Level Level, Mapping Keys)>();
        foreach (var (name, place, keys) in areCrossed ? entries : entries.Reverse())
        {
            var isTaken = Taken.Concat(scenario.Levels.Select(one => one.Name)).Contains(name, StringComparer.OrdinalIgnoreCase);
            if (isTaken || name.Length == 0 || !name.All(char.IsLetter))
            {
                var letters = $"a grouping's name takes only letters, such as 'school', not '{name}'.";
                reading.Problems.Add(place, isTaken ? $"the name '{name}' is taken. Give the grouping another." : letters);
                continue;
            }

            var grouping = Units.Read(new(new(name), new(1, 1)), (Mapping)keys, reading);
            if (areCrossed)
                scenario = scenario with { Crossed = [.. scenario.Crossed, grouping] };
            else
                scenario = scenario with { Outer = [grouping, .. scenario.Outer], ClusterCounts = new(5, 5) };
            scenario = Predictors(grouping.Level, name).Read(scenario, (Mapping)keys, reading);
            added.Add((grouping.Level, (Mapping)keys));
        }

        return added.Aggregate(scenario, (read, one) => Effects(one.Level).Read(read, one.Keys, reading));
    }
}

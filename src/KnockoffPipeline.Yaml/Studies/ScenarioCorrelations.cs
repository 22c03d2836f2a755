using static KnockoffPipeline.Yaml.ScenarioValues;

namespace KnockoffPipeline.Yaml;

/// <summary>The keys that correlate a scenario's predictors, and the matrices that they give.</summary>
internal static class ScenarioCorrelations
{
    public static Takes<Rule[]> Rules { get; } =
        Takes.ListOf(
            new Block<Rule>()
                .Key("rho", Takes.Number(new(-1, 1)), "The correlation.", (r, x) => r with { Rho = x }, isRequired: true)
                .Key("among", Names, "The predictors. Default: all.", (r, x) => r with { Among = x })
                .Key("with", Names, "Set only the pairs of one from 'among' and one from here.", (r, x) => r with { With = x })
                .Key("matched", Names, "Set only the pairs in the same place there and here.", (r, x) => r with { Matched = x })
                .Key("decay", Takes.Flag, "Raise rho to the two's distance in 'among'.", (r, x) => r with { Decays = x })
                .From(new())
        );

    public static Takes<Copy[]> Copies { get; } =
        Takes.ListOf(
            new Block<Copy>()
                .Key("of", Takes.Text, "It names the original.", (c, x) => c with { Of = x }, isRequired: true)
                .Key("are", Names, "It lists the copies.", (c, x) => c with { Are = x }, isRequired: true)
                .Key("rho", Serial, "Their correlation with it, at every level. Default 0.999.", (c, x) => c with { Rho = x })
                .From(new())
        );

    public static Scenario WithRules(Scenario scenario, Level level, Rule[] rules)
    {
        var (members, matrix) = (scenario.Members(level), scenario.Correlation(level));
        List<int>? Find(Named<bool>? names) =>
            names?.Among(scenario, members).ConvertAll(one => Array.IndexOf(members, one.Index));
        foreach (var (rho, listed, with, matched, decays) in rules)
        {
            var among = Find(listed) ?? [.. Enumerable.Range(0, members.Length)];
            var others = Find(matched ?? with) ?? among;
            if (others.Count != among.Count || with is not null)
                matched?.Problems.Add(matched.Place, "'matched' needs as many predictors as 'among', and no 'with'.");
            foreach (var (a, first) in among.Index())
            {
                foreach (var (b, second) in others.Index().Where(b => b.Item != first && (matched is null || b.Index == a)))
                    matrix[first][second] = matrix[second][first] = decays ? Math.Pow(rho, Math.Abs(a - b)) : rho;
            }
        }

        return scenario with
        {
            Correlations = scenario.Correlations.SetItem(level, matrix),
        };
    }

    /// <summary>At every level, a copy takes its original's correlations, times its own with that.</summary>
    public static Scenario WithCopies(Scenario scenario, Copy[] copies)
    {
        var matrices = scenario.Levels.ToDictionary(level => level, scenario.Correlation);
        foreach (var (name, are, rho) in copies)
        {
            var original = scenario.Predictors.ToList().FindIndex(one => one.Name == name);
            foreach (var (index, _) in are?.Among(scenario) ?? [])
            {
                var copy = scenario.Predictors[index];
                if (original < 0 || original == index || scenario.Predictors[original].Home != copy.Home)
                {
                    are!.Problems.Add(
                        are.Place,
                        $"'{copy.Name}' can only be a copy of one other predictor of its level, and '{name}' is none."
                    );
                    continue;
                }

                foreach (var (members, matrix) in scenario.LevelsOf(copy).Select(at => (scenario.Members(at), matrices[at])))
                {
                    var (from, to) = (Array.IndexOf(members, original), Array.IndexOf(members, index));
                    foreach (var other in Enumerable.Range(0, members.Length).Where(other => other != to))
                        matrix[to][other] = matrix[other][to] = rho * matrix[from][other];
                }
            }
        }

        return scenario with
        {
            Correlations = scenario.Correlations.SetItems(matrices),
        };
    }

    internal sealed record Rule(
        double Rho = 0,
        Named<bool>? Among = null,
        Named<bool>? With = null,
        Named<bool>? Matched = null,
        bool Decays = false
    );

    internal sealed record Copy(string Of = "", Named<bool>? Are = null, double Rho = 0.999);
}

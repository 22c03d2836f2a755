using KnockoffPipeline.Model;

namespace KnockoffPipeline.Yaml;

/// <summary>A level of a scenario, with its keys, its coefficients, its own predictors, and all that have a part at it.</summary>
internal sealed record ScenarioLevel(
    Level Level,
    Mapping Keys,
    Mapping Effects,
    string[] Own,
    ScenarioNames Members,
    bool IsCrossed
);

/// <summary>Reads a scenario's coefficients, from <c>effects</c> and from its groupings, and scales them.</summary>
internal sealed class ScenarioEffects(Mapping given, ScenarioLevel[] layers, ScenarioNames all, Problems problems)
{
    private readonly double scale = given.Number("scale") ?? 1;

    public Dictionary<string, double> Squared() => all.Values(given.Section("squared"), node => scale * node.Number());

    public Dictionary<string, Dictionary<Level, Effect>> ByLevel()
    {
        var effects = all.Names.ToDictionary(name => name, _ => new Dictionary<Level, Effect>());
        var contextual = layers[0].Members.Numbers(given.Section("contextual"));
        foreach (var layer in layers)
        {
            var names = layer.IsCrossed ? new ScenarioNames(layer.Own, problems) : layer.Members;
            var linear = names.Numbers(
                layer.Effects with
                {
                    Entries = [.. layer.Effects.Entries.Where(entry => !IsProduct(entry))],
                }
            );
            var squared = names.Numbers(given.Section($"{layer.Level}-squared"));
            foreach (var name in names.Names)
            {
                effects[name][layer.Level] = new Effect(
                    scale * linear.GetValueOrDefault(name),
                    scale * squared.GetValueOrDefault(name)
                );
            }
            foreach (var (name, excess) in layer.Level == Level.Between ? contextual : [])
            {
                if (linear.ContainsKey(name))
                    problems.Add(given["contextual"]!.Place, $"'{name}' is under both 'between' and 'contextual'. Keep one.");
                var sum = effects[name][Level.Within].Linear + scale * excess;
                effects[name][layer.Level] = effects[name][layer.Level] with { Linear = sum };
            }
        }

        return effects;
    }

    public SimulatedProduct[] Products()
    {
        var nested = layers.Last(layer => !layer.IsCrossed).Members;
        var products = new Dictionary<(Level, int, int), SimulatedProduct>();
        foreach (
            var (layer, entry) in layers.SelectMany(
                layer => layer.Effects.Entries.Where(IsProduct),
                (layer, entry) => (layer, entry)
            )
        )
        {
            var sides = Array.ConvertAll(entry.Key.Split(':', 2), side => nested.Range(new ColumnName(side, entry.Place)));
            foreach (var (first, second) in sides[0].SelectMany(_ => sides[1], (first, second) => (first, second)))
            {
                var (a, b) = (all.IndexOf(first), all.IndexOf(second));
                if (a == b || layer.IsCrossed || !layer.Members.Names.Intersect([first, second]).Any())
                {
                    problems.Add(
                        entry.Place,
                        $"'{first}:{second}' can have no effect at the {layer.Level} level. "
                            + "A product needs two predictors, and a nested level at which one of them varies."
                    );
                }

                products[(layer.Level, Math.Min(a, b), Math.Max(a, b))] = new(a, b, layer.Level, scale * entry.Value.Number());
            }
        }

        return [.. products.Values];
    }

    private static bool IsProduct(Entry entry) => entry.Key.Contains(':', StringComparison.Ordinal);
}

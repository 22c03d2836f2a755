using System.Collections.Immutable;
using static KnockoffPipeline.Yaml.ScenarioValues;

namespace KnockoffPipeline.Yaml;

/// <summary>The keys of a scenario's coefficients.</summary>
internal static class ScenarioEffects
{
    public static Block<Scenario> Block { get; } =
        new Block<Scenario>()
            .Linear("within", Level.Within, "Of deviations from the cluster mean, and of products such as Z1:X1.")
            .Linear("between", Level.Between, "Of cluster means, level-2 predictors and their products.")
            .Key("contextual", Coefficients, "By how much the coefficient of a cluster mean exceeds that within.", Contextual)
            .Each("squared", Coefficients, "Of a whole column's square: a U at every level.", (p, x) => p with { Squared = x })
            .Squares(Level.Within, "Of squared deviations.")
            .Squares(Level.Between, "Of squared means and level-2 predictors.")
            .Key("scale", Any, "Multiplies them all, the groupings' too. Default 1.", Scaled);

    /// <summary>The block with a key for the coefficients at one level. A crossed grouping has them for its own predictors.</summary>
    public static Block<Scenario> Linear(this Block<Scenario> block, string name, Level level, string help) =>
        block.Key(name, Coefficients, help, (scenario, given) =>
        {
            var entries = given.Entries.ToLookup(entry => entry.Range!.Name.Contains(':', StringComparison.Ordinal));
            var members = scenario
                .Members(level)
                .Where(k => scenario.Nested.Contains(level) || !scenario.Predictors[k].VariesWithin);
            var linear = (given with { Entries = [.. entries[false]] }).Set(scenario, (p, x) => p.Plus(level, x), [.. members]);
            return entries[true].Aggregate(linear, (read, entry) => WithProducts(read, level, given, entry.Range!, entry.Value));
        });

    private static Block<Scenario> Squares(this Block<Scenario> block, Level level, string help) =>
        block.Key($"{level}-squared", Coefficients, help, (s, given) =>
            given.Set(s, (p, x) => p.Plus(level, 0, x), s.Members(level))
        );

    private static Scenario Contextual(Scenario scenario, Named<double> given) =>
        given.Set(
            scenario,
            (predictor, excess) =>
            {
                if (predictor.Effects.ContainsKey(Level.Between))
                    given.Problems.Add(given.Place, $"'{predictor.Name}' is under both 'between' and 'contextual'. Keep one.");
                return predictor.Plus(Level.Between, predictor.At(Level.Within).Linear + excess);
            },
            scenario.Members(Level.Within)
        );

    private static Scenario WithProducts(Scenario scenario, Level level, Named<double> given, ColumnName name, double coefficient)
    {
        var products = scenario.Products.ToList();
        var (nested, members) = (scenario.Members(scenario.Nested[^1]), scenario.Members(level));
        var sides = Array.ConvertAll(name.Name.Split(':', 2), side => given.Find(name with { Name = side }, scenario, nested));
        foreach (var (a, b) in sides[0].SelectMany(_ => sides[1], (a, b) => (a, b)))
        {
            if (a == b || !scenario.Nested.Contains(level) || !members.Intersect([a, b]).Any())
            {
                given.Problems.Add(
                    name.Place,
                    $"'{scenario.Predictors[a].Name}:{scenario.Predictors[b].Name}' can have no effect at the {level} level. "
                        + "A product needs two predictors, and a nested level at which one of them varies."
                );
            }

            products.RemoveAll(old =>
                old.Level == level && ((old.First, old.Second) == (a, b) || (old.First, old.Second) == (b, a))
            );
            products.Add(new(a, b, level, coefficient));
        }

        return scenario with
        {
            Products = products,
        };
    }

    private static Scenario Scaled(Scenario scenario, double scale)
    {
        Effect Times(Effect effect) => new(scale * effect.Linear, scale * effect.Squared);
        SimulatedPredictor Scale(SimulatedPredictor one) =>
            one with
            {
                Effects = one.Effects.ToImmutableDictionary(at => at.Key, at => Times(at.Value)),
                Squared = scale * one.Squared,
            };
        return scenario with
        {
            Predictors = [.. scenario.Predictors.Select(Scale)],
            Products = [.. scenario.Products.Select(product => product with { Coefficient = scale * product.Coefficient })],
        };
    }
}

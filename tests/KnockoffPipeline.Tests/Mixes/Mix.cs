using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>
/// A large sample from a population that the simulator did not make. Columns that end in 1 or 2 have effects. Those that end
/// in 0 have none, are skewed, and are correlated with their namesake that ends in 1.
/// </summary>
internal sealed record Mix(string Design, string Family, string Weights, string Gaps, string Terms)
{
    public static string[][] Choices { get; } =
    [
        ["one level", "two levels", "nested", "crossed", "crossed outside", "panel"],
        ["gaussian", "binomial", "poisson", "ordinal", "cox"],
        ["none", "clusters", "rows", "both"],
        ["none", "drop", "impute"],
        ["none", "product", "curve", "group"],
    ];

    /// <summary>Few mixes in which every two choices meet, found greedily.</summary>
    public static IEnumerable<string[]> Covering()
    {
        static IEnumerable<(int, string, int, string)> Pairs(string[] mix) =>
            from a in Enumerable.Range(0, mix.Length)
            from b in Enumerable.Range(0, a)
            select (a, mix[a], b, mix[b]);
        var all = Choices.Aggregate(new List<string[]> { Array.Empty<string>() }, (mixes, choices) =>
            [.. mixes.SelectMany(mix => choices.Select(choice => (string[])[.. mix, choice]))]
        );
        var open = all.SelectMany(Pairs).ToHashSet();
        while (open.Count > 0)
        {
            var best = all.MaxBy(mix => Pairs(mix).Count(open.Contains))!;
            open.ExceptWith(Pairs(best));
            yield return best;
        }
    }

    public PipelineSettings Settings()
    {
        var settings = Stages.Settings("aggregate: {rule: t-test}");
        var terms = Terms switch
        {
            "product" => new TermSettings { Interactions = [new(new("x1"), new("x2")), new(new("x0"), new("x2"))] },
            "curve" => new TermSettings { Curves = [new("x1"), new("x0")] },
            "group" => new TermSettings { Groups = [new(new("g0"), [new("x0"), new("b0")])] },
            _ => new TermSettings(),
        };
        var rule = Gaps == "impute" ? MissingRule.Impute : MissingRule.Drop;
        return settings with
        {
            Load = settings.Load with
            {
                Terms = terms,
                Missing = new() { Rule = rule, Imputations = 5 },
            },
        };
    }

    public Table Draw(ulong seed = 25)
    {
        var rng = new Rng(seed);
        var (byRow, byCluster) = (Weights is "rows" or "both", Weights is "clusters" or "both");
        var (size, clusters) = (byRow ? 12 : 6, byCluster ? 8000 : 4000);
        var n = size * clusters;
        double[] Of(Func<int, double> value) => [.. Enumerable.Range(0, n).Select(value)];
        double[] Normal(double[] units)
        {
            var values = rng.NormalMatrix(n, 1)[0];
            return Of(i => values[(int)units[i]]);
        }

        double[] Skewed(double[] truth, double[] other) => Of(i => Math.Exp(0.5 * (0.6 * truth[i] + 0.8 * other[i])));
        var (row, id) = (Of(i => i), Of(i => Design == "one level" ? i : i / size));
        var schools = Of(i => i / size / 10);
        var items = Design == "crossed" ? Of(_ => rng.NextIndex(300)) : Of(i => (ulong)(i / size) * 2654435761 % 300);
        double[]? units = Design switch
        {
            "nested" => schools,
            "crossed" or "crossed outside" => items,
            _ => null,
        };
        double[] Varying()
        {
            var (own, shared, outer) = (Normal(row), Normal(id), Normal(units ?? row));
            return Of(i => 0.75 * own[i] + 0.55 * shared[i] + 0.35 * outer[i]);
        }

        var (x1, x2, z1, s1, other) = (Varying(), Varying(), Normal(id), Normal(units ?? id), Varying());
        var (x0, z0, s0) = (Skewed(x1, Varying()), Skewed(z1, Normal(id)), Skewed(s1, Normal(units ?? id)));
        var (u, v, e) = (Normal(id), Normal(units ?? id), Normal(row));
        var bend = Columns.spline(x1).At(x1)[2];
        var bent = 0.4 / Math.Sqrt(Vectors.SquaresAbout(bend, bend.Average()) / n);
        var eta = Of(i =>
            0.6 * x1[i]
            + 0.3 * x2[i]
            + 0.3 * z1[i]
            + 0.3 * s1[i]
            + 0.4 * u[i]
            + 0.3 * v[i]
            + (
                Terms == "product" ? 0.3 * x1[i] * x2[i]
                : Terms == "curve" ? -bent * bend[i]
                : 0
            )
            + (Design == "panel" ? 0.05 * (i % size) : 0)
        );
        Vectors.Shift(eta, -eta.Average());
        var (y, events) = Respond(rng, eta, e);

        // Sampling shows effects of x0 and z0 that the population lacks.
        var (ofRows, ofClusters) = (
            Of(i => byRow ? Chance((x0[i] - 1) * 5 * e[i]) : 1),
            Of(i => byCluster ? Chance((z0[i] - 1.1) * 2 * u[i]) : 1)
        );
        double[] Uniform(double[] by) => Array.ConvertAll(Normal(by), Below);
        var (rowDraws, clusterDraws) = (Uniform(row), Uniform(id));
        int[] kept = [.. Enumerable.Range(0, n).Where(i => rowDraws[i] < ofRows[i] && clusterDraws[i] < ofClusters[i])];

        // Dropping rows is right only if the gaps do not depend on the response.
        var median = y.Order().ElementAt(n / 2);
        Column Gappy(string name, double[] values, double[] by)
        {
            var draws = Uniform(by);
            double Share(int i) =>
                Gaps == "none" ? 0
                : by != row ? 0.15
                : (Gaps == "drop" ? x2[i] > 0 : y[i] > median) ? 0.4
                : 0.2;
            return Numbers(name, Of(i => draws[i] < Share(i) ? double.NaN : values[i]));
        }

        Column Numbers(string name, double[] values) => new(name, Matrices.Pick(values, kept));
        Column Ids(string name, double[] values)
        {
            double[] seen = [.. Matrices.Pick(values, kept).Distinct().Order()];
            return RefitCases.Clusters([.. kept.Select(i => (double)Array.BinarySearch(seen, values[i]))], name);
        }

        Column[] predictors =
        [
            Gappy("x1", x1, row),
            Numbers("x2", x2),
            Numbers("x0", x0),
            Numbers("b0", Of(i => x1[i] + other[i] > 1.5 ? 1 : 0)),
            Gappy("z1", z1, id),
            Numbers("z0", z0),
            Gappy("s1", s1, units ?? id),
            Numbers("s0", s0),
        ];
        var isClustered = Design != "one level";
        return new Table(isClustered ? Ids("id", id) : null, Numbers("y", y), predictors, [])
        {
            Family = Enum.Parse<Family>(Family, ignoreCase: true),
            Event = Family == "cox" ? Numbers("event", events) : null,
            Outer = Design == "nested" ? [Ids("school", schools)] : [],
            Crossed = Design.StartsWith("crossed", StringComparison.Ordinal) ? [Ids("item", items)] : [],
            Time = Design == "panel" ? Numbers("wave", Of(i => i % size)) : null,
            RowWeights = Weights == "none" ? null : Numbers("w", Of(i => 1 / ofRows[i] / ofClusters[i])),
            ClusterWeights = byCluster && isClustered ? Numbers("v", Of(i => 1 / ofClusters[i])) : null,
        };
    }

    private static double Below(double score) => MathNet.Numerics.Distributions.Normal.CDF(0, 1, score);

    private static double Chance(double index) => 0.1 + 0.8 / (1 + Math.Exp(-index));

    // Each response is the quantile of its distribution at the row's error.
    private (double[] Response, double[] Events) Respond(Rng rng, double[] eta, double[] errors)
    {
        var ends = Array.ConvertAll(eta, _ => 2 * rng.NextGamma(1));
        double One(double linear, double error)
        {
            var latent = linear + Math.Log(Below(error) / Below(-error));
            var count = 0;
            while (Family == "poisson" && MathNet.Numerics.Distributions.Poisson.CDF(Math.Exp(linear), count) < Below(error))
                count++;
            return Family switch
            {
                "gaussian" => linear + error,
                "binomial" => latent > 0.5 ? 1 : 0,
                "ordinal" => Math.Clamp(Math.Round(latent / 1.5), -1, 2),
                "poisson" => count,
                _ => -Math.Log(Below(error)) * Math.Exp(-linear),
            };
        }

        double[] y = [.. eta.Zip(errors, One)];
        return (Family == "cox" ? [.. y.Zip(ends, Math.Min)] : y, [.. y.Zip(ends, (time, end) => time <= end ? 1.0 : 0)]);
    }
}

using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KnockoffPipeline.Tests;

/// <summary>What the simulator makes, measured without the stages.</summary>
public class SimulatedDesignTests
{
    private const string Exact = "errors: {variance: 0, cluster-variance: 0}";

    [Theory]
    [InlineData(
        "a",
        "clusters: 30, size: {min: 1, max: 7}, within: {count: 4, serial: 0.5, trend: 0.2, correlation: {rho: 0.3}}, "
            + "between: {count: 3}, binary: Z1, skewed: [X2, Z2], categorical: {X3: 3}, effects: {within: {X1: 1}, "
            + "between: {X3: 0.5, Z1: 1}, within-squared: {X2: 0.2}, between-squared: {Z2: 0.3}}, "
            + "errors: {serial: -0.4, slope-sd: 0.3, t: 5}, missing: {columns: [X1, Z3], share: 0.2, on-response: 1}",
        6990.938173726615,
        2112
    )]
    [InlineData(
        "b",
        "clusters: 30, size: {log-mean: 1, max: 20}, within: {count: 2}, between: {count: 1}, response: binary, "
            + "effects: {within: {X1: 1}}, missing: {columns: X2, share: 0.2}",
        3073,
        878
    )]
    public void A_scenario_gives_the_data_that_release_0_1_0_wrote(string name, string keys, double response, int gaps)
    {
        var study = Stages.Study(keys);
        var table = Core.Study.data(study, study.Scenarios[0] with { Name = name }, 1).Table;

        // Sums over the release's data.csv, each row weighted by its number.
        Assert.Equal(response, table.Response.Values.Select((y, row) => y * (row + 1)).Sum(), 1e-8);
        Assert.Equal(gaps, table.Predictors.Sum(one => one.Values.Select((x, row) => double.IsNaN(x) ? row + 1 : 0).Sum()));
    }

    [Fact]
    public void Each_nested_and_crossed_level_has_its_own_effects()
    {
        var table = Stages.Simulate(
            "outer: {region: {units: 6, count: 1, variance: 0, effects: {region1: 7, X1: 4}}, "
                + "school: {units: {min: 2, max: 5}, count: 1, variance: 0, effects: {school1: 6, X1: 3}}}, "
                + "crossed: {item: {units: 9, count: 1, variance: 0, effects: {item1: 5}}}, clusters: {min: 2, max: 4}, "
                + $"size: {{min: 2, max: 9}}, within: {{count: 1}}, effects: {{within: {{X1: 1}}, contextual: {{X1: 1}}}}, {Exact}"
        );
        var (region, school, item, x) = (table.Outer[0], table.Outer[1], table.Crossed[0], Values(table, "X1"));
        var ofClass = Means(x, table.Cluster!);
        var ofSchool = Means(ofClass, school, table.Cluster);
        var ofRegion = Means(ofSchool, region, school);
        var own = Values(table, "school1");

        double[][] columns =
        [
            Less(x, ofClass),
            Less(ofClass, ofSchool),
            Less(ofSchool, ofRegion),
            ofRegion,
            Values(table, "item1"),
            Less(own, Means(own, region, school)),
            Values(table, "region1"),
        ];
        Close.To([1, 2, 3, 4, 5, 6, 7], Slopes(table.Response.Values, columns), 1e-9);
        Close.To(Values(table, "item1"), Means(Values(table, "item1"), item), 1e-12);
        Assert.Equal(x.Length, table.Cluster!.Values.Zip(item.Values).Distinct().Count());
    }

    [Fact]
    public void A_product_acts_at_its_own_level_alone_and_a_square_at_all()
    {
        var table = Stages.Simulate(
            "within: {count: 2}, between: {count: 1}, "
                + $"effects: {{within: {{X1:X2: 1, Z1:X1: 2}}, between: {{Z1:X2: 3}}, squared: {{X1: 4}}}}, {Exact}"
        );
        var (x1, x2, z) = (Values(table, "X1"), Values(table, "X2"), Centred(Values(table, "Z1")));
        double[] Within(double[] values) => Less(values, Means(values, table.Cluster!));

        double[][] columns =
        [
            Within(Times(Within(x1), Within(x2))),
            Times(z, Within(x1)),
            Times(z, Centred(Means(x2, table.Cluster!))),
            Times(x1, x1),
        ];
        Close.To([1, 2, 3, 4], Slopes(table.Response.Values, columns), 1e-9);
    }

    [Theory]
    [InlineData("errors: {variance: 0, cluster-variance: 0, shared-slope-sd: 0.5}", 0.25, 1)]
    [InlineData("errors: {variance: 0, cluster-variance: 0, slope-sd: {X1-X2: 2}}", 4, 0)]
    [InlineData($"outer: {{school: {{units: 3000, variance: 0, slope-sd: 1}}}}, clusters: 1, {Exact}", 1, 0)]
    public void Random_slopes_are_shared_or_not(string keys, double variance, double correlation)
    {
        var table = Stages.Simulate($"within: {{count: 2}}, {keys}{(keys.Contains("outer") ? "" : ", clusters: 3000")}");
        var slopes = Enumerable
            .Range(0, 3000)
            .Select(j => (5 * j)..(5 * j + 5))
            .Select(rows => Slopes(table.Response.Values[rows], [.. table.Predictors.Select(one => one.Values[rows])]))
            .ToList();

        Assert.Equal(variance, slopes.Average(pair => pair[0] * pair[0]), 0.1 * variance);
        Assert.Equal(correlation, slopes.Average(pair => pair[0] * pair[1]) / variance, 0.1);
    }

    [Fact]
    public void Variances_differ_between_clusters_and_with_a_predictor()
    {
        var table = Stages.Simulate(
            "clusters: 1000, size: 100, between: {count: 1}, errors: {cluster-variance: 0, unequal: {log-sd: 0.3, by: {Z1: 0.4}}}"
        );
        var y = table.Response.Values;
        var logSds = Array.ConvertAll(Means(Times(y, y), table.Cluster!), square => Math.Log(square) / 2);

        Close.To(
            [0.4, 0.3 * 0.3 + 0.4 * 0.4, 1],
            [
                Slopes(logSds, Values(table, "Z1"))[0],
                Centred(logSds).Average(value => value * value),
                y.Average(value => value * value),
            ],
            0.04
        );
    }

    [Theory]
    [InlineData("serial: 0.6", new[] { 0.4, 0.64, 0.784 })]
    [InlineData("moving-average: 2", new[] { 0.5, 1, 1 })]
    [InlineData("variance: 0, random-walk: 0.6", new[] { 0.3, 0.6, 0.9 })]
    public void Errors_have_their_variogram_across_skipped_periods(string errors, double[] expected)
    {
        var table = Stages.Simulate(
            $"clusters: 5000, size: 20, within: {{count: 1}}, time: {{skipped: 0.5}}, errors: {{{errors}}}"
        );
        var (y, time) = (table.Response.Values, table.Time!.Values);
        var steps = Enumerable
            .Range(1, y.Length - 1)
            .Where(row => row % 20 > 0)
            .ToLookup(row => time[row] - time[row - 1], row => Math.Pow(y[row] - y[row - 1], 2) / 2);

        Close.To(expected, [steps[1].Average(), steps[2].Average(), steps[3].Average()], 0.04);
    }

    [Theory]
    [InlineData("rows: {X1: 1}", "X1")]
    [InlineData("clusters: {Z1: 1}", "Z1")]
    public void Informative_sampling_makes_an_effect_that_its_weights_undo(string sampling, string name)
    {
        var table = Stages.Simulate($"clusters: 20000, within: {{count: 1}}, between: {{count: 1}}, sampling: {{{sampling}}}");
        var x = Values(table, name);
        var products = Times(table.Response.Values, name == "X1" ? Less(x, Means(x, table.Cluster!)) : x);

        Assert.True(products.Average() > 0.2);
        Assert.Equal(0, Vectors.Dot(products, table.RowWeights!.Values) / table.RowWeights.Values.Sum(), 0.04);
    }

    [Theory]
    [InlineData("family: binomial, events: 0.1", new[] { 0.9, 0.1 })]
    [InlineData("family: ordinal, categories: [0.5, 0.3, 0.2]", new[] { 0.5, 0.3, 0.2 })]
    public void Categories_have_their_shares_and_proportional_odds(string response, double[] shares)
    {
        var (table, treated) = Trial(response);
        var y = table.Response.Values;
        double LogOdds(double arm, int least) =>
            Math.Log(
                y.Where((_, row) => treated[row] == arm).Average(code => code >= least ? 1.0 : 0) is var p ? p / (1 - p) : 0
            );

        Close.To(shares, [.. shares.Select((_, code) => y.Average(value => value == code ? 1.0 : 0))], 0.01);
        Assert.All(Enumerable.Range(1, shares.Length - 1), least =>
            Assert.Equal(0.7, LogOdds(1, least) - LogOdds(0, least), 0.08)
        );
    }

    [Theory]
    [InlineData(3)]
    [InlineData(2000)]
    public void Counts_have_their_mean_rate_ratio_and_overdispersion(double mean)
    {
        var (table, treated) = Trial($"family: poisson, mean: {mean}, exposure-sd: 0.4, overdispersion: 0.5");
        var (y, exposure) = (table.Response.Values, table.Exposure!.Values);
        var rates = Rates(y, exposure, treated);
        double[] fitted = [.. exposure.Select((value, row) => value * rates[(int)treated[row]])];

        Close.To(
            [1, 0.7, 0.5],
            [
                y.Average() / mean,
                Math.Log(rates[1] / rates[0]),
                y.Zip(fitted, (count, m) => (Math.Pow(count - m, 2) - m) / m / m).Average(),
            ],
            0.03
        );
    }

    [Fact]
    public void Survival_times_have_their_hazard_ratio_censoring_and_ties()
    {
        var (table, treated) = Trial("family: cox, censoring: 0.6");
        var rates = Rates(table.Event!.Values, table.Response.Values, treated);

        Assert.Equal(0.7, Math.Log(rates[1] / rates[0]), 0.04);
        Assert.Equal(0.4, table.Event.Values.Average(), 0.01);
        Assert.Equal(12, Trial("family: cox, ties: 12").Table.Response.Values.Distinct().Count());
    }

    [Fact]
    public void A_copy_follows_its_original_at_both_levels()
    {
        var table = Stages.Simulate("clusters: 2000, within: {count: 3, correlation: {rho: 0.6}}, copies: {of: X1, are: X2}");

        Assert.Equal(0.999, Vectors.Correlation(Values(table, "X1"), Values(table, "X2")), 2e-4);
        Assert.Equal(0.3, Vectors.Correlation(Values(table, "X2"), Values(table, "X3")), 0.05);
    }

    [Theory]
    [InlineData("outer: {between: {units: 3}}", "", "the name 'between' is taken")]
    [InlineData("outer: {school: {units: 3, count: 2, effects: {school3: 1}}}", "", "and school1 to school2")]
    [InlineData("effects: {within: {Z1:Z2: 1}}", "", "'Z1:Z2' can have no effect at the within level")]
    [InlineData("effects: {between: {X1: 1}, contextual: {X1: 1}}", "", "under both")]
    [InlineData("copies: {of: X1, are: Z1}", "", "of its level")]
    [InlineData("sampling: {rows: {X1: 1}}, errors: {serial: 0.5}", "", "only if their errors are independent")]
    [InlineData("response: poisson", "load: {family: cox}", "does not fit the poisson response")]
    [InlineData("size: 4", "load: {ignore: weigths}", "Did you mean 'weights'?")]
    [InlineData("size: 4", "levels: {school: {knockoffs: {draws: 3}}}", "there is no level 'school'")]
    [InlineData("size: 4", "terms: {curves: X9}", "has no predictor 'X9'")]
    [InlineData("size: 4", "decompose: {serial: true}", "Name a 'time'")]
    [InlineData("size: 4", "scenarios: t", "there is no scenario 't'")]
    public void What_cannot_be_simulated_or_analysed_is_refused(string scenario, string method, string expected) =>
        Assert.Contains(
            expected,
            Assert
                .Throws<InputException>(() => Stages.Study($"within: {{count: 2}}, between: {{count: 2}}, {scenario}", method))
                .Message
        );

    private static (Table Table, double[] Treated) Trial(string response)
    {
        var table = Stages.Simulate(
            "clusters: 60000, size: 1, between: {count: 1}, binary: Z1, effects: {between: {Z1: 0.7}}, "
                + $"errors: {{cluster-variance: 0}}, response: {{{response}}}"
        );
        return (table, Values(table, "Z1"));
    }

    private static double[] Rates(double[] events, double[] exposure, double[] arm) =>
        [
            (events.Sum() - Vectors.Dot(events, arm)) / (exposure.Sum() - Vectors.Dot(exposure, arm)),
            Vectors.Dot(events, arm) / Vectors.Dot(exposure, arm),
        ];

    private static double[] Values(Table table, string name) => table.Predictors.Single(column => column.Name == name).Values;

    // By row: the mean in its unit, over the unit's rows or else its members.
    private static double[] Means(double[] values, Column units, Column? members = null)
    {
        var means = Enumerable
            .Range(0, values.Length)
            .DistinctBy(row => members?.Values[row] ?? row)
            .GroupBy(row => units.Values[row])
            .ToDictionary(unit => unit.Key, unit => unit.Average(row => values[row]));
        return Array.ConvertAll(units.Values, unit => means[unit]);
    }

    private static double[] Less(double[] first, double[] second) => [.. first.Zip(second, (a, b) => a - b)];

    private static double[] Times(double[] first, double[] second) => [.. first.Zip(second, (a, b) => a * b)];

    private static double[] Centred(double[] values) => Less(values, [.. Enumerable.Repeat(values.Average(), values.Length)]);

    private static double[] Slopes(double[] y, params double[][] columns)
    {
        var x = Matrix<double>.Build.DenseOfColumnArrays(columns.Select(Centred));
        return [.. x.TransposeThisAndMultiply(x).Solve(x.TransposeThisAndMultiply(Vector<double>.Build.Dense(y)))];
    }
}

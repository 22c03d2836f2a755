using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

public class MissingValueTests
{
    private const string Complete =
        "clusters: 500, size: {min: 1, max: 8}, within: {count: 3, correlation: {rho: 0.5}}, between: {count: 3, correlation: {rho: 0.4}}, "
        + "categorical: {X3: 3, Z2: 2, Z3: 4}, effects: {within: {X1: 1}, between: {X1: -1, Z1: 2}}";

    private const string Incomplete = Complete + ", missing: {columns: [X1, X3, Z1-Z3], share: 0.25, on-response: 1}";

    private static readonly Table Full = Stages.Simulate(Complete);
    private static readonly Table Gappy = Stages.Simulate(Incomplete);

    [Fact]
    public void Dropping_reports_the_rows_the_clusters_and_the_columns_responsible()
    {
        var cluster = new Column("id", [0, 0, 1, 1, 2, 2], ["a", "b", "c"]);
        var table = new Table(
            cluster,
            new("y", [1, 2, 3, 4, 5, double.NaN]),
            [new("x", [1, 0, double.NaN, double.NaN, 0, 2], ["p", "q", "r"])],
            []
        );

        var loaded = Load.run(Stages.Context(), Stages.Settings(), table);
        var kept = loaded.Tables.Head;

        Assert.StartsWith(
            "3 rows (50%) and 1 whole cluster were dropped for missing values in 'x' (2) and 'y' (1).",
            Assert.Single(FindingWording.ofLoading(loaded))
        );
        Assert.Equal(["a", "c"], kept.Cluster!.Categories);
        Assert.Equal([0, 0, 1], kept.Cluster.Values);
        Assert.Equal(["p", "q"], kept.Predictors[0].Categories);
        Assert.Contains(
            "the first of 'x' is in data row 3",
            Assert.Throws<InputException>(() => Missing.apply(MissingRule.Fail, table)).Message
        );
    }

    [Theory]
    [InlineData(25, 0)]
    [InlineData(15, 1)]
    public void Only_a_loss_above_five_percent_is_warned_of(int every, int warnings) =>
        Assert.Equal(
            warnings,
            Missing
                .apply(
                    MissingRule.Drop,
                    Full with
                    {
                        Response = Full.Response.Map((y, row) => row % every == 0 ? double.NaN : y),
                    }
                )
                .Loss
                is null
                ? 0
                : 1
        );

    [Fact]
    public void Imputation_fills_only_the_gaps_and_keeps_kinds_and_levels()
    {
        var tables = Impute(Gappy);

        var clusters = Columns.clustering(Gappy.Cluster);
        Assert.NotEqual(tables[0].Predictors[0].Values, tables[1].Predictors[0].Values);
        foreach (var (given, filled) in tables.SelectMany(table => Gappy.Predictors.Zip(table.Predictors)))
        {
            Assert.All(given.Values.Zip(filled.Values), pair =>
                Assert.True(double.IsNaN(pair.First) ? double.IsFinite(pair.Second) : pair.First == pair.Second)
            );
            Assert.Equal(given.Name.StartsWith('X'), clusters.VariesWithin(filled.Values));
            if (given.Name is "X3" or "Z2" or "Z3")
                Assert.Empty(filled.Values.Except(given.Values));
        }
    }

    [Fact]
    public void Imputation_restores_the_effects_at_both_levels_and_the_mean_that_dropping_biases()
    {
        // The within and between effects of X1, the effect of Z1, and the mean of Z1.
        static double[] Figures(Table table) =>
            [
                Stages.Regression(table, Level.Within).Estimates.Value[0],
                .. Matrices.Pick(Stages.Regression(table, Level.Between).Estimates.Value, [0, 4]),
                table.Predictors[3].Values.Average(),
            ];
        static double[] Mean(string scenario, MissingRule rule) =>
            [
                .. Matrices
                    .Transpose([
                        .. Enumerable
                            .Range(1, 8)
                            .SelectMany(replicate =>
                                Load.run(
                                    Stages.Context(replicate),
                                    Stages.Settings($"load: {{missing: {rule.ToString().ToLowerInvariant()}, imputations: 2}}"),
                                    Stages.Simulate(scenario, replicate)
                                ).Tables
                            )
                            .Select(Figures),
                    ])
                    .Select(values => values.Average()),
            ];

        var full = Mean(Complete, MissingRule.Fail);

        Close.To(full, Mean(Incomplete, MissingRule.Impute), 0.06);
        Assert.True(Mean(Incomplete, MissingRule.Drop)[3] < full[3] - 0.2);
    }

    [Fact]
    public void A_level_2_value_that_one_row_has_is_given_to_the_whole_cluster()
    {
        var clusters = Columns.clustering(Full.Cluster);
        var once = Full.Predictors[3].Map((value, row) => clusters.Starts.Contains(row) ? value : double.NaN);

        Assert.Equal(Full.Predictors[3].Values, Impute(Full with { Predictors = [once] })[0].Predictors[0].Values);
    }

    [Fact]
    public void Rows_with_no_response_are_dropped_not_imputed() =>
        Assert.Equal(
            Full.Response.Values[10..],
            Impute(Gappy with { Response = Gappy.Response.Map((y, row) => row < 10 ? double.NaN : y) })[0].Response.Values
        );

    [Theory]
    [InlineData("clusters: 12, size: 2, within: {count: 15}, between: {count: 15}, missing: {columns: [X1, Z1], share: 0.4}")]
    [InlineData("clusters: 80, size: 1, between: {count: 4}, binary: Z2, missing: {columns: Z1-Z4, share: 0.3}")]
    public void Imputation_copes_with_more_columns_than_clusters_and_with_one_level(string scenario) =>
        Assert.All(
            Impute(Stages.Simulate(scenario)).SelectMany(table => table.Predictors).SelectMany(column => column.Values),
            value => Assert.InRange(value, -30, 30)
        );

    private static Table[] Impute(Table table) =>
        [.. Load.run(Stages.Context(), Stages.Settings("load: {missing: impute}"), table).Tables];
}

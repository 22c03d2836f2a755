using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>What must not change a result. Frequencies are compared, which is stricter than selections.</summary>
public class InvarianceTests
{
    private const string Scenario =
        "clusters: 80, size: {min: 1, max: 8}, within: {count: 4, correlation: {rho: 0.3}}, between: {count: 3}, "
        + "categorical: {X2: 7, X3: 2, Z2: 3}, effects: {within: {X1: 0.15, X2: 0.1}, between: {Z1: 0.3, Z2: 0.3}}";

    public static TheoryData<int> Replicates => [1, 2, 3];

    [Theory]
    [MemberData(nameof(Replicates))]
    public void Shifting_and_rescaling_columns_changes_nothing(int replicate) =>
        AssertUnchanged(replicate, table =>
            table with
            {
                Response = table.Response.Map((value, _) => 5e3 - 1e-3 * value),
                Predictors =
                [
                    .. table.Predictors.Select(
                        (column, j) =>
                            column.Categories is null ? column.Map((value, _) => (value + 1e4) * Math.Pow(-100, j - 3)) : column
                    ),
                ],
            }
        );

    [Theory]
    [MemberData(nameof(Replicates))]
    public void Shuffling_the_rows_changes_nothing(int replicate) => AssertUnchanged(replicate, Shuffled);

    [Theory]
    [MemberData(nameof(Replicates))]
    public void Another_reference_category_changes_nothing(int replicate) =>
        AssertUnchanged(replicate, table =>
            table with
            {
                Predictors =
                [
                    .. table.Predictors.Select(column =>
                        column.Categories is { } labels ? column.Map((code, _) => (code + 2) % labels.Count) : column
                    ),
                ],
            }
        );

    [Theory]
    [InlineData("")]
    [InlineData("knockoffs: {generator: gaussian, draws: 7}")]
    [InlineData("knockoffs: {generator: sequential, draws: 3}")]
    [InlineData("knockoffs: {generator: sparse-sequential, draws: 7}")]
    [InlineData("knockoffs: {draws: 51}, load: {missing: impute}")]
    [InlineData("knockoffs: {generator: conditional}")]
    public void One_seed_gives_one_result_at_any_number_of_threads(string stages)
    {
        var table = Stages.Simulate(
            Scenario.Replace("clusters: 80", "clusters: 300") + ", missing: {columns: [X1, Z2], share: 0.1}"
        );

        var (one, two) = (Stages.Select(table, stages, threads: 1), Stages.Select(table, stages, threads: 2));

        Assert.Equal(System.Text.Json.JsonSerializer.Serialize(one), System.Text.Json.JsonSerializer.Serialize(two));
    }

    internal static Table Shuffled(Table table)
    {
        var order = new Rng(5).Permutation(table.Response.Values.Length);
        Column Shuffle(Column column) => column with { Values = Matrices.Pick(column.Values, order) };
        return new Table(
            Shuffle(table.Cluster!),
            Shuffle(table.Response),
            [.. table.Predictors.Select(Shuffle)],
            [.. table.Adjust.Select(Shuffle)]
        );
    }

    private static void AssertUnchanged(int replicate, Func<Table, Table> change)
    {
        var table = Stages.Simulate(Scenario, replicate);

        var (before, after) = (Stages.Select(table), Stages.Select(change(table)));

        Assert.Contains(before.Frequencies(), frequency => frequency is > 0.1 and < 0.9);
        Assert.Equal(before.Frequencies(), after.Frequencies());
    }
}

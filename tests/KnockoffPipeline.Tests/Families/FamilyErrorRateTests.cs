using static KnockoffPipeline.Tests.Rates;

namespace KnockoffPipeline.Tests;

/// <summary>Error rates of the families by simulation.</summary>
public class FamilyErrorRateTests
{
    private const string Plain = "aggregate: {rule: t-test}";

    [Theory]
    [InlineData("{family: binomial, events: 0.2}")]
    [InlineData("{family: poisson, overdispersion: 1}")]
    [InlineData("ordinal")]
    [InlineData("{family: cox, censoring: 0.7}")]
    public void The_PFER_holds_under_the_slopes_of_schools_unless_they_are_ignored(string response)
    {
        var scenario =
            "outer: {school: {units: 20, variance: 0.2, slope-sd: 0.4}}, clusters: 20, size: 5, within: {count: 8}, "
            + $"effects: {{within: {{X1: 0.8}}}}, errors: {{cluster-variance: 0.2}}, response: {response}";

        var rates = Stages.Rates(scenario, 40, "within", "decompose: {by: level}", "load: {ignore: school}");

        AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, 0.9);
        AssertBreaks(rates[1].Pfer, 1);
    }

    [Theory]
    [InlineData("{family: binomial, events: 0.2}")]
    [InlineData("{family: poisson, overdispersion: 1}")]
    [InlineData("ordinal")]
    [InlineData("{family: cox, censoring: 0.5}")]
    public void The_default_keeps_its_PFER_between_clusters(string response)
    {
        var scenario =
            "clusters: 80, size: {min: 2, max: 8}, between: {count: 10}, skewed: [Z9, Z10], "
            + $"effects: {{between: {{Z1: 0.6}}}}, response: {response}";

        var rates = Stages.Rates(scenario, 150, "between", "select: {control: {pfer: 1}}", "select: {control: {pfer: 3}}", Plain);

        AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, Math.Max(0.75, rates[2].Tpr!.Mean));
        AssertBreaks(rates[1].Pfer, 1);
    }

    [Fact]
    public void On_overdispersed_counts_the_default_finds_more_between_clusters_than_a_straight_line()
    {
        const string scenario =
            "clusters: 120, size: {min: 2, max: 14}, between: {count: 10}, effects: {between: {Z1-Z4: 0.3}}, "
            + "response: {family: poisson, overdispersion: 1}";
        const string quick = "knockoffs: {draws: 3}";

        var rates = Stages.Rates(scenario, 50, "between", quick, $"{quick}, load: {{family: gaussian}}");

        AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, rates[1].Tpr!.Mean + 0.1);
    }

    [Fact]
    public void Imputing_a_predictor_of_counts_keeps_the_PFER_and_the_power()
    {
        const string scenario =
            "clusters: 100, within: {count: 8, correlation: {rho: 0.6}}, effects: {within: {X1: 0.8}}, "
            + "missing: {columns: X1, share: 0.4}, response: {family: poisson, mean: 5}, errors: {cluster-variance: 0.2}";

        var rates = Stages.Rates(scenario, 40, "within", $"{Plain}, load: {{missing: impute, imputations: 5}}");

        AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, 0.95);
    }
}

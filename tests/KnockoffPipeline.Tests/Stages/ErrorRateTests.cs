using static KnockoffPipeline.Tests.Rates;

namespace KnockoffPipeline.Tests;

/// <summary>Error rates by simulation. Each bound has a twin: a wrong method that breaks it on the same data.</summary>
public class ErrorRateTests
{
    private const string Quick = "knockoffs: {draws: 31}";
    private const string Panel =
        "clusters: 60, size: 10, within: {count: 20, correlation: {rho: 0.3}, serial: 0.8}, effects: {within: {X1-X3: 0.4}}";

    [Theory]
    [InlineData("serial: 0.8")]
    [InlineData("slope-sd: 0.3")]
    [InlineData("shared-slope-sd: 0.15")]
    public void Robust_errors_hold_the_PFER_under_dependence_where_independent_ones_do_not(string errors)
    {
        var rates = Stages.Rates(
            $"{Panel}, errors: {{{errors}}}",
            200,
            "within",
            "decompose: {means: false}",
            $"{Quick}, decompose: {{means: false}}, aggregate: {{rule: frequency}}",
            "decompose: {means: false, errors: independent}"
        );

        Assert.All(rates[..2], rate => AssertHolds(rate.Pfer, 1, rate.Tpr, 0.5));
        AssertBreaks(rates[2].Pfer, 1);
    }

    [Fact]
    public void Precision_weights_hold_the_PFER_where_size_weights_do_not()
    {
        const string scenario =
            "clusters: 150, size: {log-mean: 1.2, log-sd: 1.1, max: 100}, between: {count: 30}, effects: {between: {Z1-Z3: 0.8}}, errors: {cluster-variance: 4}";

        var rates = Stages.Rates(scenario, 200, "between", Quick, $"{Quick}, decompose: {{weights: size, errors: independent}}");

        AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, 0.8);
        AssertBreaks(rates[1].Pfer, 1);
    }

    [Fact]
    public void Pooled_rows_hold_the_PFER_only_with_robust_errors()
    {
        const string scenario = "clusters: 100, between: {count: 20}, effects: {between: {Z1: 1}}, errors: {cluster-variance: 4}";

        var rates = Stages.Rates(
            scenario,
            150,
            "pooled",
            $"{Quick}, decompose: {{by: none}}",
            $"{Quick}, decompose: {{by: none, errors: independent}}"
        );

        AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, 0.8);
        AssertBreaks(rates[1].Pfer, 1);
    }

    [Fact]
    public void A_binary_response_with_factors_and_rare_categories_holds_the_PFER()
    {
        const string scenario =
            "clusters: 120, within: {count: 8}, between: {count: 6}, response: binary, "
            + "categorical: {X2-X4: [0.6, 0.39, 0.01], X5: [0.98, 0.02], Z2-Z3: [0.7, 0.28, 0.02], Z4: [0.95, 0.05]}, effects: {within: {X1: 1}, between: {Z1: 1}}";

        foreach (var level in new[] { "within", "between" })
        {
            var rates = Stages.Rates(
                scenario,
                120,
                level,
                Quick,
                "select: {selector: elastic-net, options: {lambda: min, lambdas: 20}}"
            );

            AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, 0.9);
            AssertBreaks(rates[1].Pfer, 1);
        }
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("fixed-x")]
    public void The_FDR_the_k_FWER_and_a_small_PFER_hold_where_a_larger_PFER_does_not(string generator)
    {
        const string scenario = "clusters: 250, size: 1, between: {count: 40}, effects: {between: {Z1-Z16: 0.45}}";
        string[] controls = ["fdr: 0.1", "kfwer: {k: 2, alpha: 0.1}", "pfer: 0.3", "pfer: 5"];

        var rates = Stages.Rates(
            scenario,
            200,
            "pooled",
            [
                .. controls.Select(control =>
                    $"knockoffs: {{generator: {generator}, draws: 61}}, select: {{control: {{{control}}}}}"
                ),
            ]
        );

        AssertHolds(rates[0].Fdr, 0.1, rates[0].Tpr, 0.6);
        AssertHolds(rates[1].Kfwer, 0.1, rates[1].Tpr, 0.6);
        AssertHolds(rates[2].Pfer, 0.3, rates[2].Tpr, 0.6);
        AssertBreaks(rates[3].Fdr, 0.1);
    }

    [Fact]
    public void Imputing_from_the_response_holds_the_PFER_where_leaving_it_out_does_not()
    {
        const string scenario =
            "clusters: 120, within: {count: 12, correlation: {rho: 0.6}}, effects: {within: {X1-X2: 1.5}}, missing: {columns: X1-X2, share: 0.3}";
        const string draws = "knockoffs: {draws: 11}";

        var rates = Stages.Rates(
            scenario,
            60,
            "within",
            $"{draws}, load: {{missing: impute}}",
            $"{draws}, load: {{missing: impute, impute-from-response: false}}"
        );

        AssertHolds(rates[0].Pfer, 1, rates[0].Tpr, 0.95);
        AssertBreaks(rates[1].Pfer, 1);
    }
}

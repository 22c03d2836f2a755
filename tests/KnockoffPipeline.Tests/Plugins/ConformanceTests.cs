using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Hosting.Conformance;

namespace KnockoffPipeline.Tests;

public sealed class ConformanceTests
{
    private delegate double[][] Drawing(Design design, PluginContext context);

    public static TheoryData<string> BundledNames =>
        [.. Bundled.Catalog.Plugins.Select(loaded => loaded.Plugin.Info.Name).Where(name => name != "script")];

    [Theory]
    [MemberData(nameof(BundledNames))]
    public void A_bundled_plugin_passes(string name)
    {
        var findings = Verify(Bundled.Get<IPlugin>(name));
        Assert.InRange(findings.Count, name == "conditional" ? 5 : 15, 1000);
        Assert.All(findings, finding => Assert.True(finding.Failure is null, finding.ToString()));
    }

    [Fact]
    public void A_selector_that_is_fair_only_in_distribution_passes() =>
        Assert.Empty(Failed(new Selector((own, knockoff, random) => own - knockoff + random.NextNormal())));

    [Fact]
    public void A_selector_that_ignores_the_knockoffs_fails() =>
        Assert.Equal(["W flips under swaps", "null signs balance"], Failed(new Selector((own, _, _) => own)));

    [Fact]
    public void A_selector_that_hides_a_bias_in_noise_fails() =>
        Assert.Contains(
            "W flips under swaps",
            Failed(new Selector((own, knockoff, random) => own - 0.7 * knockoff + random.NextNormal()))
        );

    [Fact]
    public void A_selector_that_gives_ties_to_the_original_fails() =>
        Assert.Contains(
            "null signs balance",
            Failed(new Selector((own, knockoff, _) => Math.Abs(own - knockoff) > 3 ? own - knockoff : 1e-9))
        );

    [Fact]
    public void A_selector_with_the_sign_reversed_fails() =>
        Assert.Equal(["a strong effect is found"], Failed(new Selector((own, knockoff, _) => knockoff - own)));

    [Fact]
    public void A_selector_with_its_own_randomness_fails() =>
        Assert.Contains(
            "a seed repeats",
            Failed(new Selector((own, knockoff, _) => (own - knockoff) * (1 + Random.Shared.NextDouble())))
        );

    [Fact]
    public void A_selector_that_shares_a_buffer_fails()
    {
        var (shared, caller) = (0.0, Environment.CurrentManagedThreadId);
        Assert.Equal(
            ["parallel calls are safe"],
            Failed(
                new Selector(
                    (own, knockoff, _) =>
                    {
                        shared = own;
                        if (Environment.CurrentManagedThreadId != caller)
                            Thread.Sleep(1);
                        return shared - knockoff;
                    }
                )
            )
        );
    }

    [Fact]
    public void A_selector_that_returns_NaN_fails() =>
        Assert.Equal(["answers with finite numbers in the right shape"], Failed(new Selector((_, _, _) => double.NaN)));

    [Fact]
    public void A_direct_selector_that_takes_everything_fails() =>
        Assert.Equal(["a strong effect is found"], Failed(new TakesAll()));

    [Fact]
    public void A_generator_that_only_shuffles_rows_fails() =>
        Assert.Equal(
            ["moments are swap-invariant"],
            Failed(
                new Generator(
                    (design, context) =>
                    {
                        var order = Enumerable.Range(0, design.Rows).OrderBy(_ => context.Random.NextUniform()).ToArray();
                        return Array.ConvertAll(design.Columns, column => Array.ConvertAll(order, row => column[row]));
                    }
                )
            )
        );

    [Fact]
    public void A_generator_that_copies_fails() =>
        Assert.Equal(["the seed decides the draw"], Failed(new Generator((design, _) => design.Columns)));

    [Fact]
    public void A_generator_that_writes_to_the_design_fails() =>
        Assert.Equal(
            ["leaves the host's arrays alone"],
            Failed(
                new Generator(
                    (design, _) =>
                    {
                        Array.Reverse(design.Columns[0]);
                        return design.Columns;
                    }
                )
            )
        );

    [Fact]
    public void A_generator_that_ignores_the_centring_fails_only_there()
    {
        var generator = new Generator(
            (design, context) => Draw("gaussian", new Design(design.Variables, design.Columns), context)
        );
        var failure = Assert.Single(Verify(generator), finding => finding.Failure is not null);
        Assert.Equal(("cluster-centred", "moments are swap-invariant"), (failure.Case, failure.Check));
    }

    [Fact]
    public void A_generator_that_claims_to_keep_kinds_must() =>
        Assert.Equal(
            ["column kinds are kept"],
            Failed(new Generator((design, context) => Draw("gaussian", design, context), keepsKinds: true))
        );

    [Fact]
    public void A_fixed_X_generator_needs_a_feasible_S_and_an_exact_Gram_matrix() =>
        Assert.Equal(
            ["S is feasible", "the Gram matrix is exact"],
            Failed(new ClaimsFixedX((design, context) => Draw("gaussian", design, context)))
        );

    private static double[][] Draw(string name, Design design, PluginContext context)
    {
        var generator = Bundled.Get<IGenerator>(name);
        var own = new PluginContext(new OptionValues(generator.Info), context.Random);
        return generator.Prepare(design, own).Draw(own);
    }

    private static List<Finding> Verify(IPlugin plugin) =>
        [.. Suite.Verify(plugin, new OptionValues(plugin.Info), TestContext.Current.CancellationToken)];

    private static string[] Failed(IPlugin plugin) =>
        [.. Verify(plugin).Where(finding => finding.Failure is not null).Select(finding => finding.Check).Distinct()];

    /// <summary>Scores from the sizes of the two products with the response, in units of its standard deviation.</summary>
    private sealed class Selector(Func<double, double, IRandomSource, double> score) : IMomentSelector
    {
        public PluginInfo Info { get; } = new("test", "");

        public double[] Score(Moments moments, PluginContext context)
        {
            double Size(int start, int width) =>
                Math.Sqrt(
                    moments.Products.Skip(start).Take(width).Sum(x => x * x) * moments.DegreesOfFreedom / moments.ResponseSquares
                );
            return
            [
                .. moments.Variables.Select(v =>
                    score(Size(v.Start, v.Width), Size(moments.Gram.Length / 2 + v.Start, v.Width), context.Random)
                ),
            ];
        }
    }

    private sealed class TakesAll : IDirectSelector
    {
        public PluginInfo Info { get; } = new("test", "");

        public bool[] Choose(Design design, Response response, PluginContext context) => [.. design.Variables.Select(_ => true)];
    }

    private class Generator(Drawing draw, bool keepsKinds = false) : IGenerator
    {
        public PluginInfo Info { get; } = new("test", "") { KeepsKinds = keepsKinds };

        public IKnockoffSampler Prepare(Design design, PluginContext context) => new Sampler(design, draw);
    }

    private sealed class ClaimsFixedX(Drawing draw) : Generator(draw), IFixedXGenerator
    {
        public double[] SolveS(double[][] gram, PluginContext context) => Array.ConvertAll(gram, _ => 1.9);
    }

    private sealed class Sampler(Design design, Drawing draw) : IKnockoffSampler
    {
        public double[][] Draw(PluginContext context) => draw(design, context);
    }
}

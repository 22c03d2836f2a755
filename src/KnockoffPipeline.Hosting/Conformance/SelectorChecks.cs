using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Core;

namespace KnockoffPipeline.Hosting.Conformance;

/// <summary>What a selector must do on one kind of data.</summary>
internal sealed class SelectorChecks
{
    private const int DataSets = 20;
    private const int Seeds = 20;
    private const double Tolerance = 1e-4;

    private readonly ISelector selector;
    private readonly Trial trial;
    private readonly Input[] inputs;

    public SelectorChecks(ISelector selector, DataCase kind, Trial trial)
    {
        (this.selector, this.trial) = (selector, trial);
        inputs =
        [
            .. Enumerable
                .Range(0, DataSets)
                .Select(set => Prepare(Sample.Draw(kind, 0.2, trial.Key.With("data").With(set).Open()))),
        ];
    }

    public static IEnumerable<DataCase> Cases(PluginInfo plugin)
    {
        var response = plugin.ResponseKinds.Min();
        yield return new("plain", 100, DataCase.Plain(plugin, 12)) { Response = response };
        yield return new("weights and factors", 150, DataCase.Mixed(plugin, 8)) { Response = response, Weighted = true };
        if (response == ResponseKind.Numeric && plugin.VariableKinds.Contains(VariableKind.Numeric))
            yield return new("cluster-centred", 200, DataCase.Mixed(plugin, 8)) { Centred = true };
        if (response == ResponseKind.Numeric && plugin.ResponseKinds.Contains(ResponseKind.Binary))
            yield return new("binary response", 250, DataCase.Mixed(plugin, 5)) { Response = ResponseKind.Binary };
    }

    public void Run()
    {
        if (!trial.CheckBasics(seed => Score(inputs[seed], seed), inputs[0].Arrays))
            return;
        var scores = new Lazy<double[][]>(() => [.. inputs.Select(Score)]);
        if (selector is IDirectSelector)
        {
            trial.Check("a strong effect is found", () =>
                FindsStrongEffect(scores.Value, w => w[Sample.Strong] > 0 && Nulls(w).Any(other => other == 0))
            );
            return;
        }

        trial.Check("W flips under swaps", () => Flips(0) ?? Flips(1));
        trial.Check("null signs balance", () => Balances([.. scores.Value.SelectMany(Nulls)]));
        trial.Check("a strong effect is found", () =>
            FindsStrongEffect(scores.Value, w => w[Sample.Strong] > 0 && w[Sample.Strong] >= Nulls(w).Max(Math.Abs))
        );
    }

    private static IEnumerable<double> Nulls(double[] w) => w.Where((_, v) => v != Sample.Strong);

    private static string? Balances(double[] nulls) =>
        Evidence.OfImbalance(nulls) < Evidence.Limit
            ? null
            : $"Variables without an effect got {nulls.Count(w => w > 0)} positive and {nulls.Count(w => w < 0)} negative W. Their signs must be fair coins.";

    private static string? FindsStrongEffect(double[][] scores, Func<double[], bool> found) =>
        scores.Count(found) is var count && count >= DataSets * 3 / 4
            ? null
            : $"The one variable with an effect stood out in only {count} of {DataSets} data sets.";

    // Swaps every other variable. If one seed does not give the mirrored W, many seeds must give its distribution.
    private string? Flips(int parity)
    {
        bool IsSwapped(int v) => v % 2 == parity;
        var (plain, swapped) = (inputs[parity], Prepare(inputs[parity].Sample.Swap(IsSwapped)));
        double[] Mirrored(int seed) => [.. Score(swapped, seed).Select((w, v) => IsSwapped(v) ? -w : w)];

        var first = Score(plain, 0);
        var tolerance = Tolerance * first.Max(Math.Abs);
        bool MirrorsAt(int seed) =>
            Score(plain, seed).Zip(Mirrored(seed)).All(pair => Math.Abs(pair.First - pair.Second) <= tolerance);
        if (MirrorsAt(0) && MirrorsAt(1))
            return null;

        double[][] before = [.. Enumerable.Range(0, Seeds).Select(seed => Score(plain, seed))];
        double[][] after = [.. Enumerable.Range(Seeds, Seeds).Select(Mirrored)];
        for (var v = 0; v < first.Length; v++)
        {
            var (a, b) = (Array.ConvertAll(before, w => w[v]), Array.ConvertAll(after, w => w[v]));
            if (Evidence.OfShift(a, b, tolerance) < Evidence.Limit)
                continue;
            return IsSwapped(v)
                ? FormattableString.Invariant(
                    $"W of x{v + 1} averaged {a.Average():G4}, and {0 - b.Average():G4} after a swap with its knockoff. Only its sign may change, and it must."
                )
                : FormattableString.Invariant(
                    $"W of x{v + 1} averaged {a.Average():G4}, and {b.Average():G4} after other variables were swapped. It must not change."
                );
        }

        return null;
    }

    private Input Prepare(Sample sample) =>
        new(sample, selector is IMomentSelector ? MomentForm.ofRows(sample.Design, sample.Knockoffs, sample.Response) : null);

    private double[] Score(Input input, int seed)
    {
        var ((design, knockoffs, response), context) = (input.Sample, trial.Context(seed));
        var w = selector switch
        {
            IMomentSelector byMoments => byMoments.Score(input.Moments!, context),
            IRowSelector byRows => byRows.Score(design, knockoffs, response, context),
            _ => ((IDirectSelector)selector).Choose(design, response, context)?.Select(chosen => chosen ? 1.0 : 0.0).ToArray(),
        };
        return Trial.Finite(w, design.Variables.Count, "variables");
    }

    private sealed record Input(Sample Sample, Moments? Moments)
    {
        public double[][] Arrays() =>
            Moments is null
                ?
                [
                    .. Sample.Design.Columns,
                    .. Sample.Knockoffs,
                    Sample.Response.Values,
                    Sample.Response.Weights ?? [],
                    .. Sample.Response.Covariates,
                ]
                : [.. Moments.Gram, Moments.Products];
    }
}

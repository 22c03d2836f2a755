using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Core;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Hosting.Conformance;

/// <summary>The outcome of one check.</summary>
/// <param name="Case">The kind of data.</param>
/// <param name="Check">What should hold.</param>
/// <param name="Failure">What was found instead; null if it holds.</param>
internal sealed record Finding(string Case, string Check, string? Failure);

/// <summary>Calls a plugin on one kind of data and keeps the findings. A check returns its failure, or null.</summary>
internal sealed class Trial(string name, OptionValues options, CancellationToken cancellation)
{
    private const int Threads = 4;

    public List<Finding> Findings { get; } = [];

    /// <summary>The root of the streams for this kind of data.</summary>
    public StreamKey Key { get; } = StreamKey.FromSeed(1).With(name);

    public PluginContext Context(int seed) => new(options, Streams.forPlugin(Key.With(seed))) { Cancellation = cancellation };

    /// <summary>Runs a check, and says whether it holds. An exception from the plugin is a failure.</summary>
    public bool Check(string check, Func<string?> test)
    {
        cancellation.ThrowIfCancellationRequested();
        string? failure;
        try
        {
            failure = test();
        }
        catch (Exception thrown) when (!cancellation.IsCancellationRequested)
        {
            var cause = thrown is AggregateException { InnerException: { } inner } ? inner : thrown;
            failure = cause is InvalidDataException ? cause.Message : $"It threw {cause.GetType().Name}: {cause.Message}";
        }

        Findings.Add(new Finding(name, check, failure));
        return failure is null;
    }

    /// <summary>The checks for every plugin. Without the first two, further ones would mean nothing.</summary>
    /// <param name="call">Calls the plugin with a seed, and returns all its numbers.</param>
    /// <param name="inputs">Every array that the call with seed 0 is handed.</param>
    public bool CheckBasics(Func<int, double[]> call, Func<double[][]> inputs)
    {
        var before = Matrices.Copy(inputs());
        double[][] serial =
        [
            [],
        ];
        if (!Check("answers with finite numbers in the right shape", () =>
            {
                serial[0] = call(0);
                return null;
            }) || !Check("leaves the host's arrays alone", () => AllEqual(before, inputs()) ? null : "It wrote to its input. Work on a copy."))
        {
            return false;
        }

        var repeats = Check("a seed repeats", () =>
        {
            serial = [serial[0], .. Enumerable.Range(1, Threads - 1).Select(call)];
            return AllEqual([serial[0]], [call(0)])
                ? null
                : "The same input and seed gave two answers. Keep no state, and take randomness only from the seed or context.Random.";
        });
        if (repeats)
            Check("parallel calls are safe", () => InParallel(call, serial));
        return true;
    }

    /// <exception cref="InvalidDataException">There are not that many values, or one is not finite.</exception>
    public static double[] Finite(double[]? values, int count, string what)
    {
        if (values?.Length != count)
            throw new InvalidDataException($"It returned {values?.Length ?? 0} values for {count} {what}.");
        return values.All(double.IsFinite) ? [.. values] : throw new InvalidDataException("It returned NaN or an infinity.");
    }

    // Threads of their own, released together, so that calls overlap even on a busy machine.
    private static string? InParallel(Func<int, double[]> call, double[][] serial)
    {
        using var start = new Barrier(Threads);
        var agreed = Enumerable
            .Range(0, Threads)
            .Select(seed =>
                Task.Factory.StartNew(
                    () =>
                    {
                        start.SignalAndWait();
                        var until = Environment.TickCount64 + 20;
                        do
                        {
                            if (!AllEqual([serial[seed]], [call(seed)]))
                                return false;
                        } while (Environment.TickCount64 < until);
                        return true;
                    },
                    CancellationToken.None,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
            )
            .ToArray();
        return Task.WhenAll(agreed).Result.All(same => same)
            ? null
            : "Calls made at the same time gave other answers than one by one. Share no buffer between calls.";
    }

    private static bool AllEqual(double[][] first, double[][] second) =>
        first.Length == second.Length && first.Zip(second).All(pair => pair.First.AsSpan().SequenceEqual(pair.Second));
}

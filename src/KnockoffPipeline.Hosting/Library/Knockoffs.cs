using Deedle;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline;

/// <summary>The library's entry point.</summary>
public static class Knockoffs
{
    /// <summary>Does what <c>knockoff run</c> does, on a frame. It writes no file and prints nothing.</summary>
    /// <param name="pipeline">The pipeline as YAML text, without <c>load.file</c>. Paths in it are relative to the current folder.</param>
    /// <param name="data">One row for each observation. Its row keys are not used.</param>
    /// <param name="threads">How many threads to use, or 0 for all processors. The result does not depend on it.</param>
    /// <param name="cancellation">Ends the run early.</param>
    /// <exception cref="KnockoffInputException">The pipeline or the data are wrong.</exception>
    /// <exception cref="KnockoffPluginException">A plugin threw or broke its contract.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled.</exception>
    public static KnockoffResult Run<TRow>(
        string pipeline,
        Frame<TRow, string> data,
        int threads = 0,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(pipeline);
        ArgumentNullException.ThrowIfNull(data);
        ArgumentOutOfRangeException.ThrowIfNegative(threads);

        LoadedTable Load(LoadSettings load, Problems problems)
        {
            if (load.File is not null)
                problems.Add(load.FilePlace, "the data come from the frame. Remove 'file'.");
            return TableLoader.FromMemory(
                [.. data.ColumnKeys.Select(name => (name, FrameColumn.Of(data, name)))],
                load,
                problems
            );
        }

        return WithPublicExceptions(() =>
        {
            cancellation.ThrowIfCancellationRequested();
            var execution = new Execution(threads > 0 ? threads : null, null, cancellation);
            using var analysis = Analysis.Open(
                new YamlDocument(pipeline, "the pipeline", Environment.CurrentDirectory),
                [],
                null,
                Load,
                execution
            );
            return new KnockoffResult(analysis.Run(execution, out var decomposed), decomposed);
        });
    }

    internal static T WithPublicExceptions<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception failure) when (Translate(failure) is { } translated)
        {
            throw translated;
        }
    }

    private static Exception? Translate(Exception failure) =>
        failure switch
        {
            AggregateException { InnerException: { } first } => first as OperationCanceledException ?? Translate(first),
            InputException => new KnockoffInputException(failure.Message),
            PluginException => new KnockoffPluginException(failure.Message, failure.InnerException),
            _ => null,
        };
}

/// <summary>The pipeline or the data are wrong. The message has a line for each problem, with its place and what to do.</summary>
public sealed class KnockoffInputException : Exception
{
    internal KnockoffInputException(string message)
        : base(message) { }
}

/// <summary>A plugin threw or broke its contract. The message names it, and what it threw is the inner exception.</summary>
public sealed class KnockoffPluginException : Exception
{
    internal KnockoffPluginException(string message, Exception? cause)
        : base(message, cause) { }
}

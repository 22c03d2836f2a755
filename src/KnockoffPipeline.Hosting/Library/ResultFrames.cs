using Deedle;
using KnockoffPipeline.Formats;

namespace KnockoffPipeline.Hosting;

/// <summary>The tables of a result as frames, with the names that they have in its files. Null is a missing value.</summary>
internal static class ResultFrames
{
    public static Frame<int, string> Selection(RunResult run) => Of(ResultFiles.SelectionRows(run), ResultFiles.SelectionColumns);

    public static Frame<int, string> Refit(RunResult run) =>
        Of(
            run.Refit?.Terms ?? [],
            [
                ("term", term => term.Name),
                ("level", term => term.Level),
                ("role", term => term.Role),
                ("contrast", term => term.Contrast),
                ("estimate", term => term.Estimate),
                ("se", term => term.Se),
                ("robust_se", term => term.RobustSe),
                ("low", term => term.Low),
                ("high", term => term.High),
            ]
        );

    private static Frame<int, string> Of<T>(
        IReadOnlyList<T> rows,
        IReadOnlyList<(string Name, Func<T, object?> Value)> columns
    ) => new(columns.Select(column => column.Name), columns.Select(column => Typed([.. rows.Select(column.Value)])));

    private static ISeries<int> Typed(object?[] values) =>
        Array.Find(values, value => value is not null) switch
        {
            double or null => values.Select(value => value as double? ?? double.NaN).ToOrdinalSeries(),
            bool => values.Cast<bool>().ToOrdinalSeries(),
            _ => values
                .Select(value => value is Enum ? value.ToString()!.ToLowerInvariant() : value?.ToString())
                .ToOrdinalSeries(),
        };
}

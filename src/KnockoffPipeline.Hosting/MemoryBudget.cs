using KnockoffPipeline.Formats;

namespace KnockoffPipeline.Hosting;

/// <summary>Refuses work that cannot fit in memory before it starts. The estimates are of the largest arrays only.</summary>
internal static class MemoryBudget
{
    private const int MostImputed = 5000;

    // Of rows × columns², which every method's time grows with.
    private const double MostWork = 1e14;

    /// <summary>What in a pipeline cannot work on data that are on disk; null if all can.</summary>
    public static string? Obstacle(PipelineSettings settings)
    {
        var family = settings.Load.Family;
        var needs = settings.All.Aggregate(Estimators.Needs(settings.Load), (all, level) => all | Estimators.Needs(level));
        return Estimators.Against(Feature.OnDisk, family, needs).Select(one => Estimators.Name(one, family)).FirstOrDefault();
    }

    /// <param name="table">The data.</param>
    /// <param name="settings">The pipeline.</param>
    /// <param name="threads">The draws that run at once.</param>
    /// <param name="copies">The analyses that run at once.</param>
    public static void Check(Table table, PipelineSettings settings, int threads, int copies = 1)
    {
        var (columns, gappy, widest, advice) = (0.0, 0.0, 50, "Use fewer predictors, draws or threads.");
        foreach (var column in table.Predictors.Concat(table.Adjust))
        {
            var categories = column.Categories?.Count ?? 2;
            columns += Math.Max(1, categories - 1);
            if (settings.Load.Missing.Rule == MissingRule.Impute && column.Values.AsSpan().Contains(double.NaN))
                gappy += Math.Max(1, categories - 1);
            if (categories > widest)
            {
                (widest, advice) = (
                    categories,
                    $"'{column.Name}' alone has {categories:N0} categories; leave it out or merge some."
                );
            }
        }

        var (rows, isOnDisk) = (table.Response.Rows, table.Response.Store.Held is null);
        if (gappy > 0 && columns > MostImputed)
        {
            throw new InputException(
                $"'missing: impute' takes at most {MostImputed:N0} columns, and there are {columns:N0}. Use 'missing: drop', or list the columns with gaps under 'exclude'."
            );
        }

        if (rows * columns * columns > MostWork)
        {
            throw new InputException(
                $"{columns:N0} columns of {rows:N0} rows would take hours: the limit for so many rows is {Math.Sqrt(MostWork / rows):N0}. {advice}"
            );
        }

        if (gappy > 0 && widest == 50)
            advice = "Use fewer imputations, predictors or threads.";
        var doubles = isOnDisk
            ? ((double)rows * Room.BytesPerRow / sizeof(double)) + Summaries(columns, settings, 1)
            : Doubles(rows, columns, gappy, settings, threads);
        Require(copies * doubles, advice);
    }

    public static void Check(Scenario scenario, IEnumerable<StudyMethod> methods, int threads)
    {
        var (rows, columns) = (
            scenario.Clusters * scenario.Sizes.Typical,
            scenario.Predictors.Sum(one => (one.Shares?.Count ?? 2) - 1.0)
        );
        var analysis = methods
            .Select(method =>
                Doubles(rows, columns, method.Settings.Load.Missing.Rule == MissingRule.Impute ? columns : 0, method.Settings, 1)
            )
            .DefaultIfEmpty()
            .Max();
        Require(threads * (3 * rows * columns + analysis), $"Make the scenario '{scenario.Name}' smaller, or use fewer threads.");
    }

    // Each imputation keeps its own copy of the columns with gaps, and while it is drawn about three of all columns.
    private static double Doubles(double rows, double columns, double gappy, PipelineSettings settings, int threads)
    {
        var imputations = gappy > 0 ? settings.Load.Missing.Imputations : 1;
        var working = Math.Max(
            settings.All.All(level => !level.Method.UsesRows) ? 0 : 2 + threads,
            gappy > 0 ? 3 * Math.Min(threads, imputations) : 0
        );
        var isWide =
            2 * columns >= rows && settings.All.All(level => level.Method.IsConditional || level.Conditional is not null);
        if (isWide)
            return rows * columns * (3 + working + (3 * imputations)) + Summaries(rows / 2, settings, imputations);
        return rows * (((2 + working) * columns) + (imputations * gappy)) + Summaries(columns, settings, imputations);
    }

    private static double Summaries(double columns, PipelineSettings settings, double imputations) =>
        ((22 + (2 * imputations)) * columns * columns)
        + (4 * imputations * settings.All.Max(level => level.Draws ?? level.Method.DefaultDraws) * columns);

    private static void Require(double doubles, string advice)
    {
        const double gigabyte = 1 << 30;
        var (needed, available) = (
            doubles * sizeof(double) / gigabyte,
            GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / gigabyte
        );
        if (needed > available)
        {
            throw new InputException(
                $"This work needs about {needed:N1} GB of memory, and there are {available:N1} GB. {advice}"
            );
        }
    }
}

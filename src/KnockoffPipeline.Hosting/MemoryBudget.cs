using KnockoffPipeline.Model;

namespace KnockoffPipeline.Hosting;

/// <summary>Refuses work that cannot fit in memory before it starts. The estimates are of the largest arrays only.</summary>
internal static class MemoryBudget
{
    /// <param name="table">The data.</param>
    /// <param name="settings">The pipeline.</param>
    /// <param name="threads">The draws that run at once.</param>
    /// <param name="copies">The analyses that run at once.</param>
    public static void Check(Table table, PipelineSettings settings, int threads, int copies = 1)
    {
        var (columns, widest, advice) = (0.0, 50, "Use fewer predictors, draws or threads.");
        foreach (var column in table.Predictors.Concat(table.Adjust))
        {
            var categories = column.Categories?.Count ?? 2;
            columns += Math.Max(1, categories - 1);
            if (categories > widest)
            {
                (widest, advice) = (
                    categories,
                    $"'{column.Name}' alone has {categories:N0} categories; leave it out or merge some."
                );
            }
        }

        Require(copies * Doubles(table.Response.Values.Length, columns, settings, threads), advice);
    }

    public static void Check(Scenario scenario, IEnumerable<StudyMethod> methods, int threads)
    {
        var sizes = scenario.Sizes;
        var meanSize = sizes.LogMean is { } log
            ? Math.Clamp(Math.Exp(log + sizes.LogSd * sizes.LogSd / 2), sizes.Least, sizes.Most)
            : (sizes.Least + (double)sizes.Most) / 2;
        var (rows, columns) = (scenario.Clusters * meanSize, scenario.Predictors.Sum(one => (one.Shares?.Count ?? 2) - 1.0));
        var analysis = methods.Select(method => Doubles(rows, columns, method.Settings, 1)).DefaultIfEmpty().Max();
        Require(threads * (3 * rows * columns + analysis), $"Make the scenario '{scenario.Name}' smaller, or use fewer threads.");
    }

    private static double Doubles(double rows, double columns, PipelineSettings settings, int threads)
    {
        LevelSettings[] levels = [.. settings.All];
        var rowCopies = 2 + (levels.All(level => level.Method.SamplesMoments) ? 0 : 2 + threads);
        var imputations = settings.Load.Missing.Rule == MissingRule.Impute ? settings.Load.Missing.Imputations : 1;
        var draws = (double)imputations * levels.Max(level => level.Draws ?? level.Method.DefaultDraws);
        return rowCopies * rows * columns + 24 * columns * columns + 4 * draws * columns;
    }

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

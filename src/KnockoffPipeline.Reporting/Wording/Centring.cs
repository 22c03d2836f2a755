namespace KnockoffPipeline.Reporting;

/// <summary>Says what the refit's coefficients multiply, which their names do not.</summary>
internal static class Centring
{
    public static string Of(RunResult run)
    {
        var levels = (run.Refit?.Terms ?? []).Where(term => term.Role != TermRole.Intercept).Select(term => term.Level).ToList();
        var inner = run.Data.Groupings.Where(one => one.Crossed).Select(one => one.Name).Prepend(run.Data.Cluster);
        string?[] sentences =
        [
            levels.Contains(Level.Within)
                ? $"Within, a term is its column less its mean in each {string.Join(" and each ", inner)}."
                : null,
            levels.Exists(level => level != Level.Within && level != Level.Pooled)
                ? "At the level of a grouping it is a unit's mean, less that of any unit that holds it."
                : null,
            run
                .Levels.SelectMany(level => level.Variables)
                .Any(variable => variable is { Selected: true, Kind: TermKind.Product })
                ? "Both columns of a product are centred first."
                : null,
        ];
        return sentences.Any(sentence => sentence is not null)
            ? string.Join(' ', sentences.OfType<string>())
            : "No column is centred.";
    }
}

using KnockoffPipeline.Formats;

namespace KnockoffPipeline.Yaml;

/// <summary>The names under <c>levels</c>. Like the names of columns, they match whatever their letter case and spacing.</summary>
internal static class LevelNames
{
    public static IEqualityComparer<string> Comparer { get; } =
        EqualityComparer<string>.Create(
            (first, second) => CellText.Alike(first!, second!),
            name => CellText.Tidy(name).GetHashCode(StringComparison.OrdinalIgnoreCase)
        );

    /// <summary>Those that need no column.</summary>
    public static string[] Usual { get; } = [Level.Within.Name, Level.Between.Name, Level.Pooled.Name];

    /// <summary>The levels that a design may have.</summary>
    public static Level[] Of(LoadSettings load, bool byLevel) =>
        byLevel && load.Cluster is not null
            ? [Level.Within, Level.Between, .. load.Outer.Concat(load.Crossed).Select(column => new Level(column.Name))]
            : [Level.Pooled];

    /// <summary>Adds each unknown name to the problems, and returns a warning for each level that does not run.</summary>
    public static List<string> Check(Mapping levels, LoadSettings load, bool byLevel, Problems problems)
    {
        var known = Usual.Union(Of(load, byLevel: true).Select(level => level.Name)).ToList();
        var warnings = new List<string>();
        foreach (var (name, place, _) in levels.Entries)
        {
            if (known.Contains(name, Comparer))
            {
                if (!Of(load, byLevel).Any(level => Comparer.Equals(level.Name, name)))
                    warnings.Add($"{place}: this pipeline has no {name} level, so its overrides have no effect.");
                continue;
            }

            var isInnermost = load.Cluster is { } cluster && Comparer.Equals(cluster.Name, name);
            var hint = isInnermost ? "The level of the innermost cluster is 'between'." : Spelling.Hint(name, known);
            problems.Add(place, $"there is no level '{name}'. {hint}");
        }

        return warnings;
    }
}

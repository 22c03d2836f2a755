namespace KnockoffPipeline.Reporting;

/// <summary>The words for a level. Its name may be that of any column, and so is the user's text.</summary>
internal static class LevelWording
{
    private const int LongestStem = 24;

    public static string Title(Level level, DataSummary data) => RunWording.Capital(Place(level, data));

    /// <summary>Such as "within clusters" or "between units of school".</summary>
    public static string Place(Level level, DataSummary data)
    {
        if (level.IsOfColumn)
            return $"between units of {ColumnOf(level, data)}";
        if (level == Level.Pooled)
            return data.Clusters is null ? "all rows" : $"{(data.Groupings.Count > 1 ? "all" : "both")} levels pooled";
        return $"{level.Name} clusters{(data.Groupings.Count > 1 ? $" ({data.Cluster})" : "")}";
    }

    /// <summary>Where something holds, as the start of a sentence; null when it holds at the only level that there is.</summary>
    public static string? Places(IReadOnlyList<LevelResult> some, RunResult run) =>
        some.Count < run.Levels.Count
            ? RunWording.Capital(RunWording.Series([.. some.Select(level => Place(level.Name, run.Data))]))
        : some.Count > 1 ? "At each level"
        : null;

    /// <summary>What a level's effects compare, as the start of a sentence.</summary>
    public static string Comparing(Level level, DataSummary data)
    {
        if (level == Level.Within)
            return "comparing rows of one cluster";
        if (level == Level.Pooled)
            return "comparing all rows";
        var nested = data.Groupings.Where(grouping => !grouping.Crossed).ToList();
        var above = nested.FindIndex(grouping => grouping.Level == level) - 1;
        return $"comparing the averages of {(level.IsOfColumn ? $"units of {ColumnOf(level, data)}" : "clusters")}"
            + (above >= 0 ? $" that share their {nested[above].Name}" : "");
    }

    /// <summary>The start of the file names and ids of a level's plots: safe anywhere, and different for each level of a run.</summary>
    public static string FileStem(Level level, RunResult run)
    {
        if (!level.IsOfColumn)
            return level.Name;
        var number = run.Levels.TakeWhile(other => other.Name != level).Count() + 1;
        var letters = string.Concat(level.Name.Where(char.IsAsciiLetterOrDigit).Take(LongestStem));
        return $"level-{number}-{letters.ToLowerInvariant()}".TrimEnd('-');
    }

    public static string ColumnOf(Level level, DataSummary data) =>
        data.Groupings.FirstOrDefault(grouping => grouping.Level == level)?.Name ?? level.Name;
}

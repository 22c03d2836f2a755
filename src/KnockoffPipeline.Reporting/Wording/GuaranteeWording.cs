namespace KnockoffPipeline.Reporting;

/// <summary>Sentences, and where they hold: null for the only level that there is.</summary>
internal sealed record Statement(string? Places, string Text)
{
    /// <summary>As running text: "Within clusters, the bound is ...".</summary>
    public override string ToString() =>
        Places is null ? Text
        : Text is [var first, (>= 'a' and <= 'z') or ' ', ..] ? $"{Places}, {char.ToLowerInvariant(first)}{Text[1..]}"
        : $"{Places}, {Text}";
}

/// <summary>The guarantees of a run's levels, with what they share said once.</summary>
internal static class GuaranteeWording
{
    /// <summary>Why a level's guarantee may not hold; null if nothing gives cause to doubt it.</summary>
    public static string? Doubt(LevelResult level) =>
        !level.InDoubt ? null
        : level.GuaranteeParts is [_, .., var doubt] ? doubt
        : "The guarantee may not hold: see the warnings.";

    /// <summary>The promises come before their qualifications.</summary>
    /// <param name="run">The run.</param>
    /// <param name="withDoubts">False where the doubts are shown beside each level's answer.</param>
    public static List<Statement> Statements(RunResult run, bool withDoubts)
    {
        List<string> Parts(LevelResult level) =>
            level.GuaranteeParts.Count == 0
                ? [level.Guarantee!]
                : [.. level.GuaranteeParts.Where(part => withDoubts || part != Doubt(level))];

        var levels = run.Levels.Where(level => level.Guarantee is { Length: > 0 } && Parts(level).Count > 0).ToList();
        if (levels.Count == 0)
            return [];
        var shared = Parts(levels[0]).FindAll(part => levels.TrueForAll(level => Parts(level).Contains(part)));
        List<Statement> statements =
        [
            .. levels
                .GroupBy(level => string.Join(' ', Parts(level).Except(shared)))
                .Where(alike => alike.Key != "")
                .Select(alike => new Statement(LevelWording.Places([.. alike], run), alike.Key)),
        ];
        if (shared.Count > 0)
        {
            var place = shared[0] == Parts(levels[0])[0] ? 0 : statements.Count;
            statements.Insert(place, new Statement(LevelWording.Places(levels, run), string.Join(' ', shared)));
        }

        return statements;
    }
}

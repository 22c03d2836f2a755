namespace KnockoffPipeline.Model;

/// <summary>Finds the name that a user probably meant.</summary>
internal static class Spelling
{
    private const int MostListed = 12;
    private const int LongestCompared = 200;

    /// <summary>"Did you mean 'x'?" when a known name is near, or else the known names.</summary>
    public static string Hint(string given, IEnumerable<string> known)
    {
        var names = known.ToList();
        if (names.Count == 0)
            return "There are none to choose from.";
        var nearest = names.MinBy(name => Distance(given, name))!;
        if (Distance(given, nearest) <= Math.Min(given.Length - 1, Math.Max(2, given.Length / 3)))
            return $"Did you mean '{nearest}'?";
        return names.Count <= MostListed ? $"Choose from: {string.Join(", ", names)}." : $"The nearest is '{nearest}'.";
    }

    // Edits that ignore case, where swapping two neighbours counts as one.
    private static int Distance(string first, string second)
    {
        var a = first[..Math.Min(first.Length, LongestCompared)].ToUpperInvariant();
        var b = second[..Math.Min(second.Length, LongestCompared)].ToUpperInvariant();
        var older = new int[b.Length + 1];
        var previous = Enumerable.Range(0, b.Length + 1).ToArray();
        var current = new int[b.Length + 1];
        for (var i = 1; i <= a.Length; i++)
        {
            current[0] = i;
            for (var j = 1; j <= b.Length; j++)
            {
                var replace = previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                current[j] = Math.Min(replace, Math.Min(previous[j], current[j - 1]) + 1);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    current[j] = Math.Min(current[j], older[j - 2] + 1);
            }

            (older, previous, current) = (previous, current, older);
        }

        return previous[b.Length];
    }
}

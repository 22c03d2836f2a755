using System.Text.RegularExpressions;

namespace KnockoffPipeline.Yaml;

/// <summary>How a caller writes the settings of a pipeline. Null leaves a phrase as it is.</summary>
internal interface ISyntax
{
    /// <summary>A key with its value, and the verb that goes with it in place of "set".</summary>
    (string Verb, string Text)? Setting(string block, string key, Node value);

    /// <summary>Where a key's columns or values go, with a preposition in place of "under".</summary>
    (string Preposition, string Text)? Place(string block, string key);

    /// <summary>What stands for <c>--out</c>.</summary>
    string Out { get; }
}

/// <summary>
/// Puts advice into the caller's own syntax. Messages word it for a pipeline, in two ways: as a quoted setting, such as
/// 'missing: impute', and as a place, such as under 'exclude'.
/// </summary>
internal static partial class Advice
{
    private static readonly Lazy<Dictionary<string, (string Block, Key Key)>> Known = new(() =>
        PipelineShape
            .Pipeline(needsFile: false, [])
            .Keys.Where(block => block.Name != "levels")
            .SelectMany(block => ((block.Shape as MapShape)?.Keys ?? []).Select(key => (Block: block.Name, Key: key)))
            .Concat(FeatureKeys.Options.Select(key => (Block: "features", Key: key)))
            .DistinctBy(one => one.Key.Name)
            .ToDictionary(one => one.Key.Name)
    );

    public static string In(this string message, ISyntax? syntax)
    {
        if (syntax is null)
            return message;
        message = message.Replace("as 'id' under 'features'", "under 'features-id'");
        message = Settings().Replace(Aside().Replace(message, ""), match => Setting(match, syntax) ?? match.Value);
        return Places()
            .Replace(message, match => Place(match, syntax) ?? match.Value)
            .Replace("with --out.", $"with {syntax.Out}.");
    }

    private static string? Setting(Match match, ISyntax syntax)
    {
        if (
            !Known.Value.TryGetValue(match.Groups["key"].Value, out var known)
            || Parse(match.Groups["value"].Value, known.Key) is not { } value
        )
        {
            return null;
        }

        // A dummy of the user's, such as 'time: 2', looks like a setting too. Only what a message asks for can be any text.
        if (known.Key.Shape is not (ChoiceShape or FlagShape) && !match.Groups["verb"].Success && !match.Groups["asked"].Success)
            return null;
        if (syntax.Setting(known.Block, known.Key.Name, value) is not var (verb, text))
            return null;
        return match.Groups["verb"].Value switch
        {
            "" => text,
            var given => $"{(char.IsUpper(given[0]) ? char.ToUpperInvariant(verb[0]) : verb[0])}{verb[1..]} {text}",
        };
    }

    private static Node? Parse(string text, Key key)
    {
        var problems = new Problems();
        try
        {
            var value = new YamlDocument($"value: {text}", "", "").Parse(problems)["value"];
            return value is not null && key.Shape.Check(value, key.Name, problems) is not null ? value : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static string? Place(Match match, ISyntax syntax)
    {
        var (word, parts) = (match.Groups["word"].Value, new List<string>());
        foreach (var key in match.Groups["key"].Captures.Select(capture => capture.Value))
        {
            if (!Known.Value.TryGetValue(key, out var known) || syntax.Place(known.Block, key) is not var (preposition, text))
                return null;
            parts.Add(word == "under" ? $"{preposition} {text}" : text);
        }

        var joined = string.Join($" {match.Groups["and"].Value} ", parts);
        return word == "under" ? joined : $"{word} {joined}";
    }

    [GeneratedRegex(
        @"(?:\b(?<verb>[Ss]et) )?(?:(?<=\b(?<asked>[Ss]et|[Uu]se|[Tt]ry|such as) (?:'[^']*'(?:,| and| or) )*))?'(?<key>[a-z-]+): (?<value>(?:[^']|'(?=\w))+)'(?: under '(?:load|terms|decompose|knockoffs|select|aggregate|features)')?"
    )]
    private static partial Regex Settings();

    [GeneratedRegex(
        @"\b(?<word>under|out of|[Ss]et|lower) '(?<key>[a-z-]+)'(?: (?<and>or|and) '(?<key>[a-z-]+)')?(?: under '(?:load|terms)')?"
    )]
    private static partial Regex Places();

    [GeneratedRegex(@" \(for init: [^)]*\)")]
    private static partial Regex Aside();
}

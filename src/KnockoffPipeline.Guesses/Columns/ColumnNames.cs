using System.Text;

namespace KnockoffPipeline.Guesses;

/// <summary>What a column's name suggests. A name alone never sets a column aside.</summary>
internal static class ColumnNames
{
    private static readonly string[] IdWords = "id ids code key uuid identifier zip postcode zipcode fips".Split(' ');

    private static readonly string[] Groups = (
        "school sch class classroom teacher site centre center clinic hospital ward practice firm company plant team "
        + "family household hh village city district county state province region country area cluster group batch "
        + "study lab"
    ).Split(' ');

    private static readonly string[] Individuals =
        "row record case obs person subject subj participant respondent patient pupil student child user member".Split(' ');

    private static readonly string[] Times = (
        "year yr wave time timepoint visit period occasion quarter month week day date session round trial t jahr "
        + "welle monat année annee vague año anno ano jaar"
    ).Split(' ');

    /// <summary>school_id, SchoolID and schoolid, but not paid or lipid.</summary>
    public static bool IsId(string name)
    {
        var words = Words(name);
        return words.Count > 0
            && (
                IdWords.Contains(words[^1])
                || words[0] == "id"
                || Groups.Concat(Individuals).Any(unit => words[^1] == $"{unit}id" || words[^1] == $"{unit}code")
            );
    }

    public static bool IsGroup(string name) => Names(name, Groups);

    public static bool IsIndividual(string name) => Names(name, Individuals);

    /// <summary>Whether any word of a name is a unit of time, as in days_since_entry.</summary>
    public static bool MentionsTime(string name) =>
        Words(name).Exists(word => Times.Contains(word) || Times.Contains(word.TrimEnd('s')) || word is "hours" or "minutes");

    /// <summary>Whether a name holds another as whole words, as log(day) holds day.</summary>
    public static bool Holds(string name, string other) =>
        $" {string.Join(' ', Words(name))} ".Contains($" {string.Join(' ', Words(other))} ", StringComparison.Ordinal);

    public static bool IsTime(string name) =>
        Words(name) switch
        {
            [var word] => Times.Contains(word),
            ["survey" or "study" or "calendar" or "fiscal" or "school" or "interview", var word] => Times.Contains(word),
            [var word, "id" or "no" or "nr" or "number" or "point"] => Times.Contains(word),
            _ => false,
        };

    public static bool IsLogarithm(string name) =>
        Words(name).Exists(word => word is "ln" or "lg" || word.StartsWith("log", StringComparison.Ordinal));

    /// <summary>Whether some word of a name, less any number after it, is among those of a list with spaces between them.</summary>
    public static bool Says(string name, string words) =>
        Words(name)
            .Exists(word =>
                words.Split(' ').Any(known => word == known || word.AsSpan().TrimEnd("0123456789").SequenceEqual(known))
            );

    /// <summary>The names that R, readr and pandas give a column without one.</summary>
    public static bool IsPlaceholder(string name) =>
        name is "...1" or "rownames" or "row.names" || name.StartsWith("Unnamed: ", StringComparison.Ordinal);

    /// <summary>The name under which pandas stores a level of an index that has none.</summary>
    public static bool IsPandasIndex(string name) =>
        name.StartsWith("__index_level_", StringComparison.Ordinal) && name.EndsWith("__", StringComparison.Ordinal);

    private static bool Names(string name, string[] units) =>
        Words(name) is [var word, .. var rest]
        && units.Contains(word)
        && rest is [] or ["name" or "no" or "nr" or "num" or "number"];

    // Split at signs and at a capital after a small letter; in lower case.
    private static List<string> Words(string name)
    {
        var spaced = new StringBuilder();
        for (var at = 0; at < name.Length; at++)
        {
            if (at > 0 && char.IsUpper(name[at]) && char.IsLower(name[at - 1]))
                spaced.Append(' ');
            spaced.Append(char.IsLetterOrDigit(name[at]) ? char.ToLowerInvariant(name[at]) : ' ');
        }

        return [.. spaced.ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries)];
    }
}

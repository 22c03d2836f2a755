using System.Text;

namespace KnockoffPipeline.Formats;

/// <summary>
/// Joins a letter and a separate accent, as macOS may store them, into one character. It covers the European
/// alphabets, since <c>string.Normalize</c> does nothing in a program that runs without the system's locale data.
/// </summary>
internal static class Accents
{
    public static string Compose(string text)
    {
        if (!text.AsSpan().ContainsAnyInRange('\u0300', '\u0328'))
            return text;
        var composed = new StringBuilder();
        foreach (var letter in text)
        {
            var (bare, accented) = LettersWith(letter);
            if (composed.Length > 0 && bare.IndexOf(composed[^1]) is >= 0 and var at)
                composed[^1] = accented[at];
            else
                composed.Append(letter);
        }

        return composed.ToString();
    }

    private static (string Bare, string Accented) LettersWith(char accent) =>
        accent switch
        {
            '\u0300' => ("AEIOUaeiou", "ÀÈÌÒÙàèìòù"),
            '\u0301' => ("AEIOUYaeiouyCcLlNnRrSsZz", "ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹź"),
            '\u0302' => ("AEIOUaeiouCcGgHhJjSsWwYy", "ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷ"),
            '\u0303' => ("ANOanoIiUu", "ÃÑÕãñõĨĩŨũ"),
            '\u0304' => ("AaEeIiOoUu", "ĀāĒēĪīŌōŪū"),
            '\u0306' => ("AaEeGgIiOoUuИи", "ĂăĔĕĞğĬĭŎŏŬŭЙй"),
            '\u0307' => ("CcEeGgIZz", "ĊċĖėĠġİŻż"),
            '\u0308' => ("AEIOUaeiouyYЕе", "ÄËÏÖÜäëïöüÿŸЁё"),
            '\u030a' => ("AaUu", "ÅåŮů"),
            '\u030b' => ("OoUu", "ŐőŰű"),
            '\u030c' => ("CcDdEeLlNnRrSsTtZz", "ČčĎďĚěĽľŇňŘřŠšŤťŽž"),
            '\u0326' => ("SsTt", "ȘșȚț"),
            '\u0327' => ("CcGgKkLlNnRrSsTt", "ÇçĢģĶķĻļŅņŖŗŞşŢţ"),
            '\u0328' => ("AaEeIiUu", "ĄąĘęĮįŲų"),
            _ => ("", ""),
        };
}

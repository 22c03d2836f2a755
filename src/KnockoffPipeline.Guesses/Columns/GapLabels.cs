using System.Text.RegularExpressions;

namespace KnockoffPipeline.Guesses;

/// <summary>Labels such as "Don't know", which are no amount and no step of a scale.</summary>
internal static partial class GapLabels
{
    public static bool MeansGap(string label, LoadSettings load) =>
        Words().IsMatch(label) && !load.NotMissing.Concat(load.Order).Any(kept => CellText.Alike(kept, label));

    public static string Warning(string column, IReadOnlyList<string> labels) =>
        $"In {CellText.Show(column)}, {CellText.ShowSome(labels)} {(labels.Count == 1 ? "is" : "are")} read as missing. "
        + "To keep such a value, list it under 'not-missing'.";

    /// <summary>Makes a gap of each such category of the response, if two others are left.</summary>
    public static void Blank(Sheet sheet, LoadSettings load)
    {
        var typed = sheet.With(Role.Response)[0];
        var (response, labels) = (typed.Column, typed.Column.Categories ?? []);
        List<string> gaps = [.. labels.Where(label => MeansGap(label, load))],
            kept = [.. labels.Except(gaps)];
        if (gaps.Count == 0 || kept.Count < 2)
            return;
        double[] codes = [.. labels.Select(label => kept.IndexOf(label) is >= 0 and var code ? code : double.NaN)];
        sheet.Replace(
            typed,
            response with
            {
                Values = Array.ConvertAll(response.Values, code => double.IsNaN(code) ? code : codes[(int)code]),
                Categories = kept,
            }
        );
        sheet.Warnings.Add(Warning(response.Name, gaps));
    }

    // At the start of a label, or after its code as in "[-9] Refused".
    [GeneratedRegex(
        @"^\P{L}*(refus(ed|al|e|é)|declined( to|$)|do ?n[o'’]?t know|dk\b|can ?n?[o'’]?t (say|choose)|not (known|answered|applicable|asked|ascertained|stated)|unknown$|missing( value| data)?$|no (answer|response)|inapplicable|iap$|prefer not|keine angabe|wei(ß|ss) nicht|verweigert|ne sait pas|no sabe|no contesta)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Words();
}

using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>Numbers, or labels that are put in their order.</summary>
internal static class OrdinalResponse
{
    // Only ever suggested: the user confirms an order.
    private static readonly string[][] Scales =
    [
        ["no", "perhaps", "maybe", "yes"],
        ["none", "very low", "low", "mild", "mid", "medium", "middle", "moderate", "high", "severe", "very high"],
        ["never", "rarely", "seldom", "sometimes", "often", "usually", "always"],
        ["very poor", "poor", "bad", "fair", "good", "very good", "excellent"],
        ["strongly disagree", "disagree", "neutral", "agree", "strongly agree"],
        ["worse", "same", "unchanged", "better", "improved"],
    ];

    public static void Fit(Sheet sheet, TypedColumn typed, LoadSettings load)
    {
        if (typed.Column.Categories is { } labels)
            sheet.Replace(typed, load.Order.Count > 0 ? AsListed(sheet, typed.Column, load) : AsInFile(sheet, typed, labels));
    }

    public static string Advice(IReadOnlyList<string> labels) =>
        Scales
            .Select(scale =>
                labels
                    .OrderBy(label => Array.IndexOf(scale, label.ToLowerInvariant()))
                    .Where(label => scale.Contains(label.ToLowerInvariant()))
                    .ToList()
            )
            .FirstOrDefault(sorted => sorted.Count == labels.Count)
            is { } order
            ? $"'order: {YamlText.Value(order)}' (for init: --order {string.Join(',', order)})"
            : "list them under 'order', lowest first (for init: --order)";

    /// <summary>The place of a label: as it is spelled, or else whatever its letter case, or as a number. -1 if it has none.</summary>
    public static int IndexOf(string[] labels, string given) =>
        Array.IndexOf(labels, given) is >= 0 and var exact
            ? exact
            : Array.FindIndex(labels, label =>
                CellText.Alike(label, given)
                || (NumberText.ValueOf(label.Trim()) is { } number && number == NumberText.ValueOf(given.Trim()))
            );

    private static Column AsListed(Sheet sheet, Column response, LoadSettings load)
    {
        var order = load.Order.ToList();
        if (order.CountBy(label => label).FirstOrDefault(label => label.Value > 1).Key is { } twice)
            sheet.Refuse(response, $"{CellText.Show(twice)} is listed twice under 'order'.");
        double[] ranks = [.. response.Categories!.Select(label => (double)IndexOf([.. order], label))];
        var isRefused = sheet.RefuseAny(
            response,
            code => ranks[(int)code] < 0,
            $"is not under 'order', which has {CellText.ShowSome(order, 10)}",
            "Add it in its place, or list it under 'missing-codes'."
        );
        return isRefused ? response : Sort(response, ranks);
    }

    // The file orders its labels if it declares them, or if each starts with a number of its own, as "1 = poor" and "3+" do.
    private static Column AsInFile(Sheet sheet, TypedColumn typed, IReadOnlyList<string> labels)
    {
        static double Leading(string label) =>
            NumberText.ValueOf(label) ?? NumberText.ValueOf(string.Concat(label.TakeWhile(char.IsAsciiDigit))) ?? double.NaN;
        double[] ranks = [.. labels.Select(Leading)];
        if ((typed.IsSettled && !(typed.IsOrdered == false && typed.IsAlphabetical)) || labels.Count <= 2)
            return typed.Column;
        if (!ranks.Any(double.IsNaN) && ranks.Distinct().Count() == ranks.Length)
            return Sort(typed.Column, ranks);
        if (typed.IsSettled)
        {
            var name = CellText.Show(typed.Column.Name);
            sheet.Doubt(
                $"the steps of {name} are taken in alphabetical order, which may not be theirs",
                $"The categories of {name} have no declared order, and are taken as {CellText.ShowSome(labels, 10)}. List them under 'order', lowest first."
            );
            return typed.Column;
        }

        sheet.Refuse(
            typed.Column,
            $"the order of {CellText.ShowSome(labels, 10)} cannot be told. List them under 'order', lowest first."
        );
        return typed.Column;
    }

    // Labels of one rank become one category.
    private static Column Sort(Column column, double[] ranks)
    {
        var sorted = Partition.Of(ranks);
        return column with
        {
            Values = Array.ConvertAll(column.Values, code => double.IsNaN(code) ? double.NaN : sorted.Codes[(int)code]),
            Categories = Array.ConvertAll(sorted.FirstRows, code => column.Categories![code]),
        };
    }
}

using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>Checks the response, the event and the exposure against the family, and codes them as <see cref="Table"/> promises.</summary>
internal static class ResponseColumns
{
    private const string Mend = "Correct it, or list it under 'missing-codes'.";
    private const string EventCoding = "Write 1 for an event and 0 for a censored time.";
    private static readonly string[] Censored =
    [
        "0",
        "no",
        "n",
        "false",
        "censored",
        "censor",
        "alive",
        "living",
        "survived",
        "none",
        "no event",
    ];
    private static readonly string[] Events =
    [
        "yes",
        "y",
        "true",
        "event",
        "dead",
        "death",
        "died",
        "deceased",
        "failed",
        "failure",
        "relapse",
    ];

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

    public static void Fit(Sheet sheet, LoadSettings load)
    {
        var typed = sheet.With(Role.Response)[0];
        var response = typed.Column;
        switch (load.Family)
        {
            case Family.Binomial:
                sheet.Replace(typed, TwoValued(sheet, response));
                break;
            case Family.Ordinal when response.Categories is { } labels:
                sheet.Replace(typed, load.Order.Count > 0 ? InOrder(sheet, response, load) : Ordered(sheet, typed, labels));
                break;
            case Family.Poisson:
                sheet.RefuseAny(response, count => count < 0, "is a negative count", Mend);
                sheet.RefuseAny(
                    response,
                    count => count > 0 && !double.IsInteger(count),
                    "is not a whole count",
                    "For a rate, give the count as the response and its denominator under 'exposure'; or use 'family: gaussian'."
                );
                break;
            case Family.Cox:
                sheet.RefuseAny(
                    response,
                    time => time <= 0,
                    "is not a positive time",
                    "Give an event on the first day a small time such as 0.5, or list the value under 'missing-codes'."
                );
                break;
            case Family.Gaussian when response.Categories is { Count: > 2 } labels:
                sheet.Refuse(
                    response,
                    $"the response has {labels.Count:N0} categories: {CellText.ShowSome(labels)}. It must be numbers or two categories. "
                        + $"If they have an order, set 'family: ordinal' and {OrderAdvice(labels)}. "
                        + (typed.IsSettled ? "To analyse the codes behind the labels, list it under 'numeric'. " : "")
                        + "Otherwise recode it, or list under 'missing-codes' any that mean a missing value."
                );
                break;
        }

        foreach (var exposure in sheet.With(Role.Exposure))
            sheet.RefuseAny(exposure.Column, size => size <= 0, "is not a positive exposure", Mend);
        foreach (var marks in sheet.With(Role.Event))
            sheet.Replace(marks, Event(sheet, marks.Column));
    }

    private static string OrderAdvice(IReadOnlyList<string> labels) =>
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

    // Of two numbers other than 0 and 1 the higher is the event, and the labels let the results say so.
    private static Column TwoValued(Sheet sheet, Column response)
    {
        var groups = Partition.Of(response.Values);
        var labels = Array.ConvertAll(groups.FirstRows, row => Sheet.TextOf(response, response.Values[row]));
        if (groups.Count <= 2)
        {
            return response.Categories is not null || labels is ["0", "1"]
                ? response
                : response with
                {
                    Values = groups.AsValues(),
                    Categories = labels,
                };
        }
        var commonest = Enumerable
            .Range(0, groups.Count)
            .OrderByDescending(group => groups.Sizes[group])
            .Take(2)
            .Order()
            .ToList();
        var kept = commonest.ConvertAll(group => response.Values[groups.FirstRows[group]]);
        sheet.RefuseAny(
            response,
            value => !kept.Contains(value),
            $"is a further value beside {CellText.Show(labels[commonest[0]])} and {CellText.Show(labels[commonest[1]])}",
            "'family: binomial' takes two values, with a row for each trial. List a code for a gap under 'missing-codes', or choose another family."
        );
        return response;
    }

    private static Column InOrder(Sheet sheet, Column response, LoadSettings load)
    {
        static bool AreSame(string label, string given) =>
            CellText.Alike(label, given)
            || (NumberText.ValueOf(label) is { } number && number == NumberText.ValueOf(given.Trim()));
        var order = load.Order.ToList();
        int RankOf(string label) =>
            order.IndexOf(label) is >= 0 and var exact ? exact : order.FindIndex(given => AreSame(label, given));
        if (order.CountBy(label => label).FirstOrDefault(label => label.Value > 1).Key is { } twice)
            sheet.Refuse(response, $"{CellText.Show(twice)} is listed twice under 'order'.");
        double[] ranks = [.. response.Categories!.Select(label => (double)RankOf(label))];
        var isRefused = sheet.RefuseAny(
            response,
            code => ranks[(int)code] < 0,
            $"is not under 'order', which has {CellText.ShowSome(order, 10)}",
            "Add it in its place, or list it under 'missing-codes'."
        );
        return isRefused ? response : Sort(response, ranks);
    }

    // The file orders its labels if it declares them, or if each starts with a number of its own, as "1 = poor" and "3+" do.
    private static Column Ordered(Sheet sheet, TypedColumn typed, IReadOnlyList<string> labels)
    {
        static double Leading(string label) =>
            NumberText.ValueOf(label) ?? NumberText.ValueOf(string.Concat(label.TakeWhile(char.IsAsciiDigit))) ?? double.NaN;
        double[] ranks = [.. labels.Select(Leading)];
        if (typed.IsSettled || labels.Count <= 2)
            return typed.Column;
        if (!ranks.Any(double.IsNaN) && ranks.Distinct().Count() == ranks.Length)
            return Sort(typed.Column, ranks);
        sheet.Refuse(
            typed.Column,
            $"the order of {CellText.ShowSome(labels, 10)} cannot be told. List them under 'order', lowest first."
        );
        return typed.Column;
    }

    private static Column Event(Sheet sheet, Column marks)
    {
        if (marks.Categories is not { } labels)
        {
            var isOneAndTwo = Array.TrueForAll(marks.Values, value => value is 1 or 2 or double.NaN);
            var remedy = isOneAndTwo ? $"Codes of 1 and 2 do not say which is the event. {EventCoding}" : EventCoding;
            if (
                !sheet.RefuseAny(marks, value => value is not (0 or 1), "is no code for an event", remedy)
                && !marks.Values.Contains(1)
            )
            {
                sheet.Refuse(marks, $"no row has an event, so there is nothing to explain. {EventCoding}");
            }
            return marks;
        }

        static double Meaning(string label) =>
            Events.Contains(label, StringComparer.OrdinalIgnoreCase) ? 1
            : Censored.Contains(label, StringComparer.OrdinalIgnoreCase) ? -1
            : 0;
        double[] meanings = [.. labels.Select(Meaning)];
        if (meanings is [var first, var second] && first != second)
            return Sort(marks, meanings);
        if (labels is ["1"] || meanings is [1])
            return marks with { Values = Array.ConvertAll(marks.Values, code => code + 1), Categories = null };
        if (labels.Count > 0)
            sheet.Refuse(marks, $"{CellText.ShowSome(labels)} cannot be read as an event and its absence. {EventCoding}");
        return marks;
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

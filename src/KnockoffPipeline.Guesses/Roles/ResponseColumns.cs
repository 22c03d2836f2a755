using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Guesses;

/// <summary>Checks the response, the event and the exposure against the family, and codes them as <see cref="Table"/> promises.</summary>
internal static class ResponseColumns
{
    private const string Mend = "Correct it, or list it under 'missing-codes'.";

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
                sheet.Replace(
                    typed,
                    load.Order.Count > 0 ? LabelOrder.AsListed(sheet, response, load) : LabelOrder.AsInFile(sheet, typed, labels)
                );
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
                        + (
                            typed.IsSettled
                                ? "If that is their order, set 'family: ordinal'. To analyse the codes behind the labels, list it under 'numeric'. "
                                : $"If they have an order, set 'family: ordinal' and {LabelOrder.Advice(labels)}. "
                        )
                        + "Otherwise recode it, or list under 'missing-codes' any that mean a missing value."
                );
                break;
        }

        foreach (var exposure in sheet.With(Role.Exposure))
            sheet.RefuseAny(exposure.Column, size => size <= 0, "is not a positive exposure", Mend);
        foreach (var marks in sheet.With(Role.Event))
            sheet.Replace(marks, EventMarks.Read(sheet, marks.Column));
    }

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
}

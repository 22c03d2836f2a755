namespace KnockoffPipeline.Guesses;

/// <summary>Two values. Of two numbers other than 0 and 1 the higher is the event, and labels let the results say so.</summary>
internal static class BinomialResponse
{
    public static void Fit(Sheet sheet, TypedColumn typed, LoadSettings _)
    {
        var response = typed.Column;
        var groups = Partition.Of(response.Values);
        var labels = Array.ConvertAll(groups.FirstRows, row => Sheet.TextOf(response, response.Values[row]));
        if (groups.Count <= 2)
        {
            if (response.Categories is null && labels is not ["0", "1"])
                sheet.Replace(typed, response with { Values = groups.AsValues(), Categories = labels });
            return;
        }

        int[] commonest = [.. Enumerable.Range(0, groups.Count).OrderBy(group => -groups.Sizes[group]).Take(2).Order()];
        var kept = Array.ConvertAll(commonest, group => response.Values[groups.FirstRows[group]]);
        sheet.RefuseAny(
            response,
            value => !kept.Contains(value),
            $"is a further value beside {CellText.Show(labels[commonest[0]])} and {CellText.Show(labels[commonest[1]])}",
            "'family: binomial' takes two values, with a row for each trial. List a code for a gap under 'missing-codes', or choose another family."
        );
    }
}

namespace KnockoffPipeline.Guesses;

/// <summary>Two values, or the successes among some trials.</summary>
internal static class BinomialResponse
{
    public static void Fit(Sheet sheet, TypedColumn response, LoadSettings _)
    {
        if (sheet.With(Role.Trials) is [var trials])
            FitCounts(sheet, response, trials);
        else
            FitTwoValues(sheet, response);
    }

    /// <summary>The successes that shares of some trials stand for, to the shares' last digit; null unless each has a whole number.</summary>
    public static double[]? Successes(double[] shares, double[] trials)
    {
        if (!Array.Exists(shares, share => share is > 0 and < 1) || Array.Exists(shares, share => share is < 0 or > 1))
            return null;
        var (rounding, counts) = (Math.Max(1e-7, ColumnProfile.Step(shares) / 2), new double[shares.Length]);
        for (var row = 0; row < counts.Length; row++)
        {
            counts[row] = Math.Round(shares[row] * trials[row]);
            if (Math.Abs(counts[row] - (shares[row] * trials[row])) > Math.Min(0.25, rounding * trials[row]) + 1e-9)
                return null;
        }

        return counts;
    }

    private static void FitCounts(Sheet sheet, TypedColumn response, TypedColumn typed)
    {
        static bool IsNoCount(double value) => value < 0 || !double.IsInteger(value);
        var (trials, name) = (typed.Column.Values, CellText.Show(typed.Column.Name));
        if (sheet.RefuseAny(typed.Column, IsNoCount, "is no number of trials", ResponseRules.Mend))
            return;
        if (Successes(response.Column.Values, trials) is { } counts)
            response = sheet.Replace(response, response.Column with { Values = counts });
        var successes = response.Column.Values;
        const string Remedy = "Give the number of successes, or a share of the trials that is a whole number of them.";
        if (!sheet.RefuseAny(response.Column, IsNoCount, "is no number of successes", Remedy))
        {
            sheet.RefuseRows(
                response.Column,
                row => successes[row] > trials[row],
                row => $"is more than the {NumberText.Format(trials[row])} trials in {name}",
                "'trials' counts successes and failures together."
            );
        }

        if (!successes.Where((count, row) => count != trials[row] && !double.IsNaN(count + trials[row])).Any())
            sheet.Refuse(response.Column, $"every trial in {name} is a success, so there is nothing to explain.");
        sheet.DropZeros(typed, "number of trials");
    }

    // Of two numbers other than 0 and 1 the higher is the event, and labels let the results say so.
    private static void FitTwoValues(Sheet sheet, TypedColumn typed)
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
            "'family: binomial' takes two values; for counts or shares of successes, name the column of 'trials'. List a code for a gap under 'missing-codes', or choose another family."
        );
    }
}

namespace KnockoffPipeline.Guesses;

/// <summary>A time, and the column that says whether it ends in the event.</summary>
internal static class CoxResponse
{
    private const string EventCoding = "Write 1 for an event and 0 for a censored time.";
    private static readonly string[] Censored = "0|no|n|false|censored|censor|alive|living|survived|none|no event".Split('|');
    private static readonly string[] Events = "yes y true event dead death died deceased failed failure relapse".Split(' ');

    public static void Fit(Sheet sheet, TypedColumn response, LoadSettings _)
    {
        const string Remedy = "Give an event on the first day a small time such as 0.5, or list the value under 'missing-codes'.";
        sheet.RefuseAny(response.Column, time => time <= 0, "is not a positive time", Remedy);
        foreach (var marks in sheet.With(Role.Event))
            sheet.Replace(marks, Read(sheet, marks.Column));
    }

    private static Column Read(Sheet sheet, Column marks)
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
            return OrdinalResponse.Sort(marks, meanings);
        if (labels is ["1"] || meanings is [1])
            return marks with { Values = Array.ConvertAll(marks.Values, code => code + 1), Categories = null };
        if (labels.Count > 0)
            sheet.Refuse(marks, $"{CellText.ShowSome(labels)} cannot be read as an event and its absence. {EventCoding}");
        return marks;
    }
}

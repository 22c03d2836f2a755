using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>A time, its start, and the column that says whether it ends in the event.</summary>
internal static class CoxResponse
{
    private const string Coding = "Name the value that marks an event under 'event-value' (for init: --event-value).";
    private const string NamesOfCensoring = "cnsr cens censor censored censoring censure zensiert alive living survived survivor";
    private static readonly string[] Censored = "0|no|n|false|censored|censor|alive|living|survived|none|no event".Split('|');
    private static readonly string[] Events = "yes y true event dead death died deceased failed failure relapse".Split(' ');

    public static void Fit(Sheet sheet, TypedColumn response, LoadSettings load)
    {
        if (sheet.With(Role.Start) is [{ Column: var start }])
        {
            var (starts, stops) = (start.Values, response.Column.Values);
            sheet.RefuseRows(
                response.Column,
                row => stops[row] <= starts[row],
                row => $"is not after the row's start, {NumberText.Format(starts[row])} in {CellText.Show(start.Name)}",
                "Give an event on the day of the start a little time, such as 0.5; or remove the row."
            );
        }
        else
        {
            const string Remedy =
                "Give an event on the first day a small time such as 0.5, or list the value under 'missing-codes'.";
            sheet.RefuseAny(response.Column, time => time <= 0, "is not a positive time", Remedy);
        }

        foreach (var marks in sheet.With(Role.Event))
        {
            var (column, kinds) = (marks.Column, Partition.Of(marks.Column.Values));
            var labels = Array.ConvertAll(kinds.FirstRows, row => Sheet.TextOf(column, column.Values[row]));
            var marked =
                labels.Length == 0 ? -1
                : load.EventValue is { } given ? Named(sheet, column, labels, given)
                : Guess(sheet, column, labels);
            if (marked < 0)
                continue;
            string[] names =
            [
                labels.Length == 1 ? "censored" : string.Join(" or ", labels.Where((_, kind) => kind != marked)),
                labels[marked],
            ];
            var values = Array.ConvertAll(kinds.Codes, kind => kind < 0 ? double.NaN
                : kind == marked ? 1
                : 0);
            sheet.Replace(marks, column with { Values = values, Categories = names });
        }
    }

    private static int Named(Sheet sheet, Column marks, string[] labels, string given)
    {
        var marked = OrdinalResponse.IndexOf(labels, given);
        if (marked < 0)
        {
            sheet.Refuse(
                marks,
                $"no row has the 'event-value' {CellText.Show(given)}. The column holds {CellText.ShowSome(labels)}."
            );
        }
        else if (labels.Length > 2)
        {
            sheet.Warnings.Add(
                $"In {CellText.Show(marks.Name)}, {CellText.ShowSome([.. labels.Where((_, kind) => kind != marked)])} all count as censored."
            );
        }

        return marked;
    }

    private static int Guess(Sheet sheet, Column marks, string[] labels)
    {
        static int Meaning(string label) =>
            label == "1" || Events.Contains(label, StringComparer.OrdinalIgnoreCase) ? 1
            : Censored.Contains(label, StringComparer.OrdinalIgnoreCase) ? -1
            : 0;
        var meanings = labels is ["1", "2"] ? [-1, 1] : Array.ConvertAll(labels, Meaning);
        if (
            marks.Categories is null
            && labels is not ["1", "2"]
            && sheet.RefuseAny(marks, value => value is not (0 or 1), "is no code for an event", Coding)
        )
        {
            return -1;
        }

        if (meanings is not [1] && (meanings is not [var first, var second] || first == second))
        {
            var flaw = meanings is [-1]
                ? "no row has an event, so there is nothing to explain"
                : $"{CellText.ShowSome(labels)} cannot be read as an event and its absence";
            sheet.Refuse(marks, $"{flaw}. {Coding}");
            return -1;
        }

        // Words such as "dead" and "censored" speak for themselves. A 1 or a yes says what the column's name says.
        var marked = Array.IndexOf(meanings, meanings.Max());
        var isReversed =
            labels is [_, _]
            && labels[marked].ToLowerInvariant() is "1" or "y" or "yes" or "true"
            && ColumnNames.Says($"{marks.Name} {marks.Label}", NamesOfCensoring);
        if (isReversed || labels is ["1", "2"])
        {
            var (name, taken, other) = (CellText.Show(marks.Name), labels[marked], labels[1 - marked]);
            var why = isReversed
                ? "its name suggests that this marks a censored time"
                : "codes of 1 and 2 do not say which is the event";
            var (confirm, reverse) = (YamlText.Value(Offer.Plain(taken)), YamlText.Value(Offer.Plain(other)));
            sheet.Doubt(
                $"{CellText.Show(taken)} in {name} is taken for the event, and may mark a censored time",
                $"{CellText.Show(taken)} in {name} is taken for the event, but {why}. Which value marks the event? Set 'event-value: {reverse}' or 'event-value: {confirm}'."
            );
            sheet.Offers.Add(
                new Offer(
                    $"which value marks the event, {taken} or {other}? Until this is set, the answer is in doubt",
                    ("event-value", Offer.Plain(isReversed ? other : taken))
                )
            );
        }

        return marked;
    }
}

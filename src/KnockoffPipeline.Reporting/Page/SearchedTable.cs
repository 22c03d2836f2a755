using System.Globalization;
using System.Text.Json;

namespace KnockoffPipeline.Reporting;

/// <summary>A table of very many rows. The page holds the first as HTML, and all as data for a script that searches and sorts them.</summary>
internal static class SearchedTable
{
    private const int RowsShown = 25;

    // The letters that one column's different texts may take in all. Long texts lose their middle to fit.
    private const int LettersOfColumn = 1_200_000;
    private const int LongestText = 200;

    public static void Write<T>(ReportPage page, IReadOnlyList<T> rows, IEnumerable<TableColumn<T>> candidates)
    {
        var columns = candidates.Where(column => rows.Any(row => column.Cell(row) != "")).ToList();
        page.Add(
            $"<div id=\"searched\"><p><input type=\"search\" placeholder=\"Search names, labels or levels\" aria-label=\"Search the table\" hidden></p>"
        );
        page.Table([.. rows.Take(RowsShown)], columns, keepsEmpty: true);
        page.Add(
            $"<p><output>The first {Numbers.Whole(Math.Min(RowsShown, rows.Count))} rows. Scripts are off, so see selection.csv for all.</output>"
        );
        page.Add($"<button class=\"more\" hidden>Show more</button></p></div>");

        // The serializer escapes every sign that could end the element.
        var data = JsonSerializer.Serialize(columns.Select(column => Pack([.. rows.Select(column.Cell)], column.IsNumber)));
        page.Add($"<script type=\"application/json\" id=\"rows\">{new Markup().AddConstant(data)}</script>");
        page.Script("table.js");
    }

    private static Dictionary<string, object> Pack(string[] cells, bool isNumber)
    {
        var distinct = cells.Distinct();
        string[] texts =
        [
            .. isNumber
                ? distinct.OrderBy(Size).ThenByDescending(text => text.StartsWith('<'))
                : distinct.Order(StringComparer.OrdinalIgnoreCase),
        ];
        var places = texts.Index().ToDictionary(text => text.Item, text => text.Index);
        static int Cost(string text) =>
            text.Sum(letter => char.IsAsciiLetterOrDigit(letter) || " _-.,;:|()/".Contains(letter) ? 1 : 6);
        var (letters, cost) = (texts.Sum(text => (double)text.Length), texts.Sum(text => (double)Cost(text)));
        var longest =
            cost <= LettersOfColumn
                ? LongestText
                : Math.Clamp((int)(LettersOfColumn * letters / cost / texts.Length), 12, LongestText);
        return new()
        {
            ["style"] =
                isNumber ? "number"
                : texts.Any(text => text.Length > 18) ? "long"
                : "text",
            ["texts"] = texts.Select(text =>
                Markup.Visible(text.Length <= longest ? text : $"{text[..(longest / 3)]}~{text[^(2 * longest / 3)..]}")
            ),
            ["places"] = cells.Select(cell => places[cell]),
        };
    }

    // An empty cell comes last, and "> 1" after 1.
    private static double Size(string text) =>
        double.TryParse(text.TrimStart('<', '>', ' '), CultureInfo.InvariantCulture, out var size)
            ? text.StartsWith('>')
                ? Math.BitIncrement(size)
                : size
            : double.MaxValue;
}

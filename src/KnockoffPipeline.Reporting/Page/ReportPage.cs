using System.Text;

namespace KnockoffPipeline.Reporting;

/// <summary>A report under construction: one page that needs nothing else, and its plots as files.</summary>
internal sealed class ReportPage(string title)
{
    private const int LongestOpenTable = 50;
    private const double WidestUnbroken = 125;
    private readonly Markup body = new();
    private readonly List<(string Name, string Text)> plots = [];
    private string scripts = "";

    public void Add(Markup.Template template) => body.Add(template).AddConstant("\n");

    /// <summary>Adds nothing for null.</summary>
    public void Paragraph(string? text, string style = "")
    {
        if (text is not null)
            Add($"<p class=\"{style}\">{text}</p>");
    }

    /// <summary>Adds nothing for no items.</summary>
    public void List(string heading, IReadOnlyList<string> items, string style = "")
    {
        if (items.Count == 0)
            return;
        Add($"<div class=\"{style}\"><h3>{heading}</h3><ul>");
        foreach (var item in items)
            Add($"<li>{item}</li>");
        Add($"</ul></div>");
    }

    /// <summary>A table without its empty columns. Rows of one group stand together under its name.</summary>
    public void Table<T>(
        IReadOnlyList<T> rows,
        IEnumerable<TableColumn<T>> candidates,
        Func<T, string>? rowStyle = null,
        Func<T, string>? groupOf = null,
        bool keepsEmpty = false
    )
    {
        var columns = candidates.Where(column => keepsEmpty || rows.Any(row => column.Cell(row) != "")).ToList();
        body.AddConstant("<div class=\"table\"><table><thead><tr>");
        foreach (var column in columns)
            body.Add($"<th class=\"{(column.IsNumber ? "number" : "text")}\">{column.Heading}</th>");
        Add($"</tr></thead><tbody>");
        foreach (var group in rows.GroupBy(row => groupOf?.Invoke(row)))
        {
            if (group.Key is not null)
                Add($"<tr class=\"group\"><th colspan=\"{columns.Count}\">{group.Key}</th></tr>");
            foreach (var row in group)
                Row(row, columns, rowStyle?.Invoke(row));
        }

        Add($"</tbody></table></div>");
    }

    /// <summary>A table that, when long, is folded away on the screen and left out of print.</summary>
    public void FoldedTable<T>(
        string summary,
        IReadOnlyList<T> rows,
        IReadOnlyList<TableColumn<T>> columns,
        Func<T, string>? rowStyle = null
    )
    {
        var folded = rows.Count > LongestOpenTable;
        if (folded)
            Add($"<details><summary>{summary}</summary>");
        Table(rows, columns, rowStyle);
        if (folded)
            Add($"</details>");
    }

    /// <summary>Adds the page's one script, which its policy then allows by its hash.</summary>
    public void Script(string name)
    {
        var text = Resource(name);
        scripts = $"; script-src 'sha256-{Convert.ToBase64String(Sha256.Of(Encoding.UTF8.GetBytes(text)))}'";
        Add($"<script>{new Markup().AddConstant(text)}</script>");
    }

    /// <summary>Shows a plot, and keeps it as plots/NAME.svg.</summary>
    public void Figure(Figure figure, string? caption)
    {
        plots.Add(($"plots/{figure.Name}.svg", $"{figure.Svg}\n"));
        Add($"<figure>{figure.Svg}{(caption is null ? null : Markup.Of($"<figcaption>{caption}</figcaption>"))}</figure>");
    }

    /// <summary>Shares rows evenly among figures that each fit a sheet of paper: NAME, NAME-2 and so on.</summary>
    public void Figures<T>(string name, List<T> rows, Func<string, List<T>, Figure> draw, string caption)
    {
        var count = (rows.Count + RowChart.MostRows - 1) / RowChart.MostRows;
        for (var i = 0; i < count; i++)
        {
            var share = rows[(i * rows.Count / count)..((i + 1) * rows.Count / count)];
            Figure(draw(i == 0 ? name : $"{name}-{i + 1}", share), i == count - 1 ? caption : null);
        }
    }

    /// <summary>The closing section: all that it takes to get the same figures again.</summary>
    public void Reproduction(Provenance provenance, string yamlHeading)
    {
        Add($"<h2>To reproduce this</h2><dl>");
        Add($"<dt>Version</dt><dd>KnockoffPipeline {provenance.Version}</dd>");
        Add(
            $"<dt>Plugins</dt><dd>{string.Join(", ", provenance.Plugins.Select(plugin => $"{plugin.Name} {plugin.Version}"))}</dd>"
        );
        Add($"<dt>Seed</dt><dd>{provenance.Seed.ToString((IFormatProvider?)null)}</dd>");
        if (provenance.DataFile is not null)
            Add($"<dt>Data</dt><dd>{provenance.DataFile}</dd>");
        if (provenance.DataSha256 is not null)
            Add($"<dt>SHA-256</dt><dd><code>{provenance.DataSha256}</code></dd>");
        Add($"</dl><h3>{yamlHeading}</h3><pre>");
        foreach (var line in provenance.Pipeline.TrimEnd().Split('\n'))
            Add($"{line.TrimEnd('\r')}");
        Add($"</pre>");
    }

    public List<(string Name, string Text)> Files()
    {
        var page = Markup.Of(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:{scripts}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>{title}</title>
            <style>
            {new Markup().AddConstant(Resource("report.css"))}</style>
            </head>
            <body>
            <h1>{title}</h1>
            {body}</body>
            </html>

            """
        );
        return [("report.html", page.ToString()), .. plots];
    }

    private void Row<T>(T row, List<TableColumn<T>> columns, string? style)
    {
        body.Add($"<tr class=\"{style}\">");
        foreach (var column in columns)
        {
            var cell = column.Cell(row);
            body.Add(
                $"<td class=\"{(column.IsNumber ? "number" : Labels.Width(cell) > WidestUnbroken ? "long" : "text")}\">{cell}</td>"
            );
        }

        Add($"</tr>");
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}

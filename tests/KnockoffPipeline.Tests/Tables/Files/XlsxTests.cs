using System.IO.Compression;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Fixtures;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class XlsxTests
{
    private const string FirstCell = """<c r="A2" t="n"><v>1</v></c>""";

    [Theory]
    [InlineData("t=\"b\"><v>1<", "t=\"b\"><v>true<", "t=\"b\"><v>0<", "t=\"b\"><v>false<")]
    [InlineData("<sheetData>", """<cols><col min="2" max="2" hidden="1"/></cols><sheetData>""")]
    [InlineData(
        "schemas.openxmlformats.org/spreadsheetml/2006",
        "purl.oclc.org/ooxml/spreadsheetml",
        "schemas.openxmlformats.org/officeDocument/2006",
        "purl.oclc.org/ooxml/officeDocument"
    )]
    [InlineData(
        "</row><row r=\"2\">",
        """<c r="XFD1" s="0"/></row><row r="2">""",
        "</sheetData>",
        """<row r="1048576"><c r="A1048576"></c></row></sheetData>"""
    )]
    [InlineData("<row r=\"2\">" + FirstCell, "<row><c><f>2-1</f><v>1</v></c>")]
    [InlineData("<t>south</t>", "<r><t>so</t></r> <r><rPr/><t>_x0075_th</t></r><rPh><t>guide</t></rPh>")]
    [InlineData("Target=\"/xl/worksheets/", "Target=\"../xl/Worksheets/")]
    public void Other_spellings_of_a_workbook_give_the_same_table(params string[] edits) =>
        Assert.Equal(Dump(FromFile(PathOf("exports/plain.xlsx"))), Dump(Edited("exports/plain.xlsx", Usual, edits)));

    [Theory]
    [InlineData("1", 1462)]
    [InlineData("true", 1462)]
    [InlineData("false", 0)]
    public void Dates_count_from_1904_where_the_workbook_says_so(string flag, int shift) =>
        Assert.Equal(19753 + shift, Seen("<workbookPr/>", $"<workbookPr date1904=\"{flag}\"/>"));

    [Theory]
    [InlineData("mmm", 19753)]
    [InlineData("[$-409]d/m/yy\\ h:mm", 19753)]
    [InlineData("[h]:mm", 45322)]
    [InlineData("0.0 &quot;days&quot;", 45322)]
    [InlineData("[Red]0\\d", 45322)]
    public void A_number_is_a_date_if_its_format_shows_one(string format, double expected) =>
        Assert.Equal(expected, Seen("\"yyyy-mm-dd\"", $"\"{format}\""));

    [Fact]
    public void Units_and_notes_are_skipped_and_said()
    {
        static string Row(int line, params string[] texts) =>
            $"<row r=\"{line}\">{string.Concat(texts.Select(text => $"<c t=\"str\"><v>{text}</v></c>"))}</row>";
        var plain = FromFile(PathOf("exports/plain.xlsx"));
        var loaded = Edited(
            "exports/plain.xlsx",
            Usual,
            "<row r=\"2\">",
            Row(2, "", "points", "mg") + "<row r=\"3\">",
            "</sheetData>",
            Row(903, "Special value") + Row(904, ":", "not available") + "</sheetData>"
        );
        Assert.Equal(Dump(plain), Dump(loaded));
        Assert.Equal("points", loaded.Table.Response.Label);
        Assert.Contains(loaded.Warnings, warning =>
            warning.Contains("(row 2: 'points')") && warning.Contains("(rows 903 to 904: 'Special value')")
        );
    }

    private static double Seen(params string[] edits) =>
        Edited("visits.xlsx", Usual with { Predictors = Names("seen") }, edits).Table.Predictors[0].Values[0];

    // Each pair of edits is a text, which must be there, and its replacement.
    private static LoadedTable Edited(string fixture, LoadSettings load, params string[] edits)
    {
        using var original = ZipFile.OpenRead(PathOf(fixture));
        var parts = original.Entries.ToDictionary(entry => entry.FullName, entry => new StreamReader(entry.Open()).ReadToEnd());
        foreach (var edit in edits.Chunk(2))
        {
            Assert.Contains(parts.Values, part => part.Contains(edit[0]));
            parts = parts.ToDictionary(part => part.Key, part => part.Value.Replace(edit[0], edit[1]));
        }

        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, text) in parts)
            {
                using var writer = new StreamWriter(archive.CreateEntry(name).Open());
                writer.Write(text);
            }
        }

        return FromBytes(bytes.ToArray(), load, "data.xlsx");
    }
}

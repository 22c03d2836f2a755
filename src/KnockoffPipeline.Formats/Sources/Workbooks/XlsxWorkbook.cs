using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace KnockoffPipeline.Formats;

/// <summary>
/// An xlsx workbook (ECMA-376), transitional or strict. The two differ in their namespaces, so elements are known by
/// their local names. Only cells with a value cost time, wherever they stand.
/// </summary>
internal sealed class XlsxWorkbook : IWorkbook
{
    private const int MostColumns = 16_384;
    private readonly ZipArchive archive;
    private readonly List<string> sheetParts = [];
    private readonly XlsxValues values;

    private XlsxWorkbook(ZipArchive archive, string bookPart)
    {
        this.archive = archive;
        var book = Load(bookPart);
        var links = Links(bookPart);
        var sheets = new List<(string, bool)>();
        foreach (var sheet in Named(book, "sheet"))
        {
            var id = sheet.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Value;
            if (links.Find(link => link.Id == id) is not { Kind: "worksheet" } link)
                continue;
            sheets.Add(((string?)sheet.Attribute("name") ?? "", (string?)sheet.Attribute("state") is null or "visible"));
            sheetParts.Add(link.Part);
        }

        Sheets = sheets.Count > 0 ? sheets : throw new InvalidDataException("it has no sheet with cells");
        string? Part(string kind) => links.Find(link => link.Kind == kind && Entry(link.Part) is not null)?.Part;
        using var strings = Part("sharedStrings") is { } part ? Open(part) : null;
        var from1904 = Named(book, "workbookPr").Any(settings => (bool?)settings.Attribute("date1904") == true);
        values = new XlsxValues(strings, Part("styles") is { } styles ? Load(styles) : null, from1904);
    }

    private sealed record Link(string? Id, string Kind, string Part);

    public IReadOnlyList<(string Name, bool Visible)> Sheets { get; }

    /// <summary>Null if the archive holds no workbook in XML.</summary>
    public static XlsxWorkbook? TryOpen(ZipArchive archive) =>
        archive.Entries.FirstOrDefault(entry => entry.FullName.EndsWith("workbook.xml", StringComparison.OrdinalIgnoreCase))
            is { } book
            ? new XlsxWorkbook(archive, book.FullName.Replace('\\', '/'))
            : null;

    public static IEnumerable<XElement> Named(XElement parent, string name) =>
        parent.Descendants().Where(element => element.Name.LocalName == name);

    public IEnumerable<SheetRow> Rows(int sheet)
    {
        using var xml = Open(sheetParts[sheet]);
        var cells = new List<object?>();
        var (line, column) = (0, -1);
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row", Depth: 2 })
            {
                line = xml.GetAttribute("r") is { } number ? int.Parse(number, CultureInfo.InvariantCulture) : line + 1;
                column = -1;
                cells.Clear();
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c", Depth: 3 })
            {
                column = xml.GetAttribute("r") is { } address ? Locate(address).Column : column + 1;
                if (values.Read(xml) is not { } value)
                    continue;
                while (cells.Count <= column)
                    cells.Add(null);
                cells[column] = value;
            }
            else if (
                xml is { NodeType: XmlNodeType.EndElement, LocalName: "row", Depth: 2 }
                && SheetRow.Of(line, cells) is { } row
            )
            {
                yield return row;
            }
        }
    }

    public (int Rows, List<MergedCells> Merges) Outline(int sheet)
    {
        using var xml = Open(sheetParts[sheet]);
        var (rows, counted, merges) = (0, false, new List<MergedCells>());
        while (xml.Read())
        {
            if (xml.NodeType != XmlNodeType.Element)
                continue;
            if (xml.LocalName == "row")
                counted = false;
            else if (!counted && xml.LocalName is "v" or "is")
                (rows, counted) = (rows + 1, true);
            else if (xml.LocalName == "mergeCell" && xml.GetAttribute("ref")?.Split(':') is [var first, var last])
                merges.Add(new MergedCells(Locate(first).Column, Locate(first).Line, Locate(last).Line));
        }

        return (rows, merges);
    }

    // AB12 is column 27, from 0, of row 12.
    private static (int Column, int Line) Locate(string address)
    {
        var (column, at) = (0, 0);
        for (; at < address.Length && char.IsAsciiLetter(address[at]) && column <= MostColumns; at++)
            column = (column * 26) + (address[at] & 31);
        return column is > 0 and <= MostColumns && int.TryParse(address.AsSpan(at), out var line)
            ? (column - 1, line)
            : throw new InvalidDataException($"{CellText.Show(address)} is not the address of a cell");
    }

    private ZipArchiveEntry? Entry(string part) =>
        archive.GetEntry(part)
        ?? archive.Entries.FirstOrDefault(entry =>
            entry.FullName.Replace('\\', '/').Equals(part, StringComparison.OrdinalIgnoreCase)
        );

    private XmlReader Open(string part) =>
        XmlReader.Create(
            (Entry(part) ?? throw new InvalidDataException($"it lacks its part {part}")).Open(),
            new XmlReaderSettings
            {
                CloseInput = true,
                CheckCharacters = false,
                IgnoreComments = true,
            }
        );

    private XElement Load(string part)
    {
        using var xml = Open(part);
        return XElement.Load(xml);
    }

    private List<Link> Links(string part)
    {
        var folder = part[..(part.LastIndexOf('/') + 1)];
        return
        [
            .. Named(Load($"{folder}_rels/{part[folder.Length..]}.rels"), "Relationship")
                .Select(link => new Link(
                    (string?)link.Attribute("Id"),
                    ((string?)link.Attribute("Type") ?? "").Split('/')[^1],
                    Resolve(folder, (string?)link.Attribute("Target") ?? "")
                )),
        ];
    }

    private static string Resolve(string folder, string target) =>
        Uri.UnescapeDataString(new Uri(new Uri($"part://book/{folder}"), target.Replace('\\', '/')).AbsolutePath).TrimStart('/');
}

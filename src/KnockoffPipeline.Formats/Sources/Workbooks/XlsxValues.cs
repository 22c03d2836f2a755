using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace KnockoffPipeline.Formats;

/// <summary>Gives the cells of an xlsx workbook their values. A date is a number whose style shows it as one.</summary>
internal sealed partial class XlsxValues
{
    private const double LastSerialDay = 2_957_000;
    private readonly List<string> strings = [];
    private readonly bool[] showsDate;
    private readonly bool from1904;

    public XlsxValues(XmlReader? sharedStrings, XElement? styles, bool from1904)
    {
        this.from1904 = from1904;
        showsDate = styles is null ? [] : DateStyles(styles);
        while (sharedStrings?.Read() == true)
        {
            if (sharedStrings is { NodeType: XmlNodeType.Element, LocalName: "si" })
                strings.Add(Unescape(Content(sharedStrings)));
        }
    }

    /// <summary>Reads the cell at which the reader stands. Null if it is blank or holds an error.</summary>
    public object? Read(XmlReader cell)
    {
        var (type, style) = (cell.GetAttribute("t"), cell.GetAttribute("s"));
        var text = Content(cell);
        return text.Length == 0
            ? null
            : type switch
            {
                "e" => null,
                "s" => strings[int.Parse(text, CultureInfo.InvariantCulture)],
                "b" => XmlConvert.ToBoolean(text.ToLowerInvariant()),
                null or "n" when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) =>
                    Styled(number, style),
                _ => Unescape(text),
            };
    }

    // The text of the values and runs in an element, without formulas and phonetic guides. It ends at the closing tag.
    private static string Content(XmlReader xml)
    {
        if (xml.IsEmptyElement)
            return "";
        var (text, depth, wanted, inGuide) = ("", xml.Depth, false, false);
        while (xml.Read() && xml.Depth > depth)
        {
            if (xml.NodeType is XmlNodeType.Element or XmlNodeType.EndElement)
            {
                var opens = xml.NodeType == XmlNodeType.Element && !xml.IsEmptyElement;
                inGuide = xml.LocalName == "rPh" ? opens : inGuide;
                wanted = opens && !inGuide && xml.LocalName is "v" or "t";
            }
            else if (wanted && text.Length <= DataLimits.CellLength)
            {
                text += xml.Value;
            }
        }

        return text;
    }

    private static string Unescape(string text) =>
        text.Contains("_x", StringComparison.Ordinal)
            ? Escape().Replace(text, match => $"{(char)Convert.ToUInt16(match.Groups[1].Value, 16)}")
            : text;

    private static bool[] DateStyles(XElement styles)
    {
        var codes = new Dictionary<int, string>();
        foreach (var format in XlsxWorkbook.Named(styles, "numFmts").Elements())
            codes[(int?)format.Attribute("numFmtId") ?? 0] = (string?)format.Attribute("formatCode") ?? "";
        return
        [
            .. XlsxWorkbook
                .Named(styles, "cellXfs")
                .Elements()
                .Select(style => (int?)style.Attribute("numFmtId") ?? 0)
                .Select(id =>
                    codes.TryGetValue(id, out var code)
                        ? ShowsDate(code)
                        : id is (>= 14 and <= 17) or 22 or (>= 27 and <= 31) or 36 or (>= 50 and <= 58)
                ),
        ];
    }

    /// <summary>An m is a month unless hours or seconds stand beside it. Times alone stay fractions of a day.</summary>
    public static bool ShowsDate(string code)
    {
        var plain = Literals().Replace(code, "").ToLowerInvariant().AsSpan();
        return plain.ContainsAny('y', 'd') || (plain.Contains('m') && !plain.ContainsAny("hs0#:"));
    }

    // Excel counts a 29 February 1900, which never was.
    private object Styled(double number, string? style)
    {
        if (
            !int.TryParse(style, out var index)
            || !showsDate.ElementAtOrDefault(index)
            || number is not (>= 0 and < LastSerialDay)
        )
        {
            return number;
        }
        var start = from1904 ? new DateTime(1904, 1, 1) : new DateTime(1899, 12, number < 60 ? 31 : 30);
        return start.AddTicks((long)Math.Round(number * TimeSpan.MillisecondsPerDay) * TimeSpan.TicksPerMillisecond);
    }

    [GeneratedRegex("_x([0-9A-Fa-f]{4})_")]
    private static partial Regex Escape();

    [GeneratedRegex(
        """
            "[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general|standard)
            """
    )]
    private static partial Regex Literals();
}

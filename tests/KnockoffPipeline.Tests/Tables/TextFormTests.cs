using System.Globalization;
using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using KnockoffPipeline.Formats;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class TextFormTests
{
    private const string Clean = "id,y,pay,town\n007,1.5,1200,Köln\n007,-0.25,,New York\n12,3,1234567,Köln\n7,2.125,950,\n";
    private const string Expected =
        "id [007|7|12] 0 0 2 1\ny [] 1.5 -0.25 3 2.125\npay [] 1200 NaN 1234567 950\ntown [Köln|New York] 0 1 0 NaN";

    private static readonly Dictionary<string, string> Forms = new()
    {
        ["clean"] = Clean,
        ["Windows line ends"] = Clean.Replace("\n", "\r\n"),
        ["old Mac line ends"] = Clean.Replace('\n', '\r'),
        ["no last line end"] = Clean.TrimEnd(),
        ["tabs"] = Clean.Replace(',', '\t'),
        ["pipes"] = Clean.Replace(',', '|'),
        ["semicolons"] = Clean.Replace(',', ';'),
        ["decimal commas"] = Clean.Replace(',', ';').Replace('.', ','),
        ["quoted decimal commas"] = Clean.Replace("1.5", "\"1,5\"").Replace("-0.25", "\"-0,25\"").Replace("2.125", "\"2,125\""),
        ["thousands commas"] = Clean.Replace("1200", "\"1,200\"").Replace("1234567", "\"1,234,567\""),
        ["thousands points"] = Clean.Replace(',', ';').Replace('.', ',').Replace("1200", "1.200").Replace("1234567", "1.234.567"),
        ["thousands spaces"] = Clean.Replace("1200", "1\u00a0200").Replace("1234567", "1'234'567"),
        ["sep line"] = "sep=:\n" + Clean.Replace(',', ':'),
        ["titles"] = "Survey of pay, 2024\n\n# made on Monday\n" + Clean,
        ["padded titles"] = "Survey of pay,,,\n,,,\n" + Clean,
        ["titles over decimal commas"] = "Pay, by town\n" + Clean.Replace(',', ';').Replace('.', ','),
        ["blank rows"] = "\n" + Clean.Replace("\n", "\n\n,,,\n  \n"),
        ["blank columns"] = "," + Clean.Replace("\n", ",,\n,"),
        ["delimiters that end the rows only"] = Clean.Replace("\n", ",\n").Replace("town,", "town"),
        ["R's row numbers"] = Numbered("\"\",", row => $"\"{row}\","),
        ["pandas' row numbers"] = Numbered(",", row => $"{row - 1},"),
        ["row names without a header"] = Numbered("", row => $"\"r{row}\","),
        ["an accent stored apart"] = Clean.Replace("0,Köln", "0,Ko\u0308ln"),
        ["all quoted"] = "\"" + Clean.TrimEnd().Replace(",", "\",\"").Replace("\n", "\"\n\"") + "\"\n",
        ["a line break in a cell"] = Clean.Replace("New York", "\"New\r\nYork\""),
        ["spaces"] = Clean.Replace(",", " , ").Replace("New York", " \"New  York\""),
        ["space-separated"] = Clean
            .Replace("New York", "\"New York\"")
            .Replace(",,", ",NA,")
            .Replace(",\n", ",NA\n")
            .Replace(',', ' '),
        ["NA and a point"] = Clean.Replace(",,", ",.,").Replace(",\n", ",NA\n"),
        ["NaN and #N/A"] = Clean.Replace(",,", ",NaN,").Replace(",\n", ",#N/A\n"),
        ["other spellings of numbers"] = Clean.Replace("1.5", "+1.50").Replace("-0.25", "−.25").Replace("1200", "1.2E3"),
    };

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public void Each_form_gives_the_clean_table(string form) => Assert.Equal(Expected, Dump(FromText(Forms[form])));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    public void Unicode_is_recognised(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.Equal(Expected, Dump(FromBytes([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)])));
    }

    [Fact]
    public void A_code_page_is_guessed_aloud_and_can_be_given()
    {
        var guessed = FromBytes(Encoding.Latin1.GetBytes(Clean));
        Assert.Equal(Expected, Dump(guessed));
        Assert.Contains(guessed.Warnings, warning =>
            warning.StartsWith("data.csv, line 2 is not UTF-8", StringComparison.Ordinal)
        );

        var polish = CodePagesEncodingProvider.Instance.GetEncoding(1250)!.GetBytes(Clean.Replace("Köln", "Łódź"));
        Assert.Contains("Łódź", Dump(FromBytes(polish, Usual with { Encoding = "cp1250" })));
        Assert.Contains("line 2: is not valid UTF-8", Refusal(() => FromBytes(polish, Usual with { Encoding = "utf-8" })));
        Assert.Contains("not a known encoding", Refusal(Clean, Usual with { Encoding = "runes" }));
    }

    [Fact]
    public void The_encoding_is_judged_on_the_whole_file()
    {
        // Three-byte characters straddle the chunks in which the file is checked.
        var loaded = FromText(With(Enumerable.Range(0, 20_000).Select(row => row % 2 == 0 ? "東京都千代田区" : "大阪")));
        Assert.Equal(["大阪", "東京都千代田区"], loaded.Table.Predictors[0].Categories!);

        var late = FromBytes(Encoding.Latin1.GetBytes(With(Enumerable.Repeat("plain", 20_000).Append("café"))));
        Assert.Equal(["café", "plain"], late.Table.Predictors[0].Categories!);
        Assert.Contains("line 20002", late.Warnings[0]);
    }

    [Fact]
    public void Gzip_is_read_whole_or_not_at_all()
    {
        Assert.Equal(Expected, Dump(FromBytes(Gzip(Clean))));
        Assert.Equal(Expected, Dump(FromBytes([.. Gzip(Clean[..30]), .. Gzip(Clean[30..])])));
        var packed = Gzip(With(Enumerable.Range(0, 5000).Select(row => $"{row}.5")));
        Assert.Contains("cut short", Refusal(() => FromBytes(packed[..(packed.Length / 2)])));
    }

    [Fact]
    public void A_gzip_bomb_is_refused() =>
        Assert.Contains("unpacks to more than 64 MB", Refusal(() => FromBytes(Gzip(Clean + new string('\n', 65 << 20)))));

    [Fact]
    public void The_hash_is_that_of_the_file() =>
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Clean))), FromText(Clean).Sha256);

    [Fact]
    public void The_locale_does_not_matter()
    {
        var german = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (german.NumberFormat.NumberDecimalSeparator, german.NumberFormat.NumberGroupSeparator) = (",", ".");
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = german;
        try
        {
            Assert.Equal(Expected, Dump(FromText(Forms["other spellings of numbers"])));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void The_layout_can_be_given()
    {
        var text = "id,y,pay,town\nan old header,,,\n" + Clean.Replace(',', '~');
        Assert.Equal(Expected, Dump(FromText(text, Usual with { HeaderLine = 3, Delimiter = '~' })));
        Assert.Contains("nothing on that line", Refusal(Clean, Usual with { HeaderLine = 50 }));
    }

    [Fact]
    public void A_quote_inside_a_bare_cell_is_text() =>
        Assert.Equal(["5\" pipe", "6\" pipe"], Predictor(With(["5\" pipe", "6\" pipe", "5\" pipe", "5\" pipe"])).Categories!);

    [Theory]
    [InlineData("id,y,x\n1,2,3\n\n1,3\n2,4,5\n", "data.csv, line 4: the row '1,3' has 2 cells, but the header on line 1 has 3")]
    [InlineData("Title\nid,y,x\n1,2,\"a\nb\"\n1,3,4,5\n2,4,5\n", "data.csv, line 5: the row '1,3,4,5' has 4 cells")]
    [InlineData("id,y,x\n1,2,\"a\"\n1,3,\"b\n2,4,c\n", "data.csv, line 3, column 'x': '\"b 2,4,c")]
    [InlineData(
        "id,y,x\n1,2,\"a\"\n1,3,5\"\n2,4,6\"\n2,5,a\n",
        "data.csv, line 3, column 'x': '5\" 2,4,6\"' has a quotation mark"
    )]
    [InlineData("id,y,x,x\n1,2,3,4\n", "data.csv, line 1: columns 3 and 4 have the same name, 'x'")]
    [InlineData("id,y,x\n1,2,3\n2,3,4\nTotal,5,7\n", "line 4, column 'id': 'Total' marks the last row as a summary")]
    [InlineData("id,y,x\n1,2,3,5\n2,3,4,5\n3,4,5,5\n", "line 2: the row '1,2,3,5' has 4 cells")]
    [InlineData("id,y,x\n", "has a header but no rows")]
    [InlineData("", "is empty")]
    [InlineData("1,2,3\n4,5,6\n", "add a row of names")]
    [InlineData("\u0001\u0002\0\0\0\0\0\0\u0003", "is not a table")]
    public void What_is_broken_is_refused_with_its_place(string text, string expected) =>
        Assert.Contains(expected, Refusal(text));

    [Fact]
    public void Limits_on_cells_and_columns_hold()
    {
        Assert.Contains(
            "line 3, column 'x': the cell has 100,001 characters",
            Refusal(With(["a", new string('b', DataLimits.CellLength + 1)]))
        );
        var wide = "id,y," + string.Join(',', Enumerable.Range(0, DataLimits.Columns).Select(column => $"x{column}"));
        Assert.Contains("more columns than the limit", Refusal(wide + "\n"));
        Assert.Contains("line 3: a row from here on is longer", Refusal(With(["\"a\"", "\"" + new string('b', 40_000_000)])));
    }

    [Fact]
    public void Damage_to_a_file_gives_a_table_or_a_refusal_but_no_crash()
    {
        var random = new Random(1);
        foreach (var text in Forms.Values.SelectMany(text => Enumerable.Repeat(text, 50)))
        {
            var letters = text.ToCharArray();
            for (var edits = random.Next(1, 8); edits > 0; edits--)
                letters[random.Next(letters.Length)] = random.GetItems<char>(",;\t\"\r\n .-e09a%(", 1)[0];
            var failure = Record.Exception(() => FromText(new string(letters)));
            Assert.True(failure is null or Model.InputException, $"{new string(letters)}\n{failure}");
        }
    }

    private static string Numbered(string header, Func<int, string> start) =>
        string.Concat(Clean.TrimEnd().Split('\n').Select((line, row) => $"{(row == 0 ? header : start(row))}{line}\n"));

    private static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.SmallestSize))
            gzip.Write(Encoding.UTF8.GetBytes(text));
        return packed.ToArray();
    }
}

using System.IO.Compression;
using System.Text;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class ExportLayoutTests
{
    private const string Header = "id,y,x,note\n";
    private const string Body = "a,1.5,10.5,ok\na,2.5,12,ok\nb,0.5,17,fine\nb,4,11,ok\nc,3,15,fine\nc,1,13,ok\n";
    private static readonly string Plain = Dump(FromText(Header + Body));

    [Theory]
    [InlineData("Table 1: Scores,,,\n,,,\n", "", "", "above the header (line 1: 'Table 1: Scores')")]
    [InlineData("", ",points,mg,\n", "", "under the header (line 2: 'points')")]
    [InlineData("```csv\n", "", "```\n", "below the table (line 9: '```')")]
    [InlineData("", "-,-,mg,-\n", "", "under the header (line 2: '-')")]
    [InlineData("", "--,-,-,----\n", "\n(6 rows affected)\n", "under the header (line 2: '--'); the notes")]
    [InlineData("", "(1),(2),(3),(4)\n", "", "under the header (line 2: '(1)')")]
    [InlineData("", ",,mg,\n", "", "under the header (line 2: 'mg')")]
    [InlineData("", "Who,\"How well,\nall told?\",How much?,Notes\n,points,mg,\n", "", "under the header (lines 2 to 4: 'Who')")]
    [InlineData(
        "",
        "",
        ",,,\nSource: a database,,,\nUpdated: today,,,\n",
        "below the table (lines 9 to 10: 'Source: a database')"
    )]
    [InlineData("", "", "__________\n(C) The office\n", "below the table (lines 8 to 9: '__________')")]
    [InlineData("", "", "\nFlags\np,provisional\n", "below the table (lines 9 to 10: 'Flags')")]
    [InlineData("", "", "Note: one, two, three, four, 5\n", "below the table (line 8: 'Note: one')")]
    public void What_stands_around_the_table_is_skipped_and_said(string above, string under, string below, string said)
    {
        var loaded = FromText(above + Header + under + Body + below);
        Assert.Equal(Plain, Dump(loaded));
        Assert.Single(loaded.Warnings, warning => warning.Contains(said));
    }

    [Fact]
    public void Qualtrics_questions_become_labels()
    {
        var ids = string.Join(',', Enumerable.Range(0, 4).Select(index => $"\"{{\"\"ImportId\"\":\"\"QID{index}\"\"}}\""));
        var loaded = FromText($"{Header}id,How well?,1,Notes\n{ids}\n{Body}");
        Assert.Equal(Plain, Dump(loaded));
        Assert.Equal((null, "How well?"), (loaded.Table.Cluster!.Label, loaded.Table.Response.Label));
    }

    [Theory]
    [InlineData(Header + "z,,ten,other\n" + Body, "line 2, column 'x': 'ten' is not a number")]
    [InlineData(Header + "c,refused,refused,ok\n" + Body, "line 2, column 'y': 'refused' is not a number")]
    [InlineData(Header + Body + "\nSecond part\n" + Body, "line 9: the row 'Second part' has 1 cell")]
    [InlineData(Header + "a,1,2,o\0k\n" + Body, "line 2: has a zero byte")]
    [InlineData(Header + Body + Header + Body, "line 8, column 'y': the header stands here again")]
    [InlineData(Header + Body + Body + "Insgesamt,25,157,ok\n", "line 14, column 'y': this row holds the sum of all the others")]
    [InlineData(Header + "World,25.5,160,ok\n" + Body + Body, "line 2, column 'y': this row holds the sum of all the others")]
    [InlineData(Header + Body + "d,1.", "line 8: the row 'd,1.' has 2 cells")]
    [InlineData(Header + Body + "\nd e,,,\nf,1,ten,ok\n", "line 10, column 'x': 'ten' is not a number")]
    public void A_broken_observation_is_never_skipped(string text, string expected) => Assert.Contains(expected, Refusal(text));

    [Fact]
    public void A_sparse_row_among_the_others_is_kept()
    {
        var cluster = FromText($"{Header}{Body}New York,,,\n{Body}").Table.Cluster!;
        Assert.Equal((13, "New York"), (cluster.Values.Length, cluster.Categories![(int)cluster.Values[6]]));
    }

    [Theory]
    [InlineData("d,1,2,\"he said\n" + Body + "e,2,3,5 ft 6\"\n", "on line 8 opens a cell that only ends on line 15")]
    [InlineData("d,1,2,\"he said\ne,2,3,5 ft 6\"\n", "on line 8 opens a cell that only ends on line 9")]
    [InlineData("d,1,2,\"he said,\nat length, no\nand left\"\n", null)]
    public void Rows_between_stray_quotation_marks_get_a_warning(string rows, string? expected) =>
        Assert.Equal(
            expected is not null,
            FromText(Header + Body + rows).Warnings.Any(warning => warning.Contains(expected ?? "quotation"))
        );

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 70_000)]
    [InlineData(2, 0)]
    [InlineData(2, 512)]
    public void Zeros_after_gzip_are_padding_but_do_not_mend_a_cut(int members, int zeros)
    {
        byte[] packed = members == 1 ? Gzip(Header + Body) : [.. Gzip(Header), .. Gzip(Body)];
        Assert.Equal(Plain, Dump(FromBytes([.. packed, .. new byte[zeros]])));
        Assert.Contains("damaged", Refusal(() => FromBytes([.. packed[..^12], .. new byte[zeros]])));
    }

    [Theory]
    [InlineData("")]
    [InlineData("\ufeff")]
    public void One_bad_byte_spoils_no_other_letter(string mark)
    {
        var bytes = Encoding.UTF8.GetBytes(mark + With(["Köln", "Köln", "Zürich", "Gen?ve", "Zürich", "Köln"]));
        bytes[Array.IndexOf(bytes, (byte)'?')] = 0xE8;
        var loaded = FromBytes(bytes);
        Assert.Equal(["Genève", "Köln", "Zürich"], loaded.Table.Predictors[0].Categories);
        Assert.Single(loaded.Warnings, warning => warning.Contains("is UTF-8 but for one byte on line 5"));
    }

    private static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(Encoding.UTF8.GetBytes(text));
        return packed.ToArray();
    }
}

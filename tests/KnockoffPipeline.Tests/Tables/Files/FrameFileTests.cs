using System.Runtime.InteropServices;
using System.Text;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class FrameFileTests
{
    private const string Labels =
        """ "kind": "labels", "labels": ["yes", "unused", "NA", "007", "Yes "], "label": "An answer" """;
    private const string Years = """ "kind": "labels", "labels": ["2010", "1999"] """;
    private const string Number = """ "kind": "number" """;

    [Fact]
    public void Labels_keep_their_spelling_and_order()
    {
        var loaded = Load(Frame(Labels, 4, 2, 0, 3));
        Assert.Equal("id [2|10] 1 1 0 0\ny [] 1 2 3 5\nx [yes|NA|007|Yes ] 3 1 0 2", Dump(loaded));
        Assert.Equal("An answer", loaded.Table.Predictors[0].Label);
    }

    [Theory]
    [InlineData("date", 1)]
    [InlineData("datetime", 86_400)]
    public void Dates_are_days(string kind, double unit)
    {
        var frame = Frame($"\"kind\": \"{kind}\"", 0, 1.5 * unit, double.NaN, -unit);
        Assert.EndsWith("x [] 0 1.5 NaN -1", Dump(Load(frame)));
        Assert.EndsWith(
            "x [1969-12-31|1970-01-01|1970-01-02 12:00:00] 1 2 NaN 0",
            Dump(Load(frame, Usual with { Categorical = Names("x") }))
        );
    }

    [Fact]
    public void The_pipeline_outweighs_the_frame()
    {
        var numeric = Usual with { Numeric = Names("x") };
        Assert.EndsWith("x [] 2010 1999 1999 2010", Dump(Load(Frame(Years, 0, 1, 1, 0), numeric)));
        Assert.Contains(
            "visits, row 2, column 'x': the label 'yes' is not a number",
            Refusal(() => Load(Frame(Labels, 3, 0, 0, 3), numeric))
        );
        Assert.EndsWith(
            "x [-1|2.5] 1 0 0 1",
            Dump(Load(Frame(Number, 2.5, -1, -1, 2.5), Usual with { Categorical = Names("x") }))
        );
    }

    [Fact]
    public void Missing_codes_match_labels_and_never_their_positions() =>
        Assert.EndsWith(
            "x [yes|007] NaN 1 0 1",
            Dump(Load(Frame(Labels, 2, 3, 0, 3), Usual with { MissingCodes = ["NA", "0"] }))
        );

    [Fact]
    public void An_infinity_is_refused_at_its_row_unless_it_is_a_code()
    {
        var frame = Frame(Number, 1, 2, double.NegativeInfinity, 4);
        Assert.StartsWith("visits, row 3, column 'x': '-Infinity' is infinite", Refusal(() => Load(frame)));
        Assert.EndsWith("x [] 1 2 NaN 4", Dump(Load(frame, Usual with { MissingCodes = ["-Inf"] })));
    }

    [Fact]
    public void A_damaged_frame_is_refused_by_its_name()
    {
        Assert.StartsWith("visits: cannot be read as a data frame", Refusal(() => Load(Frame(Number, 1, 2, 3))));
        Assert.Contains("has no label 2", Refusal(() => Load(Frame(Years, 0, 1, 2, 0))));
    }

    private static LoadedTable Load(byte[] frame, LoadSettings? load = null) => FromBytes(frame, load, "hidden.kframe");

    private static byte[] Frame(string kind, params double[] cells)
    {
        var header = $$"""
            {"name": "visits", "rows": 4, "columns": [{"name": "id", {{Number}}}, {"name": "y", {{Number}}}, {"name": "x", {{kind}}}]}
            """;
        double[] body = [10, 10, 2, 2, 1, 2, 3, 5, .. cells];
        return [.. Encoding.UTF8.GetBytes($"knockoff-frame 1\n{header}\n"), .. MemoryMarshal.AsBytes(body.AsSpan())];
    }
}

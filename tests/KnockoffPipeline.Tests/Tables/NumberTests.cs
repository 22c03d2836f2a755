using System.Globalization;
using KnockoffPipeline.Formats;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class NumberTests
{
    [Fact]
    public void The_fast_path_rounds_as_the_runtime_does()
    {
        var random = new Random(1);
        string[] formats = ["R", "G15", "G17", "F3", "F6", "F18", "0.000000000000000000e+00"];
        const int cases = 300_000;
        var taken = 0;
        for (var index = 0; index < cases; index++)
        {
            var number = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-4, 6));
            taken += AgreesIfTaken(number.ToString(formats[index % formats.Length], CultureInfo.InvariantCulture)) ? 1 : 0;
        }

        Assert.InRange(taken, cases * 0.8, cases);
    }

    [Fact]
    public void Ties_between_doubles_and_their_neighbours_round_as_the_runtime_does()
    {
        // From 2^49 doubles are 1/8 apart, so an odd number of sixteenths is a tie.
        var random = new Random(2);
        var taken = 0;
        for (var index = 0; index < 20_000; index++)
        {
            var whole = random.NextInt64(1L << 49, 999_999_999_999_999);
            taken += AgreesIfTaken($"{whole}.{(625 * ((2 * random.Next(8)) + 1)) + random.Next(-1, 2):D4}") ? 1 : 0;
        }

        Assert.InRange(taken, 10_000, 20_000);
    }

    [Theory]
    [InlineData("1,234.5", 1234.5)]
    [InlineData("1.234,5", 1234.5)]
    [InlineData("1 234,5", 1234.5)]
    [InlineData("12,34,567", 1234567)]
    [InlineData("(3.5)", -3.5)]
    [InlineData("-$1,200.50", -1200.5)]
    [InlineData("12,5 €", 12.5)]
    [InlineData("12.5%", 0.125)]
    [InlineData("1e5", 1e5)]
    [InlineData("0.12345678901234567890123", 0.12345678901234567890123)]
    public void People_s_spellings_are_read(string cell, double expected) =>
        Assert.Equal([expected, expected], Predictor(With([cell, cell], delimiter: '\t')).Values);

    [Theory]
    [InlineData("1.2.3")]
    [InlineData("1,23,4")]
    [InlineData("12 34")]
    [InlineData("1.234.5")]
    [InlineData("0.12:4")]
    [InlineData("0.12/4")]
    [InlineData("--1")]
    [InlineData("-")]
    [InlineData("e5")]
    [InlineData("1e")]
    [InlineData("0x1F")]
    [InlineData("1e999")]
    public void Near_misses_are_not_numbers(string cell) => Assert.Null(NumberText.ValueOf(cell));

    [Theory]
    [InlineData("1.234", '.', 1.234)]
    [InlineData("1.234", ',', 1234)]
    [InlineData("1,234", '.', 1234)]
    [InlineData("1,234", ',', 1.234)]
    public void A_mark_that_the_file_cannot_settle_must_be_given(string cell, char mark, double expected)
    {
        var text = With(["5", cell], delimiter: ';');
        Assert.Contains($"line 3, column 'x': '{cell}' could have a decimal mark or a thousands separator", Refusal(text));
        Assert.Equal([5, expected], Predictor(text, Usual with { DecimalMark = mark }).Values);
    }

    [Fact]
    public void A_comma_separated_file_has_decimal_points() =>
        Assert.Equal([1.234, 5.678], Predictor(With(["1.234", "5.678"])).Values);

    [Fact]
    public void The_last_row_can_settle_the_mark() =>
        Assert.Equal(1234, Predictor(With(Enumerable.Repeat("1.234", 3000).Append("0,5"), delimiter: ';')).Values[0]);

    [Fact]
    public void Mixed_marks_and_units_are_refused()
    {
        Assert.Contains(
            "line 3, column 'x': '2,5' has another decimal mark than '1.5'",
            Refusal(With(["1.5", "2,5"], delimiter: ';'))
        );
        Assert.Contains(
            "'2,5' does not fit the 'decimal' mark",
            Refusal(With(["1.5", "2,5", "3"], delimiter: ';'), Usual with { DecimalMark = '.' })
        );
        Assert.Contains("line 3, column 'x': '20%' has a unit", Refusal(With(["10", "20%", "30"])));
        Assert.Contains("line 4, column 'x': '€3'", Refusal(With(["$1", "$2", "€3"])));
    }

    private static bool AgreesIfTaken(string text)
    {
        var taken = PlainDecimal.TryParse(text, out var value, out _);
        if (taken && value != double.Parse(text, CultureInfo.InvariantCulture))
            Assert.Fail($"{text} was read as {value:R}");
        return taken;
    }
}

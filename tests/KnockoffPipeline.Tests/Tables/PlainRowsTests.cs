using System.Text;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>The quick way through a text file, against the careful one.</summary>
public class PlainRowsTests
{
    private static readonly string[] OddCells =
    [
        "",
        "NA",
        " 1.5",
        "1.5 ",
        "\"2.5\"",
        "\"a;b\"",
        "\"a\"\"b\"",
        "007",
        "-0",
        "1.234",
        "1,234",
        "2,5",
        "1e-05",
        "1E5",
        "12%",
        "é",
        "-",
        ".5",
        "5.",
        "1.2.3",
        "1234567890123456",
        "0.12345678901234567",
        "\"\"",
        "=\"12\"",
    ];

    private static readonly string[] OddRows =
    [
        "",
        ";;;",
        "a note: here",
        "Source: x;;;",
        "1;2;\"two\nlines\";4",
        "1;2;3;4;",
        "1;2;3;4\r5;6;7;8",
    ];

    [Fact]
    public void A_short_number_has_the_value_and_the_marks_of_the_plain_reading()
    {
        var random = new Random(1);
        var taken = 0;
        for (var trial = 0; trial < 200_000; trial++)
        {
            var cell = new string(random.GetItems<char>(trial % 2 == 0 ? "0123456789" : "001234567899.,-e/: ", random.Next(19)));
            cell = trial % 4 == 0 ? cell.Insert(random.Next(cell.Length + 1), ".") : cell;
            cell = trial % 3 == 0 ? "-" + cell : cell;
            var bytes = Encoding.ASCII.GetBytes($"1.23456789012345678;{cell};9");
            if (!ShortDecimal.TryParse(bytes, 20, 20 + cell.Length, out var value, out var marks))
                continue;

            Assert.True(PlainDecimal.TryParse(cell, out var expected, out var expectedMarks), cell);
            Assert.Equal(
                (cell, BitConverter.DoubleToInt64Bits(expected), expectedMarks),
                (cell, BitConverter.DoubleToInt64Bits(value), marks)
            );
            taken++;
        }

        Assert.InRange(taken, 50_000, 150_000);
    }

    [Theory]
    [InlineData("\n", null)]
    [InlineData("\r\n", '.')]
    [InlineData("\n", ',')]
    public void Blocks_give_the_same_cells_lines_and_faults_either_way(string lineEnd, char? mark)
    {
        var random = new Random(2);
        var quickBlocks = 0;
        for (var trial = 0; trial < 300; trial++)
        {
            string Cell() =>
                random.Next(8) == 0
                    ? OddCells[random.Next(OddCells.Length)]
                    : FormattableString.Invariant($"{Math.Round((random.NextDouble() * 50) - 9, random.Next(5))}");
            string Row() =>
                random.Next(60) == 0 ? OddRows[random.Next(OddRows.Length)]
                : random.Next(3000) == 0 ? "1;2;3"
                : $"{Cell()};{Cell()};{Cell()};{Cell()}";
            var blocks = Enumerable
                .Range(0, 8)
                .Select(_ => string.Concat(Enumerable.Range(0, random.Next(1, 30)).Select(_ => Row() + lineEnd)))
                .ToList();

            Assert.Equal(Read(blocks, mark, null), Read(blocks, mark, () => quickBlocks++));
        }

        Assert.InRange(quickBlocks, 1000, 2300);
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    [InlineData("\r")]
    public void A_block_ends_neither_inside_quotes_nor_inside_a_line_break(string lineEnd)
    {
        var text = string.Concat(Enumerable.Range(0, 200_000).Select(row => $"{row},\"a{lineEnd}b\"{lineEnd}"));
        var (blocks, block, parts) = (
            new TextBlocks(new MemoryStream(Encoding.UTF8.GetBytes(text)), quotes: true),
            new TextBlock(),
            new List<string>()
        );
        while (blocks.TryFill(block))
            parts.Add(Encoding.UTF8.GetString(block.Text));

        Assert.True(parts.Count > 5 && text == string.Concat(parts));
        Assert.All(parts, part => Assert.EndsWith($"b\"{lineEnd}", part));
    }

    private static string Read(List<string> blocks, char? mark, Action? onQuick)
    {
        var dialect = new Dialect(';', Quotes: true);
        CellBuffer?[] buffers = [new(4, asText: true, mark), new(4, asText: false, mark), null, new(4, asText: false, mark)];
        var offsets = new SortedDictionary<long, int>();
        var shape = new RowShape("data.csv", ["a", "b", "c", "d"], 1, 4, dialect);
        var rows = new DelimitedRows(dialect, shape, buffers, 1, (row, line) => offsets.TryAdd(line - row, row)) { NextLine = 1 };
        var plain = new PlainRows(dialect, buffers);
        try
        {
            foreach (var bytes in blocks.Select(Encoding.UTF8.GetBytes))
            {
                var block = new TextBlock();
                bytes.CopyTo(block.Extend(bytes.Length));
                block.Length = bytes.Length;
                var isPlain = onQuick is not null && plain.TryParse(block);
                (isPlain ? onQuick : null)?.Invoke();
                rows.Add(block, isPlain ? plain : null);
            }
        }
        catch (InputException fault)
        {
            return fault.Message;
        }

        static string Describe(CellBuffer cells) =>
            string.Join(
                ' ',
                cells
                    .Words.Concat(Enum.GetValues<Marks>().Select(cells.FirstWith))
                    .Append(cells.FirstCode)
                    .Append(cells.WithUnit)
                    .Select(word => (word?.Text, word?.Row, word?.Count))
            ) + string.Join(' ', cells.TakeValues().Whole().Select(BitConverter.DoubleToInt64Bits));
        return string.Join(
            '\n',
            [.. buffers.OfType<CellBuffer>().Select(Describe), .. offsets, .. rows.Notes.Held.Select(note => note.Line)]
        );
    }
}

using System.Buffers.Binary;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Fixtures;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

public class DamagedFileTests
{
    public static TheoryData<string> Files =>
        [
            "statistics/haven-8.dta",
            "statistics/haven-13.dta",
            "statistics/pandas-119-big.dta",
            "statistics/haven-plain.sav",
            "statistics/pspp-codes.sav",
            "statistics/haven-zlib.zsav",
            "statistics/swapped.sav",
            "statistics/haven-5.xpt",
            "statistics/haven-8.xpt",
            "parquet/types-2.parquet",
        ];

    // A changed value cannot be told from a real one. But no other exception may escape, and no count may be believed.
    [Theory]
    [MemberData(nameof(Files))]
    public void A_mutated_file_is_read_or_refused_in_little_memory(string file)
    {
        var (original, random, refused) = (Bytes(file), new Random(13), 0);
        byte[][] extremes =
        [
            [0xFF, 0xFF, 0xFF, 0x7F],
            [0x7F, 0xFF, 0xFF, 0xFF],
            [0xFF, 0xFF, 0xFF, 0xFF],
            [0, 0, 0, 0],
            [0, 0, 0, 0x10],
        ];
        using var scratch = new Scratch();
        for (var trial = 0; trial < 300; trial++)
        {
            var bytes = original.ToArray();
            for (var change = random.Next(3); change >= 0; change--)
            {
                var at = random.Next(bytes.Length - 4);
                (random.Next(2) == 0 ? [(byte)random.Next(256)] : extremes[random.Next(extremes.Length)]).CopyTo(bytes, at);
            }

            var before = GC.GetAllocatedBytesForCurrentThread();
            refused += TryRead(scratch, bytes) is null ? 1 : 0;
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100 << 20);
        }

        Assert.InRange(refused, 1, 299);
    }

    // The lengths are odd, since a file that does not count its rows may rightly end after any of them.
    [Theory]
    [MemberData(nameof(Files))]
    public void A_file_that_is_cut_short_is_refused_or_has_all_its_rows(string file)
    {
        var original = Bytes(file);
        using var scratch = new Scratch();
        var whole = TryRead(scratch, original)![0].Values.Length;
        for (var length = 41; length < original.Length; length += 34)
            Assert.Equal(whole, TryRead(scratch, original[..length])?[0].Values.Length ?? whole);
    }

    [Theory]
    [InlineData("haven-8.dta", 6, int.MaxValue, "it is cut short")]
    [InlineData("haven-8.dta", 6, 5, "cannot be read as a Stata file")]
    [InlineData("haven-8.dta", 4, 60_000 + (6 << 16), "cannot be read as a Stata file")]
    [InlineData("haven-codes.sav", 80, int.MaxValue, "it is cut short")]
    [InlineData("haven-codes.sav", 80, 5, "more than the 5 rows that it announces")]
    [InlineData("haven-zlib.zsav", -8, int.MaxValue, "unpacks to more than 64 MB")]
    public void A_false_count_is_refused(string file, int at, int count, string expected)
    {
        var bytes = Bytes($"statistics/{file}");
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(at < 0 ? bytes.Length + at : at), count);
        Assert.Contains(expected, Refusal(() => FromBytes(bytes, name: file)));
    }

    private static List<Column>? TryRead(Scratch scratch, byte[] bytes)
    {
        File.WriteAllBytes(scratch.PathOf("data"), bytes);
        try
        {
            return Columns(scratch.PathOf("data"), "list", "record", "unsigned");
        }
        catch (InputException)
        {
            return null;
        }
    }
}

using System.IO.Compression;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Model;
using ParquetSharp;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>Tables that go to disk since they do not fit in the memory given.</summary>
public sealed class SpillTests : IDisposable
{
    private const int Rows = 3000;
    private const long Little = Rows * 100;
    private readonly Scratch scratch = new();

    [Theory]
    [InlineData("data.csv")]
    [InlineData("data.csv.gz")]
    [InlineData("data.parquet")]
    public void A_table_on_disk_is_the_table_in_memory_and_leaves_no_file(string name)
    {
        var load = Usual with { File = Write(name), MissingCodes = ["-99"] };
        var steps = new List<string>();
        var folder = Directory.CreateDirectory(scratch.PathOf("spill")).FullName;
        var held = FromFile(load.File, load);
        using (
            var room = new Room
            {
                Memory = Little,
                Folder = folder,
                Progress = (step, _, _) => steps.Add(step),
            }
        )
        {
            var spilled = TableLoader.Load(load, new Problems(), 1, CancellationToken.None, room);
            // What is only in the arrays that were read back goes with them.
            GC.Collect();

            Assert.All(spilled.Table.Predictors, column => Assert.Null(column.Store.Held));
            Assert.Equal(Dump(held), Dump(spilled));
            Assert.Equal(held.Warnings, spilled.Warnings);
            Assert.Equal(held.SetAside, spilled.SetAside);
            Assert.Equal(OperatingSystem.IsWindows() ? 1 : 0, Directory.GetFiles(folder).Length);
        }

        Assert.NotEmpty(held.SetAside);
        Assert.NotEmpty(steps);
        Assert.Empty(Directory.GetFiles(folder));
    }

    [Fact]
    public void What_cannot_go_to_disk_is_refused_with_the_cause()
    {
        var load = Usual with { File = Write("data.csv") };
        string Why(Room room) => Refusal(() => TableLoader.Load(load, new Problems(), 1, CancellationToken.None, room));

        Assert.Contains(
            "but 'missing: impute' needs them in memory",
            Why(new Room { Memory = Little, Obstacle = "'missing: impute'" })
        );
        Assert.Contains("even with the data on disk", Why(new Room { Memory = Little / 2 }));
        Assert.Contains(
            $"no file can be made in {scratch.PathOf("none")}",
            Why(new Room { Memory = Little, Folder = scratch.PathOf("none") })
        );
    }

    public void Dispose() => scratch.Dispose();

    private string Write(string name)
    {
        var random = new Random(1);
        var ids = Enumerable.Range(0, Rows).Select(_ => random.Next(400)).ToArray();
        string Amount() => FormattableString.Invariant($"{random.NextDouble():F4}");
        (string Name, Func<int, string> Cell)[] columns =
        [
            ("id", row => $"p{ids[row]}"),
            ("y", _ => Amount()),
            ("gappy", row => row % 50 == 7 ? "NA"
                : row % 50 == 9 ? "-99"
                : Amount()),
            ("colour", _ => random.GetItems(["red", "green", "Green", "3"], 1)[0]),
            ("seen", _ => $"2020-01-{random.Next(10, 29)}"),
            ("school", row => $"s{ids[row] % 40}"),
            ("age", row => Array.IndexOf(ids, ids[row]) == row ? Amount() : ""),
            ("serial", row => $"{row + 1}"),
        ];
        var cells = Array.ConvertAll(columns, column => Enumerable.Range(0, Rows).Select(column.Cell).ToArray());
        var path = scratch.PathOf(name);
        if (name.EndsWith(".parquet", StringComparison.Ordinal))
        {
            using var writer = new ParquetFileWriter(path, [.. columns.Select(column => new Column<string>(column.Name))]);
            using var group = writer.AppendRowGroup();
            foreach (var column in cells)
            {
                using var values = group.NextColumn().LogicalWriter<string>();
                values.WriteBatch(column);
            }

            writer.Close();
            return path;
        }

        using var file = File.Create(path);
        using var text = new StreamWriter(
            name.EndsWith(".gz", StringComparison.Ordinal) ? new GZipStream(file, CompressionLevel.Fastest) : file
        );
        text.WriteLine(string.Join(',', columns.Select(column => column.Name)));
        for (var row = 0; row < Rows; row++)
            text.WriteLine(string.Join(',', cells.Select(column => column[row])));
        return path;
    }
}

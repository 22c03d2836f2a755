using System.Diagnostics;

namespace KnockoffPipeline.Tests;

/// <summary>The tool on a file whose numbers alone, 72 MB, are more than its heap of 64 MB.</summary>
public sealed class LargerThanMemoryTests(LargerThanMemoryTests.Data data)
    : IClassFixture<LargerThanMemoryTests.Data>,
        IDisposable
{
    private readonly Scratch scratch = new();

    [Fact]
    public void It_gives_the_results_of_a_run_in_memory_and_shows_progress()
    {
        var free = Start();
        free.Environment.Remove("DOTNET_GCHeapHardLimit");
        Assert.DoesNotContain("to disk", Tool.Run(free).Succeeded().Errors);
        var expected = scratch.Read("out/result.json");

        var outcome = Tool.Run(Start()).Succeeded();

        Assert.Contains("Reading to disk", outcome.Errors);
        Assert.Equal(expected, scratch.Read("out/result.json"));
        Assert.Empty(SpillFiles());
    }

    [Fact]
    public void A_family_that_needs_memory_is_refused_before_the_rows_are_read()
    {
        var outcome = Tool.Run(Start("family: poisson, "));

        Assert.Equal(2, outcome.Status);
        Assert.Contains("but 'family: poisson' needs them in memory", outcome.Errors);
    }

    [Fact]
    public void A_run_that_is_killed_leaves_nothing_on_disk()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The file is looked for in /proc.");
        using var process = Process.Start(Start())!;
        while (process.StandardError.ReadLine()?.Contains("to disk") == false) { }
        var open = new DirectoryInfo($"/proc/{process.Id}/fd").GetFileSystemInfos().Select(link => link.LinkTarget).ToList();

        process.Kill();
        process.WaitForExit();

        Assert.Contains(open, target =>
            target?.StartsWith(scratch.Folder, StringComparison.Ordinal) == true && target.Contains(".spill")
        );
        Assert.Empty(SpillFiles());
    }

    public void Dispose() => scratch.Dispose();

    private string[] SpillFiles() => Directory.GetFiles(scratch.Folder, "*.spill");

    private ProcessStartInfo Start(string keys = "")
    {
        var pipeline = scratch.Write("p.yaml", $"load: {{{keys}file: '{data.Path}', cluster: id, response: y}}");
        var start = Tool.StartInfo(scratch.Folder, "run", pipeline, "--out", "out", "--threads", "2");
        start.Environment["DOTNET_GCHeapHardLimit"] = "0x4000000";
        start.Environment["KNOCKOFF_PROGRESS"] = "0";
        start.Environment["TMPDIR"] = start.Environment["TMP"] = scratch.Folder;
        return start;
    }

    /// <summary>Unequal clusters in no order, with a few gaps.</summary>
    public sealed class Data : IDisposable
    {
        private readonly Scratch folder = new();

        public Data()
        {
            var random = new Random(1);
            string[] amounts = [.. Enumerable.Range(0, 1000).Select(k => $"{k / 100}.{k % 100:00}")];
            string Row(int row)
            {
                var cells = random.GetItems(amounts, 58);
                cells[1] = row % 1000 == 7 ? "NA" : cells[1];
                return $"{random.Next(10_000)},{(row % 3 == 0 ? cells[0] : amounts[random.Next(1000)])},{string.Join(',', cells)}";
            }

            var header = $"id,y,{string.Join(',', Enumerable.Range(1, 58).Select(j => $"x{j}"))}";
            File.WriteAllLines(Path, Enumerable.Range(0, 150_000).Select(Row).Prepend(header));
        }

        public string Path => folder.PathOf("data.csv");

        public void Dispose() => folder.Dispose();
    }
}

using KnockoffPipeline.Cli;

namespace KnockoffPipeline.Tests;

/// <summary>Studies on machines that lack an interpreter, kill a script, or run out of time, disk or memory.</summary>
public sealed class MachineFailureTests : IDisposable
{
    // A selector in sh that scores two variables, whatever it is sent.
    private const string Serve = """
        echo knockoff-script 1
        while read -r word rest; do [ "$word" = draw ] && echo W 1 -2; done
        """;

    private readonly Scratch scratch = new();

    public MachineFailureTests()
    {
        scratch.Write("selector.txt", "");
        scratch.Write(
            "study.yaml",
            """
            replicates: 4
            scenarios: {name: s, clusters: 30, within: {count: 2}}
            methods:
              - {name: plain, knockoffs: {draws: 3}}
              - name: mine
                knockoffs: {draws: 1}
                select: {selector: script, options: {file: selector.txt, interpreter: stand-in, timeout: 5}}
            """
        );
    }

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(null, "cannot be started")]
    [InlineData("kill -KILL $$", "ended with status 137")]
    [InlineData("exec sleep 60", "did not print")]
    public void A_shard_reports_its_failures_and_the_same_command_tries_them_again(string? firstTime, string expected)
    {
        // It must not be found here, although the PATH names this folder.
        scratch.Program("stand-in", Serve);
        if (firstTime is not null)
            scratch.Program("bin/stand-in", $"if mkdir once 2>/dev/null; then {firstTime}; fi\n{Serve}");
        string[] first = ["study", "study.yaml", "--out", "out", "--shard", "1/2", "--threads", "1"];

        var failed = Run(first);
        scratch.Program("bin/stand-in", Serve);
        var again = Run(first).Succeeded();
        Run("study", "study.yaml", "--out", "out", "--shard", "2/2").Succeeded();
        var merged = Run("merge", "study.yaml", "--out", "out").Succeeded();
        Run("study", "study.yaml", "--out", "straight").Succeeded();

        Assert.Equal(1, failed.Status);
        Assert.Contains(expected, failed.Errors);
        Assert.Contains($"{(firstTime is null ? 2 : 1)} of 2 replicates had failed", again.Errors);
        Assert.DoesNotContain("failed", merged.Errors);
        StudyCommandTests.AssertSameFigures(scratch.PathOf("straight"), scratch.PathOf("out"));
    }

    [Fact]
    public void A_full_disk_is_named()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux has a device that is always full.");
        using var full = new FileStream("/dev/full", FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        var failure = Assert.Throws<IOException>(() => full.Write("x"u8));

        Assert.StartsWith("The disk is full", ExitStatus.Describe(new AggregateException(failure), false).Message);
        Assert.Equal("other", ExitStatus.Describe(new IOException("other"), false).Message);
    }

    [Fact]
    public void Running_out_of_memory_is_no_bug_however_it_is_wrapped()
    {
        var wrapped = new TypeInitializationException("T", new InsufficientMemoryException());
        var (status, message) = ExitStatus.Describe(new AggregateException(new InvalidOperationException(), wrapped), false);

        Assert.Equal(1, status);
        Assert.Contains("does not fit in memory", message);
    }

    private Outcome Run(params string[] arguments)
    {
        var start = Tool.StartInfo(scratch.Folder, arguments);
        start.Environment["PATH"] = $".:{scratch.PathOf("bin")}:{start.Environment["PATH"]}";
        return Tool.Run(start);
    }
}

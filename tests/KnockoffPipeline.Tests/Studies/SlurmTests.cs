using System.Diagnostics;

namespace KnockoffPipeline.Tests;

public sealed class SlurmTests : IDisposable
{
    private const string Awkward = "it's $(touch stray) `x` %j";
    private readonly Scratch scratch = new();

    public SlurmTests() => scratch.Write($"{Awkward}.yaml", StudyCommandTests.Study);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_job_array_and_its_merge_give_the_figures_of_a_local_run()
    {
        // Only the test cluster that .ci/slurm starts: tests must not take a real cluster's time.
        Assert.SkipWhen(
            Environment.GetEnvironmentVariable("KNOCKOFF_TEST_SLURM") != "1",
            "No test Slurm is running; .ci/run starts one."
        );
        string[] submit =
        [
            "submit",
            $"{Awkward}.yaml",
            "--out",
            "out dir's",
            "--shards",
            "3",
            "--time",
            "5",
            "--memory",
            "400M",
            "--cpus",
            "1",
            "--wait",
        ];

        var refused = Tool.Run(scratch.Folder, [.. submit, "--partition", "nowhere"]);
        Tool.Run(scratch.Folder, [.. submit, "--partition", "test"]).Succeeded();
        Tool.Run(scratch.Folder, "study", $"{Awkward}.yaml", "--out", "local").Succeeded();

        Assert.Equal(2, refused.Status);
        Assert.Contains("partition", refused.Errors);
        Assert.Equal(3, Directory.GetFiles(scratch.PathOf("out dir's/checkpoints"), "*.jsonl").Length);
        StudyCommandTests.AssertSameFigures(scratch.PathOf("local"), scratch.PathOf("out dir's"));
    }

    [Fact]
    public void The_job_scripts_keep_awkward_paths_as_text()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The scripts are for sh.");
        var printed = Tool.Run(
                scratch.Folder,
                "submit",
                $"{Awkward}.yaml",
                "--out",
                Awkward,
                "--shards",
                "2",
                "--memory",
                "2G",
                "--dry-run"
            )
            .Succeeded();
        void RunScript(string name, string task) =>
            Tool.Run(
                    new ProcessStartInfo("sh", [scratch.PathOf($"{Awkward}/slurm/{name}")])
                    {
                        Environment = { ["SLURM_ARRAY_TASK_ID"] = task },
                        RedirectStandardOutput = true,
                        RedirectStandardError = true,
                    }
                )
                .Succeeded();

        RunScript("shard.sh", "1");
        RunScript("shard.sh", "2");
        RunScript("merge.sh", "");

        Assert.Contains("'--array=1-2' '--cpus-per-task=1' '--mem=2G'", printed.Output);
        Assert.True(File.Exists(scratch.PathOf($"{Awkward}/summary.csv")));
        Assert.False(File.Exists(scratch.PathOf("stray")));
    }
}

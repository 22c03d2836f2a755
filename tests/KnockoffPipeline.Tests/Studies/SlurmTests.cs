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
            "--array-limit",
            "2",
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
                "--array-limit",
                "1",
                "--dry-run"
            )
            .Succeeded();
        void RunScript(string name, string task, params string[] before) =>
            Tool.Run(
                    new ProcessStartInfo("sh", [scratch.PathOf($"{Awkward}/slurm/{name}"), .. before])
                    {
                        Environment = { ["SLURM_ARRAY_TASK_ID"] = task },
                        RedirectStandardOutput = true,
                        RedirectStandardError = true,
                    }
                )
                .Succeeded();

        RunScript("shard.sh", "1");
        RunScript("shard.sh", "1", "1");
        RunScript("merge.sh", "");

        Assert.Contains("'--array=1-1' '--cpus-per-task=1' '--mem=2G'", printed.Output);
        Assert.True(File.Exists(scratch.PathOf($"{Awkward}/summary.csv")));
        Assert.False(File.Exists(scratch.PathOf("stray")));
    }

    [Fact]
    public void Shards_beyond_the_sites_limit_make_further_arrays_and_every_job_gets_the_options()
    {
        scratch.Program("bin/sbatch", "echo \"$*\" >> calls; wc -l < calls | tr -d ' '");
        scratch.Program("bin/scontrol", "echo 'MaxArraySize            = 5'");
        scratch.Program("sbatch", "touch stray");
        string[] options = ["--account", "lab", "--qos", "long", "--sbatch", "constraint=a b", "--sbatch=--exclusive"];
        var start = Tool.StartInfo(scratch.Folder, ["submit", $"{Awkward}.yaml", "--out", "out", "--shards", "9", .. options]);
        start.Environment["PATH"] = $".:{scratch.PathOf("bin")}:{start.Environment["PATH"]}";

        Tool.Run(start).Succeeded();

        var calls = File.ReadAllLines(scratch.PathOf("calls"));
        Assert.Collection(
            calls,
            call => Assert.Matches("--array=1-4 .*shard.sh$", call),
            call => Assert.Matches("--array=1-4 .*shard.sh 4$", call),
            call => Assert.Matches("--array=1-1 .*shard.sh 8$", call),
            call => Assert.Contains("--dependency=afterany:1:2:3 ", call)
        );
        Assert.All(calls, call => Assert.Contains("--account=lab --qos=long --constraint=a b --exclusive ", call));
        Assert.False(File.Exists(scratch.PathOf("stray")));
    }

    [Theory]
    [InlineData("array=1-3", "cannot set 'array'")]
    [InlineData("A lab", "one long option")]
    public void An_option_that_would_upset_the_jobs_is_refused(string option, string expected)
    {
        var outcome = Tool.Run(scratch.Folder, "submit", $"{Awkward}.yaml", "--shards", "2", "--sbatch", option, "--dry-run");

        Assert.Equal(2, outcome.Status);
        Assert.Contains(expected, outcome.Errors);
    }
}

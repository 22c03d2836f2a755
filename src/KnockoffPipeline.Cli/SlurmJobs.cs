namespace KnockoffPipeline.Cli;

/// <summary>The job arrays of a study's shards, and the merge that follows them.</summary>
/// <param name="Folder">For the scripts and the logs.</param>
/// <param name="Shards">The tasks of all arrays.</param>
/// <param name="Cpus">For each shard.</param>
/// <param name="ArrayLimit">The most tasks of one array.</param>
/// <param name="Options">Further options of sbatch, for every job.</param>
internal sealed record SlurmJobs(string Folder, int Shards, int Cpus, int ArrayLimit, IReadOnlyList<string> Options)
{
    private static readonly string[] Reserved = ["array", "dependency", "chdir", "output", "cpus-per-task", "wait", "wrap"];

    // Slurm limits an array's highest index, so each counts from 1, and its script is told how many shards came before.
    private IEnumerable<(int Before, int Count)> Arrays =>
        Enumerable
            .Range(0, (Shards - 1) / ArrayLimit + 1)
            .Select(array => (array * ArrayLimit, Math.Min(ArrayLimit, Shards - array * ArrayLimit)));

    /// <summary>A user's <c>NAME</c> or <c>NAME=VALUE</c>, with or without its dashes, as an option of sbatch.</summary>
    public static string Option(string given)
    {
        var option = given.TrimStart('-');
        var name = option.Split('=')[0];
        if (name.Length < 2 || !name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-'))
            throw new InputException($"--sbatch takes one long option of sbatch, such as constraint=avx2, not '{given}'.");
        return Reserved.Contains(name)
            ? throw new InputException($"--sbatch cannot set '{name}', because 'knockoff submit' relies on its own.")
            : $"--{option}";
    }

    /// <summary>The two scripts, which call this very program with the study's arguments.</summary>
    public (string Name, string Text)[] Scripts(string[] arguments)
    {
        var host = Environment.ProcessPath!;
        string[] program =
            Path.GetFileNameWithoutExtension(host) == "dotnet" ? [host, typeof(SlurmJobs).Assembly.Location] : [host];
        string Script(string verb, string rest) =>
            $"#!/bin/sh\ncd {Quote(Environment.CurrentDirectory)} || exit 1\nexec {Line([.. program, verb, .. arguments])}{rest}\n";
        return
        [
            ("shard.sh", Script("study", $" --threads {Cpus} --shard \"$((SLURM_ARRAY_TASK_ID + ${{1:-0}}))/{Shards}\"")),
            ("merge.sh", Script("merge", "")),
        ];
    }

    public int Print()
    {
        var ids = Arrays.Select((_, index) => Shards > ArrayLimit ? $"ARRAY_ID_{index + 1}" : "ARRAY_ID");
        foreach (var job in Arrays.Select(ArrayJob).Append(MergeJob(ids, wait: false)))
            Console.Out.WriteLine($"sbatch {Line(job)}");
        return ExitStatus.Done;
    }

    public int Submit(bool wait, CancellationToken cancellation)
    {
        var ids = new List<string>();
        foreach (var tasks in Arrays)
        {
            var array = Slurm.Submit(ArrayJob(tasks), cancellation);
            if (array.Id is null && ids.Count == 0)
                throw new InputException($"Slurm refused the job array. {array.Errors}");
            ids.Add(
                array.Id
                    ?? throw new IOException(
                        $"Slurm refused the shards after {tasks.Before}. When the others have ended, submit again. {array.Errors}"
                    )
            );
            Console.Out.WriteLine($"Submitted the job array {array.Id} with {tasks.Count} shards.");
        }

        var merge = Slurm.Submit(MergeJob(ids, wait), cancellation);
        if (merge.Id is null)
            throw new IOException($"Slurm refused the merge; run 'knockoff merge' when the array has ended. {merge.Errors}");
        if (merge.Status != 0)
            throw new IOException($"The merge, job {merge.Id}, failed. {Path.Combine(Folder, "merge.log")} says why.");
        Console.Out.WriteLine(wait ? $"The merge, job {merge.Id}, has ended." : $"Submitted the merge as job {merge.Id}.");
        Terminal.Note($"The logs are in {Folder}.");
        return ExitStatus.Done;
    }

    private string[] ArrayJob((int Before, int Count) tasks)
    {
        string[] own = [$"--array=1-{tasks.Count}", $"--cpus-per-task={Cpus}"];
        return tasks.Before == 0
            ? Job("shard", "shard-%a.log", own)
            : [.. Job("shard", $"shard-{tasks.Before}+%a.log", own), $"{tasks.Before}"];
    }

    // "afterany", so that the merge also runs when a shard fails, and names it.
    private string[] MergeJob(IEnumerable<string> arrays, bool wait) =>
        Job(
            "merge",
            "merge.log",
            [$"--dependency=afterany:{string.Join(':', arrays)}", .. wait ? ["--wait"] : Array.Empty<string>()]
        );

    private string[] Job(string name, string log, string[] own) =>
        [
            "--parsable",
            $"--job-name=knockoff-{name}",
            $"--chdir={Folder}",
            $"--output={log}",
            .. own,
            .. Options,
            Path.Combine(Folder, $"{name}.sh"),
        ];

    private static string Line(string[] words) => string.Join(' ', words.Select(Quote));

    private static string Quote(string word) => $"'{word.Replace("'", "'\\''")}'";
}

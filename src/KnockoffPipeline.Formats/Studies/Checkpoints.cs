namespace KnockoffPipeline.Formats;

/// <summary>The finished replicates of a study: one file a shard, which only ever grows, a line at a time.</summary>
internal sealed class Checkpoints
{
    private readonly string folder;

    /// <summary>Reads what is saved in a folder of results, and refuses what belongs to another study.</summary>
    public Checkpoints(string results, string study)
    {
        folder = Path.Combine(results, "checkpoints");
        foreach (
            var path in Directory.Exists(folder)
                ? Directory.GetFiles(folder, "shard-*.jsonl").Order(StringComparer.Ordinal).ToArray()
                : []
        )
        {
            using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
            CheckpointHeader? header = null;
            while (reader.ReadLine() is { } line)
            {
                var read = CheckpointLines.Read(line, path);
                header = read as CheckpointHeader ?? header;
                if (header is not null && header.Study != study)
                {
                    throw new InputException(
                        $"{path} is a checkpoint of a different study: the seed, a scenario, a method or a plugin "
                            + $"has changed. Choose another folder with --out, or delete {folder} to start again."
                    );
                }

                if (read is Replicate { Scenario: not null } replicate && header is not null)
                    Keep(replicate);
            }

            if (header is not null)
                Headers.Add(header);
        }
    }

    /// <summary>The latest header of each file.</summary>
    public List<CheckpointHeader> Headers { get; } = [];

    public Dictionary<(string Scenario, int Number), Replicate> Finished { get; } = [];

    /// <summary>Opens a shard's file for more replicates. Only one process at a time can.</summary>
    public Writer Append(CheckpointHeader header)
    {
        Directory.CreateDirectory(folder);
        var path = Path.Combine(folder, $"shard-{header.Shard.Index}-of-{header.Shard.Count}.jsonl");
        try
        {
            return new Writer(
                this,
                new FileStream(path + ".lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None),
                path,
                header
            );
        }
        catch (IOException failure) when (!DiskSpace.RanOut(failure))
        {
            throw new InputException($"{path} cannot be opened; is this study already running? {failure.Message}");
        }
    }

    // A replicate has a further line each time that its failed methods are tried again. Each method's best try counts.
    private void Keep(Replicate replicate)
    {
        var key = (replicate.Scenario, replicate.Number);
        if (Finished.TryAdd(key, replicate))
            return;
        static int Failures(IEnumerable<Tally> tallies) => tallies.Count(tally => tally.Error is not null);
        var later = replicate.Tallies.ToLookup(tally => tally.Method);
        var best = Finished[key]
            .Tallies.GroupBy(tally => tally.Method)
            .SelectMany(old => later.Contains(old.Key) && Failures(later[old.Key]) <= Failures(old) ? later[old.Key] : old);
        Finished[key] = replicate with { Tallies = [.. best] };
    }

    internal sealed class Writer : IDisposable
    {
        private readonly Checkpoints owner;
        private readonly FileStream guard,
            file;

        public Writer(Checkpoints owner, FileStream guard, string path, CheckpointHeader header)
        {
            (this.owner, this.guard) = (owner, guard);
            file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            // The last run may have been killed in the middle of a line.
            file.Write(file.Length > 0 ? "\n"u8 : []);
            file.Write(CheckpointLines.Write(header));
        }

        /// <summary>Safe from any thread. The line is with the operating system when this returns.</summary>
        public void Add(Replicate replicate)
        {
            var line = CheckpointLines.Write(replicate);
            lock (file)
            {
                file.Write(line);
                owner.Keep(replicate);
            }
        }

        public void Dispose()
        {
            file.Dispose();
            guard.Dispose();
        }
    }
}

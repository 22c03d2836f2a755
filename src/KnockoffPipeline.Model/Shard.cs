namespace KnockoffPipeline.Model;

/// <summary>One of the parts into which a study is split. Shards count from 1.</summary>
internal readonly record struct Shard(int Index, int Count)
{
    public static Shard Whole => new(1, 1);

    /// <summary>The shard, of as many as this one's, that runs a replicate. Each gets a like share of every scenario.</summary>
    public Shard OwnerOf(int scenario, int replicate) => this with { Index = (scenario + replicate - 1) % Count + 1 };

    public override string ToString() => $"{Index}/{Count}";
}

namespace KnockoffPipeline.Numerics;

/// <summary>
/// The identity of a random stream: a hash of the seed and of the path to a piece of work, such as scenario, replicate,
/// level, imputation and draw. Results therefore do not depend on which thread or machine does that piece.
/// </summary>
internal readonly record struct StreamKey(ulong Hash)
{
    public static StreamKey FromSeed(long seed) => new StreamKey(0).With(seed);

    public StreamKey With(long index) => new(Mix(Mix(Hash) ^ (ulong)index));

    public StreamKey With(string name)
    {
        var key = With(-1L - name.Length);
        foreach (var letter in name)
            key = key.With(letter);
        return key;
    }

    public Rng Open() => new(Hash);

    /// <summary>One step of SplitMix64 (Steele, Lea and Flood, 2014).</summary>
    public static ulong Mix(ulong z)
    {
        z += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}

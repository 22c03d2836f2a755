using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace KnockoffPipeline.Model;

/// <summary>
/// SHA-256 (FIPS 180-4). On Linux, .NET's own needs OpenSSL and aborts the process without it. It is several times faster, so it is
/// used where it works.
/// </summary>
/// <param name="isPortable">Whether to do without the platform's in any case.</param>
internal sealed class Sha256(bool isPortable = false) : IDisposable
{
    private const int BlockBytes = 64;

    private static readonly bool HasPlatform =
        !OperatingSystem.IsLinux()
        || NativeLibrary.TryLoad("libssl.so.3", out _)
        || NativeLibrary.TryLoad("libssl.so.1.1", out _);

    private readonly IncrementalHash? platform =
        HasPlatform && !isPortable ? IncrementalHash.CreateHash(HashAlgorithmName.SHA256) : null;
    private readonly byte[] block = new byte[BlockBytes];
    private long length;

    private uint[] State => field ??= Fractions(8, Math.Sqrt);

    private uint[] Rounds => field ??= Fractions(64, Math.Cbrt);

    public static byte[] Of(ReadOnlySpan<byte> bytes)
    {
        using var hash = new Sha256();
        hash.Add(bytes);
        return hash.Finish();
    }

    public void Add(ReadOnlySpan<byte> bytes)
    {
        platform?.AppendData(bytes);
        while (platform is null && !bytes.IsEmpty)
        {
            var filled = (int)(length % BlockBytes);
            var count = Math.Min(bytes.Length, BlockBytes - filled);
            bytes[..count].CopyTo(block.AsSpan(filled));
            bytes = bytes[count..];
            if ((length += count) % BlockBytes == 0)
                Compress();
        }
    }

    /// <summary>The hash. Nothing can be added after this.</summary>
    public byte[] Finish()
    {
        if (platform is not null)
            return platform.GetHashAndReset();
        var (padding, hash) = (new byte[BlockBytes - ((length + 8) % BlockBytes) + 8], new byte[32]);
        padding[0] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(padding.AsSpan(^8), 8 * length);
        Add(padding);
        foreach (var (at, word) in State.Index())
            BinaryPrimitives.WriteUInt32BigEndian(hash.AsSpan(4 * at), word);
        return hash;
    }

    public void Dispose() => platform?.Dispose();

    // The standard's constants are the first 32 bits after the point in the roots of the first primes.
    private static uint[] Fractions(int count, Func<double, double> root) =>
        [
            .. Enumerable
                .Range(2, 400)
                .Where(number => Enumerable.Range(2, number - 2).All(divisor => number % divisor != 0))
                .Take(count)
                .Select(prime => (uint)Math.ScaleB(root(prime) % 1, 32)),
        ];

    private static uint Mix(uint x, int first, int second) =>
        BitOperations.RotateRight(x, first) ^ BitOperations.RotateRight(x, second);

    private void Compress()
    {
        Span<uint> w = stackalloc uint[64];
        var (s, k) = (State, Rounds);
        var (a, b, c, d, e, f, g, h) = (s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]);
        for (var t = 0; t < w.Length; t++)
        {
            w[t] =
                t < 16
                    ? BinaryPrimitives.ReadUInt32BigEndian(block.AsSpan(4 * t))
                    : (Mix(w[t - 2], 17, 19) ^ (w[t - 2] >> 10))
                        + w[t - 7]
                        + (Mix(w[t - 15], 7, 18) ^ (w[t - 15] >> 3))
                        + w[t - 16];
            var t1 = h + (Mix(e, 6, 11) ^ BitOperations.RotateRight(e, 25)) + ((e & f) ^ (~e & g)) + k[t] + w[t];
            var t2 = (Mix(a, 2, 13) ^ BitOperations.RotateRight(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
            (h, g, f, e, d, c, b, a) = (g, f, e, d + t1, c, b, a, t1 + t2);
        }

        ReadOnlySpan<uint> sums = [a, b, c, d, e, f, g, h];
        for (var at = 0; at < s.Length; at++)
            s[at] += sums[at];
    }
}

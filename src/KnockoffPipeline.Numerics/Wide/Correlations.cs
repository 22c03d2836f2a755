using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>Finds the most correlated of many unit columns, a block at a time, so that no p × p matrix is ever held.</summary>
internal sealed class Correlations(double[][] columns)
{
    /// <summary>So many columns at once use the product's kernel in full.</summary>
    public const int Batch = 120;

    private const int Chunk = 256;

    private readonly MatrixProduct.Factor[] chunks =
    [
        .. columns.Chunk(Chunk).Select(some => new MatrixProduct.Factor(some, some[0].Length)),
    ];

    /// <summary>For each of some unit columns, the places of at most so many with the largest |r| above a floor. Safe from many threads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Place, double Size)[][] Strongest(double[][] some, int most, double floor)
    {
        var (rows, products) = (Matrices.Transpose(some), Matrices.Zeros(some.Length, Chunk));
        var (kept, least) = (Array.ConvertAll(some, _ => new PriorityQueue<int, double>()), Vectors.Filled(some.Length, floor));
        for (var c = 0; c < chunks.Length; c++)
        {
            MatrixProduct.Multiply(products, rows, chunks[c], Simd.Widest);
            for (var k = 0; k < chunks[c].Length; k++)
            {
                var column = products[k];
                for (var i = 0; i < least.Length; i++)
                {
                    if (Math.Abs(column[i]) > least[i])
                        least[i] = Keep(kept[i], c * Chunk + k, Math.Abs(column[i]), most) ?? floor;
                }
            }
        }

        return Array.ConvertAll(kept, queue =>
            queue.UnorderedItems.OrderByDescending(one => one.Priority).ThenBy(one => one.Element).ToArray()
        );
    }

    /// <summary>
    /// Each column's leader. In the order given, a column leads unless an earlier leader is correlated with it above a floor.
    /// The others then follow the leader that is most like them. Chains of near copies, as in a spectrum, come apart into bands.
    /// </summary>
    public static int[] Leaders(double[][] columns, double floor, ParallelOptions parallel)
    {
        var (all, near) = (new Correlations(columns), new (int Place, double Size)[columns.Length][]);
        Parallel.For(0, (columns.Length + Batch - 1) / Batch, parallel, batch =>
            all.Strongest(columns[(batch * Batch)..Math.Min(columns.Length, (batch + 1) * Batch)], 512, floor)
                .CopyTo(near, batch * Batch)
        );
        var leads = new bool[columns.Length];
        for (var j = 0; j < leads.Length; j++)
            leads[j] = !Array.Exists(near[j], other => leads[other.Place]);
        return [.. near.Select((others, j) => leads[j] ? j : others.First(other => leads[other.Place]).Place)];
    }

    // Returns the size that a further one must pass, once the queue is full.
    private static double? Keep(PriorityQueue<int, double> queue, int place, double size, int most)
    {
        if (queue.Count < most)
            queue.Enqueue(place, size);
        else
            queue.DequeueEnqueue(place, size);
        return queue.Count == most && queue.TryPeek(out _, out var smallest) ? smallest : null;
    }
}

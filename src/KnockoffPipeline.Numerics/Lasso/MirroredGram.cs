using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>
/// A Gram matrix [G, G − S; G − S, G] with a diagonal S, as fixed-X knockoffs have. It is read through G alone, which is a
/// quarter of it, since with many columns a lasso's time goes on fetching them.
/// </summary>
internal sealed class MirroredGram
{
    // Every draw of a level comes with the same matrix, which nobody writes to.
    private static readonly ConditionalWeakTable<double[][], MirroredGram?> Known = [];
    private readonly double[][] gram;
    private readonly double[] s;

    private MirroredGram(double[][] gram, double[] s) => (this.gram, this.s) = (gram, s);

    public int Half => s.Length;

    /// <summary>Null unless the matrix has exactly this form.</summary>
    public static MirroredGram? Of(double[][] gram) => Known.GetValue(gram, Find);

    /// <summary>target += factor · column j.</summary>
    public void AddColumn(double[] target, double factor, int j)
    {
        Vectors.AddScaled(target.AsSpan(0, Half), factor, gram[j % Half]);
        Vectors.AddScaled(target.AsSpan(Half, Half), factor, gram[j % Half]);
        target[(j + Half) % (2 * Half)] -= factor * s[j % Half];
    }

    /// <summary>Writes c − Gram·b.</summary>
    public void Gradient(double[] products, double[] b, double[] target)
    {
        var (sums, shared) = (b[..Half], new double[Half]);
        Vectors.AddScaled(sums, 1, b.AsSpan(Half));
        Vectors.AddCombination(shared, 1, gram, sums);
        for (var j = 0; j < Half; j++)
        {
            target[j] = products[j] - shared[j] + (s[j] * b[Half + j]);
            target[Half + j] = products[Half + j] - shared[j] + (s[j] * b[j]);
        }
    }

    private static MirroredGram? Find(double[][] gram)
    {
        var p = gram.Length / 2;
        var s = new double[p];
        for (var j = 0; j < p; j++)
        {
            var (own, twin) = (gram[j], gram[p + j]);
            var isMirrored =
                own.Length == 2 * p
                && own.AsSpan(0, j).SequenceEqual(own.AsSpan(p, j))
                && own.AsSpan((j + 1)..p).SequenceEqual(own.AsSpan(p + j + 1))
                && own.AsSpan(0, p).SequenceEqual(twin.AsSpan(p))
                && own.AsSpan(p).SequenceEqual(twin.AsSpan(0, p));
            if (!isMirrored)
                return null;
            s[j] = own[j] - own[p + j];
        }

        return new MirroredGram(gram, s);
    }
}

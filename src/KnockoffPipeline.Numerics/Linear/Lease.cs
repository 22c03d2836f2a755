namespace KnockoffPipeline.Numerics;

/// <summary>
/// Arrays that a thread uses again from one draw to the next, since collecting them would halt every thread. None may be
/// kept once the lease is disposed.
/// </summary>
internal sealed class Lease : IDisposable
{
    // 16 MB. A thread that has come to hold more starts afresh.
    private const int MostKept = 2 << 20;

    [ThreadStatic]
    private static Dictionary<int, Stack<double[]>>? spare;

    [ThreadStatic]
    private static long kept;

    private readonly List<double[]> taken = [];

    /// <summary>An array that holds anything.</summary>
    public double[] Take(int length)
    {
        if (spare is not null && spare.TryGetValue(length, out var stack) && stack.TryPop(out var array))
            kept -= length;
        else
            array = new double[length];
        taken.Add(array);
        return array;
    }

    public double[][] Zeros(int rows, int columns)
    {
        var matrix = new double[columns][];
        for (var j = 0; j < columns; j++)
            Array.Clear(matrix[j] = Take(rows));
        return matrix;
    }

    public void Dispose()
    {
        spare ??= [];
        foreach (var array in taken)
        {
            if (!spare.TryGetValue(array.Length, out var stack))
                spare[array.Length] = stack = [];
            stack.Push(array);
            kept += array.Length;
        }

        taken.Clear();
        if (kept > MostKept)
            (spare, kept) = (null, 0);
    }
}

using System.Runtime.ExceptionServices;

namespace KnockoffPipeline.Formats;

internal static class Threads
{
    /// <summary>A loop that is parallel if that is worth the start of threads, and which fails as a plain loop would.</summary>
    public static void For(int count, bool isLarge, ParallelOptions parallel, Action<int> body)
    {
        try
        {
            if (isLarge)
                Parallel.For(0, count, parallel, body);
            for (var index = 0; !isLarge && index < count; index++)
                body(index);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
